/** The odds' denominator: each event as a merger of its own, with the population's rate in place of the prior. */
import type { Mergers } from '../../model/population/mergers.js';
import { redshiftAt } from '../../model/population/universe.js';
import { remembered } from '../../model/remembered.js';
import { evenly, selectRows } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { effectiveSize, logMeanExp, mean, resample } from '../../model/statistics/statistics.js';
import { doubt, type Doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import { asUnlensed, type PreparedEvent } from '../pair/prepared.js';
import { binariesOf, type Binaries } from './binaries.js';

/** One event's own posterior. */
export interface Alone {
  name: string;
  triggerTime: number;
  binaries: Binaries;
  /** Their mean is one. */
  logWeights: Float64Array;
}

/** More would not sharpen a mean that enters beside the lensed one. */
const MOST_SAMPLES = 4000;
/** With fewer effective samples than this, the population reaches only the edge of a posterior. */
const FEWEST = 15;
/** Mergers a second of a kind that the population lacks, spread as the prior is. It keeps the odds finite. */
const UNHEARD_OF = 1 / (10 * 365.25 * 86400);

/** By weights, as the same samples may be taken under several priors. */
const known = new WeakMap<Float64Array, Alone>();

export function aloneOf(image: PreparedEvent, { prior, seed }: Analysis): Alone {
  if (known.has(image.logWeights)) return known.get(image.logWeights)!;
  const {
    name,
    segment: { triggerTime },
  } = image.event;
  const { samples, logWeights } = asUnlensed(image);
  const kept =
    logWeights.length > MOST_SAMPLES
      ? evenly(selectRows(samples, resample(logWeights, MOST_SAMPLES, new Random(seed, 'alone'))))
      : { samples, logWeights };
  const binaries = binariesOf(kept.samples, triggerTime, prior.source);
  const alone = { name, triggerTime, binaries, logWeights: kept.logWeights };
  known.set(image.logWeights, alone);
  return alone;
}

/** For each sample: the mergers like it within the prior's time, for a unit of the prior. */
export function unlensedWeights(binaries: Binaries, mergers: Mergers): Float64Array {
  const { chirp_mass, mass_ratio, luminosity_distance, log_prior } = binaries;
  const weights = mergers.spinDensity(binaries);
  for (let row = 0; row < weights.length; row++) {
    const rate = mergers.density(chirp_mass[row], mass_ratio[row], redshiftAt(luminosity_distance[row]));
    weights[row] *= rate * Math.exp(-log_prior[row]);
  }
  return weights;
}

export interface Unrelated {
  /** ln of the events' probability under the population, over that under the prior. */
  logValue: number;
  error: number;
  doubts: Doubt[];
}

/** Of one event, under each sample of the population. */
type Account = Omit<Unrelated, 'logValue'> & { logMeans: number[] };

/** A catalogue asks for each event's many times. */
const accounts = new WeakMap<Alone, WeakMap<Mergers[], Account>>();

function accountOf(alone: Alone, population: Mergers[]): Account {
  const own = remembered(accounts, alone, () => new WeakMap());
  if (own.has(population)) return own.get(population)!;
  const total = new Float64Array(alone.logWeights.length);
  const logMeans = population.map((mergers) => {
    const weights = unlensedWeights(alone.binaries, mergers).map(
      (weight, row) => weight * Math.exp(alone.logWeights[row]),
    );
    weights.forEach((weight, row) => (total[row] += weight));
    return Math.log(mean(weights));
  });
  const size = effectiveSize(total.map(Math.log)) || 0;
  const message =
    `only ${size.toFixed(0)} of its samples count in the population ${population[0].name}, which hardly has such a binary, ` +
    'so lensing can look far likelier than it is; try a wider --population';
  const outside = size < FEWEST;
  const account = {
    logMeans: outside ? logMeans.map((value) => Math.max(value, Math.log(0.2 * UNHEARD_OF))) : logMeans,
    error: outside ? 1 : Math.sqrt(Math.max(0, 1 / size - 1 / effectiveSize(alone.logWeights))),
    doubts: outside ? [doubt('outside-population', message, alone.name)] : [],
  };
  return own.set(population, account).get(population)!;
}

/** The events share the population, so it is their product that is averaged over its samples. */
export function asUnrelated(events: readonly Alone[], population: Mergers[]): Unrelated {
  const each = events.map((alone) => accountOf(alone, population));
  return {
    logValue: logMeanExp(population.map((_, member) => each.reduce((sum, { logMeans }) => sum + logMeans[member], 0))),
    error: Math.hypot(...each.map(({ error }) => error)),
    doubts: each.flatMap(({ doubts }) => doubts),
  };
}
