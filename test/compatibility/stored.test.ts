/** What earlier versions stored must open whole. A failure here calls for a migration, not for new fixtures. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageVersion } from '../../lib/store/version.js';
import * as golum from '../../lib/index.js';
import { expectWithin, scratch } from '../support.js';
import { relocate } from './relocate.js';
import { loadPrior } from '../../lib/event/prior.js';

const FIXTURES = join(__dirname, 'fixtures');
/** Samples of files that joined a version after its fixtures were made. */
const ADDITIONS = join(__dirname, 'additions');

/** Every key at every depth. */
const keysOf = (value, path = '') =>
  value && typeof value === 'object'
    ? Object.entries(value).flatMap(([key, inner]) =>
        Array.isArray(value) ? keysOf(inner, path) : [`${path}/${key}`, ...keysOf(inner, `${path}/${key}`)],
      )
    : [];

describe.each(readdirSync(FIXTURES))('%s', (name) => {
  const { folder } = scratch();
  const path = (...parts) => join(folder, ...parts);
  const json = (...parts) => JSON.parse(readFileSync(path(...parts), 'utf8'));
  const events = [...'abc'].map((image) => path('infer', image, 'event.yaml'));
  const prior = path('heavy.prior');
  const expectKeys = (now, stored) => expect(keysOf(now)).toEqual(expect.arrayContaining(keysOf(stored)));

  beforeAll(() => {
    cpSync(join(FIXTURES, name), folder, { recursive: true });
    relocate(folder, '@FOLDER@', folder);
  });

  test('a simulated event gives the likelihood that its truth records', async () => {
    const [image] = json('simulate', 'sim_truth.json').sources[0].images;
    const event = await golum.loadEvent(path('simulate', 'sima.yaml'));
    const samples = Object.fromEntries(
      Object.entries(image.parameters).map(([key, value]) => [key, Float64Array.of(value as number)]),
    );
    const posterior = { file: '', samples, logLikelihoodRatios: Float64Array.of(image.log_likelihood_ratio) };
    expect((await golum.check({ ...event, posterior } as never)).max_log_likelihood_difference).toBeLessThan(0.01);
  });

  test('an inferred event has all its samples, its evidence and its likelihoods', async () => {
    const { posterior } = await golum.loadEvent(events[0]);
    expect([...posterior.samples.chirp_mass]).toEqual(json('infer', 'a', 'result.json').posterior.content.chirp_mass);
    expect(posterior.logBayesFactor).toBe(json('infer', 'a', 'summary.json').log_bayes_factor);
    expect((await golum.check(events[0])).max_log_likelihood_difference).toBeLessThan(0.01);
  });

  test('the events give the same pair, with every key', async () => {
    const stored = json('pair', 'summary.json');
    const options = { prior, targetEss: 50, targetError: 0.2, refine: 'always' } as const;
    const { summary } = await golum.pair(events[0], events[1], options);
    expectKeys(summary, stored);
    expectWithin(summary.symmetric_log_coherence_ratio, stored.symmetric_log_coherence_ratio, 0.01);
  });

  test('odds reads the pair', async () => {
    const [stored, now] = [json('pair', 'odds.json'), await golum.odds(path('pair'), { days: 365 })];
    expectKeys(now, stored);
    expectWithin(now.log_r_gal, stored.log_r_gal, 0.01);
  });

  test.each([
    ['infer/a', 'log_bayes_factor'],
    ['pair', 'log_coherence_ratio'],
    ['joint', 'log_coherence_ratio'],
    ['multiplet', 'log_coherence_ratio'],
  ])('the report of %s shows its %s', async (run, key) => {
    const { page, figures } = await golum.report(path(run));
    expect(readFileSync(page, 'utf8')).toContain(Math.abs(json(run, 'summary.json')[key]).toFixed(2));
    expect(figures.length).toBeGreaterThan(1);
  });

  test.each(['infer/a', 'pair', 'joint', 'multiplet'])('%s is read back whole', async (place) => {
    const { command, summary, samples, prior: entries } = (await golum.readRun(path(place))) as never;
    const [stored, result] = [json(place, 'summary.json'), json(place, 'result.json')];
    expect([command, summary]).toMatchObject([stored.command, { ...stored, doubts: expect.any(Array) }]);
    const columns = Object.entries(samples).map(([key, column]) => [key, [...(column as Float64Array)]]);
    expect(Object.fromEntries(columns)).toEqual(result.posterior.content);
    expect((await loadPrior(entries)).text).toBe((await loadPrior(prior)).text);
  });

  test('the traces of an inferred event are read back whole, and drawn', async () => {
    cpSync(path('infer', 'a'), path('traced'), { recursive: true });
    cpSync(join(ADDITIONS, name, 'traces.json'), path('traced', 'traces.json'));
    expect((await golum.readRun(path('traced')))['traces']).toEqual(json('traced', 'traces.json').traces);
    expect(readFileSync((await golum.report(path('traced'))).page, 'utf8')).toContain('whitened data');
  });

  test('a pair that is read back has the odds of its folder', async () => {
    const run = (await golum.readRun(path('pair'))) as never;
    const found = await golum.odds(run, { days: 365 });
    expect(found).toEqual({ ...(await golum.odds(path('pair'), { days: 365 })), notes: found.notes });
    expect(found.notes).toContainEqual(expect.stringContaining('only its folder names their files'));
  });

  test('a catalogue is read back', async () => {
    const { best, events: names } = json('catalog', 'summary.json');
    expect(await golum.readRun(path('catalog'))).toMatchObject({
      summary: { events: names },
      pairs: [{ event_2: best[0].event_2, log_coherence_ratio: expect.closeTo(best[0].log_coherence_ratio, 2) }],
    });
  });

  test('a catalogue is reported, and takes another event', async () => {
    const [stored, [row]] = [json('catalog', 'summary.json'), golum.readPairsTable(path('catalog', 'pairs.csv'))];
    expect(readFileSync((await golum.report(path('catalog'))).page, 'utf8')).toContain(row.event_2);
    const grown = await golum.catalog([], { add: [events[2]], out: path('catalog') });
    expectKeys(grown, stored);
    // Another version of golum redoes every pair.
    const kept = Number(readFileSync(path('made-by.txt'), 'utf8') === packageVersion());
    expect([grown.pairs, grown.computed, grown.settings]).toEqual([3, 3 - kept, stored.settings]);
    const same = grown.best.find(({ event_2 }) => event_2 === row.event_2);
    expectWithin(same.log_coherence_ratio, row.log_coherence_ratio, 0.01);
  });

  test('a submission has a status', async () => {
    const status = await golum.clusterStatus(path('submitted'));
    expect(status).toMatchObject({ command: 'catalog', scheduler: 'slurm', state: 'unsent', shards: [{ shard: 0 }] });
  });
});
