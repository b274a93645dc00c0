import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { logLikelihoodRatios } from '../../lib/engine/engine.js';
import { NativeEngine } from '../../lib/engine/native.js';
import { check, infer, inject, joint, multiplet, pair, pairLikelihood } from '../../lib/index.js';
import { asImage } from '../../lib/model/lens/images.js';
import { selectRows } from '../../lib/model/source/parameters.js';
import { logMeanExp, quantiles } from '../../lib/model/statistics/statistics.js';
import { expectAgreement, expectWithin, scratch, SOURCE } from '../support.js';

const { folder, write } = scratch();
const prior = write('heavy.prior', 'chirp_mass = Uniform(30, 70)\n');
// After whole sidereal days, so that the images have one sky map and no direction is starved.
const LENSING = { relative_magnification: 0.8, delta_t: 1033969.025, delta_n: 0.5 };
const THIRD = { relative_magnification_3: 1.1, delta_t_3: 1550953.6, delta_n_3: 1 };
const network = { detectors: ['H1', 'L1'], maximumFrequency: 448 };
const unrefined = { prior, refine: 'never', samples: 'all', posteriorSamples: 1000 };
let a, b, c, stranger, together, result;

beforeAll(async () => {
  const { events } = await inject({ ...SOURCE, ...LENSING, ...THIRD }, network);
  const other = { ...SOURCE, chirp_mass: 33, ra: 4, dec: 0.6, luminosity_distance: 2200, geocent_time: 1403000000 };
  events.push(...(await inject(other, { ...network, name: 'stranger' })).events);
  const inferred = [];
  for (const [i, event] of events.entries())
    inferred.push((await infer(event, { prior, targetEss: i < 2 ? 6000 : 400 })).event);
  [a, b, c, stranger] = inferred;
  together = (await joint([a, b], { prior, firstImage: 'I', targetEss: 500 })).summary;
  result = await pair(a, b, unrefined);
});

async function medianLikelihood(samples, event, image) {
  const overlaps = await new NativeEngine().overlaps(
    event.waveform,
    event.segment,
    asImage(selectRows(samples, [...Array(100).keys()]), image),
  );
  return quantiles(logLikelihoodRatios(overlaps), [0.5])[0];
}

/** Joint samples must fit both events nearly as well as each one's own do. */
async function expectGoodFit(samples, events) {
  for (const [image, event] of events.entries()) {
    expectWithin(
      await medianLikelihood(samples, event, image),
      quantiles(event.posterior.logLikelihoodRatios, [0.5])[0],
      3,
    );
  }
}

test('both directions give what joint inference does, and the lensing parameters are recovered', async () => {
  const { summary, samples } = result;
  expect(together.log_coherence_ratio).toBeGreaterThan(0);
  for (const estimate of [summary, ...summary.directions]) expectAgreement(estimate, together);
  expect(summary).toMatchObject({ reliable: true, doubts: [], warnings: [], exact: false });
  expect(summary.relative_magnification.lower).toBeLessThan(LENSING.relative_magnification);
  expect(summary.relative_magnification.upper).toBeGreaterThan(LENSING.relative_magnification);
  expectWithin(summary.relative_magnification.median / together.relative_magnification.median, 1, 0.1);
  // The triggers alone are 25 ms from the truth.
  expectWithin(summary.delta_t.median, LENSING.delta_t, 0.008);
  expectWithin(summary.delta_t.median, together.delta_t.median, 0.001);
  for (const n of ['0', '0.5', '1', '1.5']) expectWithin(summary.delta_n[n], together.delta_n[n], 0.15);
  await expectGoodFit(samples, [a, b]);
});

test.each(['forward', 'reverse'])('the %s direction alone gives samples that fit both events', async (direction) => {
  await expectGoodFit((await pair(a, b, { ...unrefined, direction })).samples, [a, b]);
});

test('neither the order of the arguments nor the number of threads changes anything', async () => {
  const options = { ...unrefined, samples: 300 };
  const [one, two] = [await pair(a, b, { ...options, threads: 1 }), await pair(b, a, { ...options, threads: 2 })];
  expect(two).toEqual(one);
  expect((await pair(a, b, { ...options, seed: 2 })).summary.log_coherence_ratio).not.toBe(
    one.summary.log_coherence_ratio,
  );
});

