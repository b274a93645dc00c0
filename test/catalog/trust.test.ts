/** What a catalogue says of each row, on posteriors from the sampler. */
import { appendFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { catalog, infer, inferMany, joint, pair, readPairsTable, simulate } from '../../lib/index.js';
import { codes, expectAgreement, golum, scratch, SOURCE } from '../support.js';

const { folder, write } = scratch();
const path = (...parts) => join(folder, ...parts);
const sky = ['ra = Uniform(1.2, 1.6)', 'dec = Uniform(-1.3, -0.9)'];
const prior = write('plain.prior', ['chirp_mass = Uniform(20, 70)', 'chi_1 = 0', 'chi_2 = 0', ...sky].join('\n'));
const options = { prior, out: path('run'), posteriorSamples: 100 };
const event = (name) => path('posteriors', name);
const rowsOf = () => readPairsTable(path('run', 'pairs.csv'));
let summary;

beforeAll(async () => {
  const data = { detectors: ['H1', 'L1'], samplingFrequency: 512, out: path('events') } as const;
  const source = { ...SOURCE, a_1: 0, a_2: 0, luminosity_distance: 4000 };
  const lensing = { relative_magnification: 1.2, delta_t: 1033969, delta_n: 1 };
  await simulate({ ...data, name: 'lens', parameters: { ...source, ...lensing } });
  const light = { chirp_mass: 24, luminosity_distance: 2500, geocent_time: 1403000000 };
  await simulate({ ...data, name: 'other', parameters: { ...source, ...light } });
  await inferMany([path('events')], { prior, targetEss: 1000, out: path('posteriors') });
  appendFileSync(join(event('lensb'), 'event.yaml'), 'log_bayes_factor: 3\n');
  summary = await catalog([path('posteriors')], options);
});

test('a stale evidence is mended with a note, and the row is that of pair', async () => {
  expect(summary.notes).toEqual([expect.stringMatching(/^lensb: the stored evidence .* our own estimate/)]);
  const [best] = rowsOf();
  expect(best).toMatchObject({ event_1: 'lensa', event_2: 'lensb', reliable: true, doubts: [] });
  const refined = await pair(event('lensa'), event('lensb'), { prior, refine: 'always', targetEss: 300, seed: 2 });
  expectAgreement(best, refined.summary);
});

test('a screened row is a ceiling that holds, in the table, the terminal and the report', async () => {
  const screened = rowsOf().slice(1);
  expect(screened).toMatchObject(Array(2).fill({ stage: 'screened', reliable: false, doubts: ['only-screened'] }));
  const [{ event_1, event_2, log_coherence_ratio_ceiling: ceiling }] = screened;
  const refined = await pair(event(event_1), event(event_2), {
    prior,
    refine: 'always',
    targetEss: 100,
    targetError: 0.2,
  });
  expect(refined.summary.log_coherence_ratio).toBeLessThan(ceiling);

  const { stdout } = golum([
    'catalog',
    path('posteriors'),
    '--out',
    path('run'),
    '--prior',
    prior,
    '--posterior-samples',
    '100',
  ]);
  expect(stdout).toContain(`ln C below ${ceiling.toFixed(1)}  (only-screened)`);
  const page = readFileSync(path('run', 'report.html'), 'utf8');
  const { rows, texts } = JSON.parse(/<script id="data"[^>]*>(.*)<\/script>/.exec(page)[1]);
  expect([rows[1].slice(2, 4), texts]).toEqual([[ceiling, null], ['only-screened']]);
  expect(page).toContain('only-screened: the pair was dropped');
});

test('the floor decides what is screened, on either side of the threshold', async () => {
  const screenedWith = async (levels) =>
    (await catalog([path('posteriors')], { ...options, refine: 'never', ...levels })).stages.screened;
  expect(await screenedWith({ floor: -500 })).toBe(0);
  expect(await screenedWith({ threshold: -500 })).toBe(0);
  expect(await screenedWith({ threshold: -500, floor: 0 })).toBe(2);
  expect(rowsOf().map((row) => row.folder !== undefined)).toEqual([true, false, false]);
});

test("an event that calls for the exact form brings it to its own pairs, whatever else shares the other's samples", async () => {
  await infer(path('events', 'lensb.yaml'), { prior, lensed: true, targetEss: 1000, out: path('typed') });
  const run = async (out, ...events) => (await catalog(events, { ...options, refine: 'never', out: path(out) })).best;
  const all = await run('mixed', event('lensa'), path('typed'), event('other'));
  const [alone] = await run('alone', event('lensa'), path('typed'));
  expect(all[0]).toEqual(alone);
  expect(all).toContainEqual((await run('plain', event('lensa'), event('other')))[0]);
  // Another screening redoes the pairs, from the version of lensa that the first run kept.
  const again = { ...options, refine: 'never', out: path('mixed'), screenSamples: 256 };
  const kept = () => readdirSync(path('mixed', '.golum', 'events')).filter((name) => /-.*\.bin$/.test(name));
  const stamps = () => kept().map((name) => statSync(path('mixed', '.golum', 'events', name)).mtimeMs);
  const before = stamps();
  const redone = await catalog([event('lensa'), path('typed')], again);
  expect([redone.computed, before.length, stamps()]).toEqual([1, 2, before]);
  expect(redone.best).toEqual((await catalog([event('lensa'), path('typed')], { ...again, out: path('fresh') })).best);
  expect(JSON.parse(readFileSync(path('alone', alone.folder, 'summary.json'), 'utf8')).exact).toBe(true);
  expectAgreement(alone, (await joint([event('lensa'), event('lensb')], { prior, targetEss: 300 })).summary);
});

test("an event's doubt is that of each of its rows, and of no other", async () => {
  const file = join(event('lensa'), 'event.yaml');
  write(
    'posteriors/lensa/event.yaml',
    readFileSync(file, 'utf8').replace(/^reference_frequency: .*/m, 'reference_frequency: 50'),
  );
  const { event_doubts } = await catalog([path('posteriors')], options);
  expect(event_doubts).toMatchObject([{ code: 'likelihood-mismatch', event: 'lensa' }]);
  const lines = readFileSync(path('run', 'pairs.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  for (const [i, row] of rowsOf().entries()) {
    expect(row.doubts.includes('likelihood-mismatch')).toBe(row.event_1 === 'lensa');
    expect(codes(lines[i])).toEqual(row.doubts);
  }
});
