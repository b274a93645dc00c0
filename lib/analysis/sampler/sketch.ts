/**
 * A sketch of one event's posterior: mixtures for its masses, spins and theta_jn, and maps of its sky. Two sketches guide the
 * sampler to a pair's joint posterior. They only propose, so a poor one costs time and no accuracy.
 */
import type { Points } from '../../engine/coordinates.js';
import { mapOf, mapSky, SKY_GRID } from '../../engine/marginal.js';
import { fitProposal, type Proposal } from '../../engine/proposals.js';
import type { Event } from '../../event/event.js';
import { isFixed, isFlat, type Distribution, type SourcePrior } from '../../model/priors/distribution.js';
import { selectRows, type Samples, type WeightedSamples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { resample } from '../../model/statistics/statistics.js';
import type { Analysis } from '../analysis.js';
import { imagePrior } from './batch.js';
import { sourceCoordinates } from './coordinates.js';
import { alone } from './problem.js';

/** Plain data, so that a catalogue can keep it with its event. */
export interface Sketch {
  whole: Proposal;
  /** In the well-measured coordinates. */
  narrow: Proposal;
  /** For each range of theta_jn, the chance of each cell of the sky. */
  maps: Float32Array[];
}

export const MAPS = 4;
const ROWS_FOR_A_MAP = 6;
const FITTED = 3000;
/** A pair's sky can ask for an inclination that neither event's samples have, so this share of them get any. */
const ANY_INCLINATION = 0.15;
/** Under the lensed prior, two images are nearer than each would be alone, by about this power of the distance. */
const NEARER = 1;

const spans = ({ minimum, maximum }: Distribution, low: number, high: number): boolean =>
  Math.abs(minimum - low) < 1e-9 && Math.abs(maximum - high) < 1e-9;

const suited = new WeakMap<SourcePrior['factors'], boolean>();

/** Whether the prior is isotropic on the sky and in psi, and leaves the masses, a spin and every inclination free. */
export function suitsSketches({ factors }: SourcePrior): boolean {
  const { ra, dec, psi, theta_jn, chirp_mass, mass_ratio, a_1 } = factors;
  if (!suited.has(factors)) {
    const angles = Array.from({ length: 32 }, (_, i) => ((i + 0.5) / 32 - 0.5) * Math.PI);
    const isotropic = angles.every((angle) => Math.abs(dec.logDensity(angle) - Math.log(Math.cos(angle) / 2)) < 1e-6);
    const whole = spans(ra, 0, 2 * Math.PI) && spans(psi, 0, Math.PI) && spans(theta_jn, 0, Math.PI);
    suited.set(factors, isotropic && whole && [ra, psi].every(isFlat) && ![chirp_mass, mass_ratio, a_1].some(isFixed));
  }
  return suited.get(factors)!;
}

/** Of so many coordinates: those of the chirp mass, the mass ratio, the effective spin and theta_jn. */
export const measuredOf = (dimensions: number): number[] => [0, 1, 2, dimensions - 1];

export function fitNarrow(
  points: Points,
  logWeights: Float64Array,
  { native }: Analysis,
  random: Random,
): Promise<Proposal> {
  const measured = measuredOf(points.length).map((i) => points[i]);
  return fitProposal(
    native,
    { points: measured, logWeights, perComponent: 100, mostComponents: 8, freedom: 12 },
    random,
  );
}

/** Each cell with half of each neighbour, as a row has tried only one point and one psi in it. The cells sum to one. */
function blurred(map: Float64Array): Float32Array {
  const { columns } = SKY_GRID;
  const across = new Float64Array(map.length);
  for (let cell = 0; cell < map.length; cell++) {
    const column = cell % columns;
    const [west, east] = [cell - column + ((column + columns - 1) % columns), cell - column + ((column + 1) % columns)];
    across[cell] = map[cell] + (map[west] + map[east]) / 2;
  }
  const total = 2 * across.reduce((sum, value) => sum + value, 0);
  const out = new Float32Array(map.length);
  for (let cell = 0; cell < map.length; cell++) {
    const south = across[cell < columns ? cell : cell - columns];
    const north = across[cell + columns < map.length ? cell + columns : cell];
    out[cell] = total > 0 ? (across[cell] + (south + north) / 2) / total : 1 / map.length;
  }
  return out;
}

async function mapsOf(event: Event, samples: Samples, analysis: Analysis, random: Random): Promise<Float32Array[]> {
  const taken = new Array<number>(MAPS).fill(0);
  const rows = random.permutation(FITTED).filter((row) => taken[mapOf(samples.theta_jn[row], MAPS)]++ < ROWS_FOR_A_MAP);
  const prior = imagePrior(alone(event), analysis);
  const { low, high, logValues } = prior.logDistance;
  const nearer = logValues.map((value, i) => value - (NEARER * (high - low) * i) / logValues.length);
  const request = {
    waveform: event.waveform,
    images: [{ segment: event.segment }],
    sources: selectRows(samples, rows),
    prior: { ...prior, logDistance: { low, high, logValues: nearer } },
    seed: random.bits(),
  };
  return (await mapSky(analysis.native, request, MAPS)).map(blurred);
}

/** The prior must suit sketches. */
export async function sketch(posterior: WeightedSamples & { event: Event }, analysis: Analysis): Promise<Sketch> {
  const random = new Random(analysis.seed, 'sketch', posterior.event.segment.triggerTime);
  const { luminosity_distance } = posterior.samples;
  const nearer = posterior.logWeights.map((weight, row) => weight - NEARER * Math.log(luminosity_distance[row]));
  const samples = selectRows(posterior.samples, resample(nearer, FITTED, random));
  samples.theta_jn = samples.theta_jn.map((own) =>
    random.uniform() < ANY_INCLINATION ? Math.acos(2 * random.uniform() - 1) : own,
  );
  const [points, logWeights] = [sourceCoordinates(analysis.prior.source).points(samples), new Float64Array(FITTED)];
  // Repeats of a few samples would make needles of many components.
  const mostComponents = Math.max(1, Math.min(16, Math.round(new Set(samples.chirp_mass).size / 100)));
  const settings = { perComponent: 100, mostComponents, freedom: 12 };
  return {
    whole: await fitProposal(analysis.native, { points, logWeights, ...settings }, random),
    narrow: await fitNarrow(points, logWeights, analysis, random),
    maps: await mapsOf(posterior.event, samples, analysis, random),
  };
}
