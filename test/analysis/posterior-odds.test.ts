import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openAnalysis } from '../../lib/analysis/analysis.js';
import { binariesOf } from '../../lib/analysis/odds/binaries.js';
import { loadLens } from '../../lib/analysis/odds/lenses.js';
import { loadPopulation } from '../../lib/analysis/odds/populations.js';
import { expectedCounts } from '../../lib/analysis/odds/selection/counts.js';
import { loadObserving } from '../../lib/analysis/odds/selection/observing.js';
import { USUAL_COUNTS } from '../../lib/analysis/odds/selection/usual-counts.js';
import { catalog, infer, joint, multiplet, odds, pair, readPairsTable, simulate } from '../../lib/index.js';
import { UNIVERSE } from '../../lib/model/population/universe.js';
import { commonPrior } from '../../lib/model/priors/common.js';
import { samplesFrom } from '../../lib/model/source/parameters.js';
import { codes, expectWithin, golum, scratch, SOURCE } from '../support.js';

const { folder, write } = scratch();
const path = (...parts) => join(folder, ...parts);
const DAY = 86400;

describe('a pair whose parameters are known exactly', () => {
  const [ratio, delay, distance, start] = [3, 20 * DAY, 2000, 1.24e9];
  const point = { ...SOURCE, chirp_mass: 40, luminosity_distance: distance, geocent_time: start };
  const copies = (own) =>
    samplesFrom(Array.from({ length: 100 }, (_, row) => ({ ...own, a_1: 0.3 + 1e-6 * ((row * row) % 211) })));
  const single = (name, own) => {
    const columns = Object.entries(binariesOf(copies(own), own.geocent_time, commonPrior({}).source));
    return { name, ra: Array(100).fill(1), binaries: Object.fromEntries(columns.map(([key, all]) => [key, [...all]])) };
  };
  const run = (morse = 0.5) => ({
    summary: {
      ...{ events: ['A', 'B'], trigger_times: [start, start + delay], effective_samples: 1e4 },
      ...{ log_coherence_ratio: 5, log_coherence_ratio_error: 0.1 },
    },
    samples: copies({ ...point, n_phase: 0, relative_magnification: ratio, delta_t: delay, delta_n: morse }),
    singles: [
      single('A', point),
      single('B', { ...point, luminosity_distance: distance * Math.sqrt(ratio), geocent_time: start + delay }),
    ],
  });
  const model = { population: 'gwtc3-broad-spins', lens: 'sis' };

  test('has the odds that the equations give', async () => {
    const mergers = await loadPopulation(model.population);
    // Mergers a second over the prior's density, both in chirp mass, mass ratio and ln(distance). The spins cancel.
    const overPrior = (apparent, actual) =>
      mergers.density(40, 0.8, UNIVERSE.redshift('luminosity_distance', actual)) /
      ((1 / 95) * (1 / 0.9) * ((3 * apparent ** 3) / 1e12));
    const y = (ratio - 1) / (ratio + 1);
    const actual = distance * Math.sqrt(1 + 1 / y);
    const chi = UNIVERSE.at('comoving_distance', UNIVERSE.redshift('luminosity_distance', actual));
    // Lenses of dispersion sigma at the fraction x of the way, by their number and cross-section, that give this delay.
    let perSecond = 0;
    for (let x = 0.0005; x < 1; x += 0.001) {
      const speed = (delay / (32 * Math.PI ** 2 * chi * 1.029271e14 * x * (1 - x) * y)) ** 0.25;
      const s = (speed * 299792.458) / 161;
      // Gamma(2.32 / 2.67) is 1.095038.
      const number = (8e-3 * 0.679 ** 3 * s ** 2.32 * Math.exp(-(s ** 2.67)) * 2.67) / 1.095038;
      perSecond += (number * 16 * Math.PI ** 3 * speed ** 4 * chi ** 3 * (x * (1 - x)) ** 2 * 0.001) / (4 * delay);
    }
    const lenses = (perSecond * 2 * y * (1 - y * y)) / 2;
    const lensingPrior = (1 / 0.4) * (ratio / 49.9) * (1 / 4);
    const lensed = (0.2 * overPrior(distance, actual) * lenses) / lensingPrior;
    const alone = [distance, distance * Math.sqrt(ratio)].map((own) => 0.2 * overPrior(own, own));

    const found = await odds(run() as never, model);
    expectWithin(found.log_posterior_odds, 5 + Math.log(lensed / alone[0] / alone[1]), 0.02);
    expect(found.probability_lensed).toBeCloseTo(1 / (1 + Math.exp(-found.log_posterior_odds)), 12);
    expectWithin(found.odds.if_lensed.magnification.median, 1 + 1 / y, 1e-6);
    expectWithin(found.odds.if_lensed.redshift.median, UNIVERSE.redshift('luminosity_distance', actual), 1e-3);
  });

  test('has half the odds at twice the rate, and the same under another selection', async () => {
    const [usual, doubled, selected] = [
      await odds(run() as never, { lens: 'sis', population: write('slow.yaml', 'rate: 10\n') }),
      await odds(run() as never, { lens: 'sis', population: write('fast.yaml', 'rate: 20\n') }),
      await odds(run() as never, { lens: 'sis', population: path('slow.yaml'), snrThreshold: 14 }),
    ];
    expect(usual.log_posterior_odds - doubled.log_posterior_odds).toBeCloseTo(Math.LN2, 6);
    expect(selected.log_posterior_odds).toBe(usual.log_posterior_odds);
    expect(selected.expected_detections).toBeLessThan(usual.expected_detections / 2);

    // The events favour the lower rate's denominator less: O is <R> / <R^2>, against 1 / R.
    const populationSamples = write('rates.csv', 'rate\n10\n30\n');
    const averaged = await odds(run() as never, { lens: 'sis', populationSamples });
    expect(averaged.log_posterior_odds - usual.log_posterior_odds).toBeCloseTo(Math.log(20 / 500 / 0.1), 6);
  });

  test('with a Morse difference that no lens gives, has a ceiling and is not ruled out', async () => {
    const [allowed, found] = [await odds(run() as never, model), await odds(run(1) as never, model)];
    expect(found.log_posterior_odds_ceiling).toBeLessThan(allowed.log_posterior_odds - 2);
    expect(found.log_posterior_odds_ceiling).toBeGreaterThan(allowed.log_posterior_odds - 10);
    expect([found.odds.verdict, codes(found)]).toEqual([expect.stringContaining('less than 1 in'), ['few-samples']]);
  });

  test('is doubted if the population lacks such a binary', async () => {
    const found = await odds(run() as never, { population: write('light.yaml', 'mmax: 25\nlam: 0\n') });
    expect(found.doubts).toContainEqual(expect.objectContaining({ code: 'outside-population', event: 'A' }));
    expect([Number.isFinite(found.log_posterior_odds), found.odds.verdict]).toEqual([
      true,
      expect.stringMatching(/not reliable$/),
    ]);
  });
});

