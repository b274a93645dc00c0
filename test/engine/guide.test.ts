/** The guide's draws against integrals that are known, and the maps of the sky against a pool from the prior. */
import { imagePrior } from '../../lib/analysis/sampler/batch.js';
import { alone } from '../../lib/analysis/sampler/problem.js';
import { mapOf, mapSky, marginalise, SKY_GRID } from '../../lib/engine/marginal.js';
import { NativeEngine } from '../../lib/engine/native.js';
import { drawGuided } from '../../lib/engine/proposals.js';
import { inject } from '../../lib/index.js';
import { commonPrior } from '../../lib/model/priors/common.js';
import { samplesFrom } from '../../lib/model/source/parameters.js';
import { Random } from '../../lib/model/statistics/random.js';
import { effectiveSize, logMeanError, logMeanExp, normalise } from '../../lib/model/statistics/statistics.js';
import { expectWithin, forEachWidth, SOURCE } from '../support.js';

const native = new NativeEngine();

function ball(centre, width, share = 1) {
  const factor = centre.flatMap((_, i) => centre.map((__, j) => (i === j ? width : 0)));
  return [{ share, dimensions: centre.length, freedom: 12, components: Float64Array.of(1, ...centre, ...factor) }];
}

describe('draws from a guide', () => {
  const guide = {
    whole: [ball([-0.5, 0, 0], 0.5), ball([0.5, 0, 0], 0.5)],
    narrow: [ball([-0.5, 0], 0.5), ball([0.5, 0], 0.5)],
    prior: ball([0, 0], 2),
    measured: [0, 2],
    edges: Float64Array.of(0),
    logOverlaps: Float64Array.of(-1, 0),
    learnt: [],
  };
  /** Of a normalised Gaussian, whose integral is one. */
  const logWeights = ({ points, logDensity }, centre, width) =>
    logDensity.map(
      (value, row) =>
        points.reduce((sum, column, i) => sum - ((column[row] - centre[i]) / width) ** 2 / 2, 0) -
        3 * Math.log(width * Math.sqrt(2 * Math.PI)) -
        value,
    );

  test.each([
    ['between the two events', [0, 0, 0.1], [], guide.narrow, 0.5],
    ["in one event's own bulk", [-0.6, 0, -0.2], [], guide.narrow, 0.15],
    ['where only a fitted mixture is', [2.5, 1, 0], ball([2.5, 1, 0], 0.4, 0.4), guide.narrow, 0.3],
    ['when a few candidates are certain to be kept', [0, 0, 0], [], [ball([0, 0], 0.02), ball([0, 0], 0.02)], 0.2],
  ])('integrate a density %s', async (_, centre, learnt, narrow, efficiency) => {
    const drawn = await drawGuided(native, { ...guide, narrow, learnt }, 6000, new Random(1));
    const weights = logWeights(drawn, centre, 0.35);
    expect(new Set(drawn.points[0]).size).toBe(6000);
    expect(effectiveSize(weights)).toBeGreaterThan(efficiency * 6000);
    expectWithin(logMeanExp(weights), 0, 3.5 * logMeanError(weights));
  });

  test.each([
    [{ measured: [0, 3] }, /measured/],
    [{ logOverlaps: new Float64Array(3) }, /2 numbers for logOverlaps/],
    [{ prior: ball([0], 1) }, /prior/],
    [{ learnt: ball([0, 0], 1, 0.3) }, /learnt/],
    [{ whole: [guide.whole[0]] }, /whole/],
  ])('are refused for a misshapen guide (%#)', async (change, message) => {
    await expect(drawGuided(native, { ...guide, ...change }, 10, new Random(1))).rejects.toThrow(message);
  });
});

describe('maps of the sky', () => {
  const prior = commonPrior({});
  const CELLS = SKY_GRID.columns * SKY_GRID.bands;
  const requestFor = ({ waveform, segment }, rows) => ({
    waveform,
    images: [{ segment }],
    sources: samplesFrom(Array(rows).fill(SOURCE)),
    prior: imagePrior(alone({ waveform, segment } as never), { prior } as never),
    seed: 1,
  });
  const effort = { screened: 256, evaluated: 8, trust: 1 };
  let faint, pooled;

  beforeAll(async () => {
    [faint] = (await inject({ ...SOURCE, luminosity_distance: 6500 }, { zeroNoise: true })).events;
    const pool = { ...prior.source.draw(256 * 700, new Random(2)), logWeight: new Float64Array(256 * 700) };
    pooled = (await marginalise(native, { ...requestFor(faint, 700), ...effort, pool })).logLikelihoods;
  });

  forEachWidth('give the integral that a pool from the prior does, however uneven they are', async () => {
    const maps = [new Float64Array(CELLS).map((_, cell) => 1.2 + Math.sin(cell / 700) * Math.cos(cell / 9))];
    const { logLikelihoods } = await marginalise(native, { ...requestFor(faint, 700), ...effort, maps });
    const error = Math.hypot(logMeanError(pooled), logMeanError(logLikelihoods));
    expect(logMeanExp(pooled)).toBeGreaterThan(4);
    expect(error).toBeLessThan(0.07);
    expectWithin(logMeanExp(logLikelihoods), logMeanExp(pooled), 3.5 * error);
  });

  test('put a loud source where it is, in the map of its inclination alone', async () => {
    const [loud] = (await inject({ ...SOURCE, luminosity_distance: 1500 }, { zeroNoise: true })).events;
    const maps = await mapSky(native, requestFor(loud, 8), 4);
    const own = mapOf(SOURCE.theta_jn, 4);
    expect(maps.map((map) => Math.round(map.reduce((a, b) => a + b)))).toEqual(maps.map((_, i) => (i === own ? 8 : 0)));
    const near = normalise(maps[own].map(Math.log)).reduce((sum, chance, cell) => {
      const ra = (2 * Math.PI * ((cell % SKY_GRID.columns) + 0.5)) / SKY_GRID.columns;
      const dec = Math.asin((2 * (Math.floor(cell / SKY_GRID.columns) + 0.5)) / SKY_GRID.bands - 1);
      return Math.hypot(dec - SOURCE.dec, (ra - SOURCE.ra) * Math.cos(dec)) < 0.12 ? sum + chance : sum;
    }, 0);
    expect(near).toBeGreaterThan(0.8);
  });

  test('are refused if they lack a cell, or give one no chance', async () => {
    for (const map of [new Float64Array(CELLS - 1).fill(1), new Float64Array(CELLS).fill(1, 1)])
      await expect(marginalise(native, { ...requestFor(faint, 1), ...effort, maps: [map] })).rejects.toThrow(
        /maps\[0\]/,
      );
  });
});