test('the reference backend gives the same evidence', async () => {
  const [fast, slow] = await Promise.all(
    ['native', 'reference'].map((backend) => pair(a, b, { ...unrefined, samples: 8, posteriorSamples: 100, backend })),
  );
  fast.summary.directions.forEach((direction, i) => {
    expectWithin(direction.log_coherence_ratio, slow.summary.directions[i].log_coherence_ratio, 0.01);
    expectWithin(
      direction.prior_averaged_effective_samples,
      slow.summary.directions[i].prior_averaged_effective_samples,
      0.01,
    );
  });
});

test('samples grow until the target is met, or they run out', async () => {
  const grown = async (targetEss) =>
    (await pair(a, b, { prior, refine: 'never', targetEss })).summary.directions[0].samples;
  expect(await grown(10)).toBe(2000);
  expect(await grown(1e6)).toBe(a.posterior.samples.psi.length);
});

test('nested sampling agrees with quadrature', async () => {
  const { summary, samples } = await pair(a, b, { ...unrefined, samples: 100, method: 'nested', livePoints: 100 });
  for (const { nested, log_coherence_ratio } of summary.directions) {
    expectWithin(log_coherence_ratio, nested.quadrature_log_coherence_ratio, 3.5 * nested.error);
  }
  await expectGoodFit(samples, [a, b]);
});

test('the observed parametrisation agrees with joint inference in it', async () => {
  const { summary, samples } = await pair(a, b, { ...unrefined, parameters: 'observed' });
  const refined = await pair(a, b, { prior, parameters: 'observed', refine: 'always', samples: 500, targetEss: 300 });
  for (const direction of summary.directions) expectAgreement(direction, refined.summary);
  expect(Object.keys(samples)).toEqual(
    expect.arrayContaining(['luminosity_distance_2', 'geocent_time_2', 'n_phase_2']),
  );
  await expectGoodFit(samples, [a, b]);
});

test('the mirrored prior weighs the reverse direction by the ratio of the two priors', async () => {
  const options = { ...unrefined, direction: 'reverse', samples: 500 };
  const [usual, mirrored] = [await pair(a, b, options), await pair(a, b, { ...options, reversePrior: 'mirrored' })];
  // Uniform in 1 / mu is mu^-2, against the mu^-3/2 of a volume prior.
  const expected = logMeanExp(usual.samples.relative_magnification.map((mu) => -0.5 * Math.log(mu)));
  expectWithin(mirrored.summary.log_coherence_ratio - usual.summary.log_coherence_ratio, expected, 0.03);
});

test('the exact form agrees with joint inference over all image types', async () => {
  const { summary, samples } = await pair(a, b, { ...unrefined, exact: true, targetEss: 5000 });
  const lensed = (await infer(a, { prior, lensed: true, targetEss: 5000 })).event;
  const mixed = await pair(lensed, b, { prior, refine: 'always', samples: 'all', targetEss: 300 });
  expect([summary.exact, mixed.summary.exact]).toEqual([true, true]);
  const full = (await joint([a, b], { prior, targetEss: 500, seed: 2 })).summary;
  for (const estimate of [...summary.directions, ...mixed.summary.directions, mixed.summary])
    expectAgreement(estimate, full);
  expectWithin(summary.type_ii_probability[0], full.image_type.II, 0.1);
  expect(new Set(samples.n_phase)).toEqual(new Set([0, 0.5, 1]));
  await expectGoodFit(samples, [a, b]);
});

describe('with too few samples', () => {
  const starved = { prior, samples: 30, direction: 'forward', targetEss: 300 };

  test('auto refines to what joint inference gives', async () => {
    const { summary, samples } = await pair(a, b, starved);
    expect(summary).toMatchObject({ refined: true, reliable: true, warnings: [] });
    expectAgreement(summary, together);
    await expectGoodFit(samples, [a, b]);
  });

  test('below the floor, the value is called rough and low', async () => {
    const { summary } = await pair(a, b, { ...starved, refineFloor: 100 });
    expect(summary).toMatchObject({ refined: false, reliable: false });
    expect(summary.warnings.join()).toMatch(/below the floor.*probably low/);
  });

  test('an event that fails its check is not refined from in silence', async () => {
    const detectors = a.segment.detectors.map((data) => ({ ...data, psd: data.psd.map((value) => 0.875 * value) }));
    const wrong = { ...a, segment: { ...a.segment, detectors } };
    const { summary } = await pair(wrong, b, starved);
    expect(summary.refined).toBe(false);
    expect(summary.doubts.map(({ code }) => code)).toEqual(['likelihood-mismatch', 'few-samples']);
    expect(summary.warnings.join()).toMatch(/not refined, because/);
    expect([(await check(a)).consistent, (await check(wrong)).consistent]).toEqual([true, false]);
  });
});