test("the table of the usual counts is the Monte Carlo's", async () => {
  const [mergers, lens] = [await loadPopulation('gwtc3'), await loadLens('galaxies')];
  const observing = await loadObserving({ observing: ['O3'] }, []);
  const counts = await expectedCounts(observing, mergers, lens, 10, await openAnalysis({ seed: 5 }));
  expectWithin(USUAL_COUNTS['O3a O3b'][0] / counts.detections, 1, 0.05);
  expectWithin(USUAL_COUNTS['O3a O3b'][1] / counts.lensedSets, 1, 0.1);
});

describe('simulated images', () => {
  const prior = { chirp_mass: 'Uniform(30, 70)' };
  const data = { detectors: ['H1', 'L1'], samplingFrequency: 1024, out: path('sim') };
  // After whole sidereal days, so that the images have one sky map.
  const parameters = {
    ...{ ...SOURCE, a_1: 0.2, a_2: 0.2, luminosity_distance: 4000 },
    ...{ relative_magnification: 1.1, delta_t: 172328.2, delta_n: 0 },
    ...{ relative_magnification_3: 1.5, delta_t_3: 258492.3, delta_n_3: 0.5 },
  };
  const [a, b, c, stranger] = ['sima', 'simb', 'simc', 'stranger'].map((name) => path('infer', name));
  const events = {};
  let usual;

  const expectSameOdds = (found, reference = usual) => {
    const tolerance = 4 * Math.hypot(found.log_posterior_odds_error, reference.log_posterior_odds_error);
    expect(found.log_posterior_odds_ceiling).toBeUndefined();
    expect(tolerance).toBeLessThan(0.9);
    expectWithin(found.log_posterior_odds, reference.log_posterior_odds, tolerance);
  };

  beforeAll(async () => {
    await simulate({ ...data, parameters });
    const other = { ...SOURCE, chirp_mass: 33, ra: 4, dec: 0.6, luminosity_distance: 2200, geocent_time: 1403000000 };
    await simulate({ ...data, name: 'stranger', parameters: other });
    for (const name of ['sima', 'simb', 'simc', 'stranger']) {
      const targetEss = name === 'stranger' ? 500 : 5000;
      events[name] = (await infer(path('sim', `${name}.yaml`), { prior, targetEss, out: path('infer', name) })).event;
    }
    usual = (await pair(events.sima, events.simc, { prior, out: path('pair') })).summary;
  }, 300_000);

  test('the terms add up, and the source is found farther and lighter than it looks', () => {
    const { terms, if_lensed, alternatives } = usual.odds;
    expect(Object.values(terms).reduce((sum: number, term: number) => sum + term)).toBeCloseTo(
      usual.log_posterior_odds,
      9,
    );
    expect([terms.waveforms, terms.rate]).toEqual([usual.log_coherence_ratio, usual.log_prior_odds]);
    expect(usual.log_lensing_bayes_factor).toBeCloseTo(usual.log_posterior_odds - usual.log_prior_odds, 9);
    // Three days is far likelier for images than for two events in ten months.
    expect(terms.delay).toBeGreaterThan(0.5);
    expect(if_lensed.redshift.median).toBeGreaterThan(UNIVERSE.redshift('luminosity_distance', 4000));
    expect(alternatives.map(({ population, lens }) => `${population} ${lens}`)).toContain('gwtc3 sis');
  });

  test.each([
    [
      'another common prior',
      { prior: { chirp_mass: 'Uniform(25, 75)', luminosity_distance: 'PowerLaw(1, 100, 14000)' } },
    ],
    [
      'another lensing prior',
      { prior: { ...prior, relative_magnification: 'LogUniform(0.2, 20)', delta_t: 'Uniform(-0.1, 0.1)' } },
    ],
    ['a lensing prior that lacks what the lenses give', { prior: { ...prior, delta_n: 1.5 }, refine: 'never' }],
    ['the observed parametrisation', { prior, parameters: 'observed' }],
    ['the mirrored prior', { prior, reversePrior: 'mirrored' }],
  ])('%s gives the same odds', async (_, options) => {
    expectSameOdds((await pair(events.sima, events.simc, options as never)).summary);
  });

  test('--samples limits the odds too, which then have a ceiling', async () => {
    const few = { prior: { ...prior, delta_n: 1.5 }, refine: 'never', samples: 100 } as const;
    const { summary } = await pair(events.sima, events.simc, few);
    expect(summary.log_posterior_odds_ceiling).toBeGreaterThan(usual.log_posterior_odds);
  });

  test('joint inference, with a first image of any type, gives the same odds', async () => {
    const { summary, ...rest } = await joint([events.sima, events.simc], { prior, targetEss: 1500 });
    expectSameOdds(summary);
    expectSameOdds(await odds({ summary, ...rest }, { prior, targetEss: 30 }), summary);
  });

  test('the sampler, under priors shaped like the lenses, gives the same odds', async () => {
    const found = await odds([events.sima, events.simc], { prior, targetEss: 700 });
    expect(found.odds.refined).toBe(true);
    expectSameOdds(found);
  });

  test("an alternative is that model's own value", async () => {
    const found = await odds([a, c], { prior, lens: 'sis', targetEss: 100 });
    expectSameOdds(
      found,
      usual.odds.alternatives.find(({ lens }) => lens === 'sis'),
    );
  });

  test('a folder needs its events only if it has not kept their samples, and never takes changed ones', async () => {
    await pair(a, c, { prior, odds: false, samples: 1000, out: path('older') });
    const singles = JSON.parse(readFileSync(path('older', 'singles.json'), 'utf8'));
    for (const single of singles.events) delete single.binaries;
    writeFileSync(path('older', 'singles.json'), JSON.stringify(singles));
    expectSameOdds(await odds(path('older'), { targetEss: 30 }));

    const curve = path('sim', 'noise', 'sim_H1_psd.txt');
    writeFileSync(`${curve}.kept`, readFileSync(curve));
    appendFileSync(curve, '# edited\n');
    const without = await odds(path('older'));
    renameSync(`${curve}.kept`, curve);
    expect([without.log_posterior_odds, without.notes.join()]).toEqual([
      undefined,
      expect.stringContaining('psd.txt has changed'),
    ]);
  });

  test('three images have odds that no prior changes, and spheres never make them', async () => {
    const three = [events.sima, events.simb, events.simc];
    const wide = { ...prior, relative_magnification: 'LogUniform(0.3, 10)' };
    const [first, second] = [await multiplet(three, { prior }), await multiplet(three, { prior: wide })];
    expectSameOdds(first.summary, second.summary);
    expect(first.summary.log_posterior_odds).toBeGreaterThan(usual.log_posterior_odds);
    expect(first.summary.odds.alternatives.find(({ lens }) => lens === 'sis').log_posterior_odds).toBeNull();
  });

  test("a catalogue has each pair's odds, or a ceiling above them, and can rank by them", async () => {
    const summary = await catalog([a, b, c, stranger], { prior, out: path('catalog') });
    const rows = readPairsTable(path('catalog', 'pairs.csv'));
    const rowOf = (...names) => rows.find((row) => `${row.event_1} ${row.event_2}` === names.join(' '));
    expectSameOdds(rowOf('sima', 'simc'));
    const apart = await odds([events.sima, events.stranger], { prior, refine: 'never' });
    expect(rowOf('sima', 'stranger').log_posterior_odds_ceiling).toBeGreaterThan(apart.log_posterior_odds);
    expectWithin(summary.odds.lensed_pairs / rows.reduce((sum, row) => sum + row.probability_lensed, 0), 1, 0.01);

    const ranked = await catalog([a, b, c, stranger], { prior, out: path('catalog'), rank: 'odds' });
    const values = readPairsTable(path('catalog', 'pairs.csv')).map((row) => row.log_posterior_odds);
    expect([ranked.computed, values]).toEqual([0, values.toSorted((x, y) => y - x)]);
    expect(
      (await catalog([a, b, c, stranger], { prior, out: path('catalog'), lens: 'sis', refine: 'never' })).computed,
    ).toBe(6);
  });

  test('the terminal leads with the verdict, and nothing else reads as odds', () => {
    const { stdout } = golum(['odds', path('pair'), '--target-ess', '30']);
    expect(stdout).toMatch(/^\w[\w ]+ to be lensed by a galaxy: about [\d,. into]+\n {2}ln odds /);
    expect(stdout.slice(stdout.indexOf('For ranking only'))).not.toMatch(/odds|ruled out/);
  });

  test.each([
    [['--population', 'gwct3'], /did you mean gwtc3/],
    [['--population', 'gwtc4'], /did you mean gwtc4-masses/],
    [['--lens', write('delay.csv', 'delay,delta_n\n1,0\n')], /no column delta_t, in seconds, or delta_t_days\n/],
    [['--population', write('bad.yaml', 'alpha: steep\n')], /bad.yaml: .*alpha/],
    [['--lens', write('bad.csv', 'delta_t\n-1\n')], /bad.csv: line 2/],
    [['--selection', path('nowhere')], /nowhere/],
    [['--no-odds', '--lens', 'sis'], /lens is for the odds/],
    [['--prior', write('fixed.prior', 'a_2 = 0\n'), '--lens', 'sis'], /the prior fixes a_2/],
  ])('%j is refused before the work', (flags, message) => {
    const { status, stderr } = golum(['pair', a, b, '--out', path('refused'), ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