test('a third image raises the ratio as refinement says it should, and a stranger sinks it', async () => {
  const chained = await multiplet([c, a, b], { ...unrefined, posteriorSamples: 8000 });
  const refined = await multiplet([a, b, c], { prior, refine: 'always', samples: 500, targetEss: 200 });
  expect(chained.summary.events).toEqual([a.name, b.name, c.name]);
  expect(refined.summary.log_coherence_ratio).toBeGreaterThan(together.log_coherence_ratio + 2);
  expectAgreement(chained.summary, refined.summary);
  await expectGoodFit(chained.samples, [a, b, c]);
  await expectGoodFit(refined.samples, [a, b, c]);
  expect((await multiplet([a, b, stranger], { ...unrefined, samples: 500 })).summary.log_coherence_ratio).toBeLessThan(
    -5,
  );
});

test("the likelihood, one point or a batch, is the mean of the samples' direct likelihoods", async () => {
  const few = selectRows(a.posterior.samples, [...Array(40).keys()]);
  const event = { ...a, posterior: { ...a.posterior, samples: few, logLikelihoodRatios: undefined } };
  const constant = (value) => few.psi.map(() => value);
  const direct = async (samples) =>
    logMeanExp(logLikelihoodRatios(await new NativeEngine().overlaps(b.waveform, b.segment, samples)));

  const relative = await pairLikelihood(event, b, { prior, samples: 40 });
  const lensed = Object.fromEntries(
    Object.entries({ ...LENSING, n_phase: 0 }).map(([name, value]) => [name, constant(value)]),
  );
  expectWithin(relative.at(LENSING), await direct(asImage({ ...few, ...lensed }, 1)), 0.01);
  expectWithin((await relative.batch([{ ...LENSING, delta_n: 0 }, LENSING]))[1], relative.at(LENSING), 1e-4);
  expect(() => relative.at({ ...LENSING, delta_t: 5 })).toThrow(/for delta_t, received 5/);

  const point = { luminosity_distance: 4000, geocent_time: SOURCE.geocent_time + LENSING.delta_t, n_phase: 0.5 };
  const observed = await pairLikelihood(event, b, { prior, samples: 40, parameters: 'observed' });
  const seen = Object.fromEntries(Object.entries(point).map(([name, value]) => [name, constant(value)]));
  expectWithin(observed.at(point), await direct({ ...few, ...seen }), 0.01);
});

test('the folder holds the summary, and samples with their provenance', async () => {
  const { summary } = await pair(a, b, { ...unrefined, samples: 100, seed: 7, out: folder });
  const read = (name) => JSON.parse(readFileSync(join(folder, name), 'utf8'));
  expect(read('summary.json')).toEqual(summary);
  expect(read('result.json').meta_data.golum).toMatchObject({ command: 'pair', seed: 7, settings: { samples: 100 } });
  expect(read('result.json').posterior.content.relative_magnification).toHaveLength(1000);
});

test.each([
  [{ samples: 0 }, /whole number from 1 .* for samples/],
  [{ direction: 'up' }, /one of both, forward, reverse for direction/],
  [{ seed: -1 }, /seed/],
  [{ targetError: 0 }, /target error/],
])('%j is refused', (options, message) => expect(pair(a, b, options)).rejects.toThrow(message));

test('an event is not paired with itself', () =>
  expect(pair(a, a, { prior })).rejects.toThrow(/less than a second apart/));

test('a later event that is only noise is sought over the whole delay window, in refinement too', async () => {
  const nothing = { ...SOURCE, luminosity_distance: 1e6, geocent_time: 1404000000 };
  const [quiet] = (await inject(nothing, { ...network, zeroNoise: true, name: 'quiet' })).events;
  // Its own evidence cancels from the comparison, so another event's samples will do.
  const samples = { ...a.posterior.samples, geocent_time: a.posterior.samples.psi.map(() => nothing.geocent_time) };
  const priors = { ...a.posterior.priors, geocent_time: 'Uniform(1403999999.9, 1404000000.1)' };
  const event = { ...quiet, posterior: { file: 'quiet', samples, priors, logBayesFactor: 0 } };
  const options = { prior, direction: 'forward', refine: 'always', samples: 500, targetEss: 100, targetError: 0.1 };
  const { summary } = await pair(a, event, options);
  expectWithin(summary.log_coherence_ratio, summary.directions[0].log_coherence_ratio, 0.3);
});
