/**
 * The posterior odds that events are images of one source (Lo and Magana Hernandez, arXiv:2104.09339). Mergers are a
 * Poisson process, so the odds are the likelihood integrated over the rate of lensed sets, over the product of each event's
 * integrated over the rate of mergers. The common prior cancels, and no selection function enters.
 */
import {
  CERTAIN,
  finiteOrNull,
  logPriorOdds,
  NEGLIGIBLE,
  probabilityOf,
  verdictOn,
  type OddsValue,
  type PosteriorOdds,
} from '../../model/odds.js';
import { rowCount, selectRows } from '../../model/source/parameters.js';
import { doubt, judge, type Doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import type { PreparedEvent } from '../pair/prepared.js';
import { ifLensed, termsOf } from './explain.js';
import { integrate, type Integral, type OddsEffort } from './integral.js';
import type { JointPosterior } from './joint-posterior.js';
import { lensingOf, outlookOf, type Lensing } from './lensed-rate.js';
import { better, weigh, type Lensed, type Weighed } from './lensed.js';
import type { OddsModel } from './model.js';
import { aloneOf, asUnrelated, type Alone, type Unrelated } from './unrelated.js';

/** What is known of a set of events. */
export interface EventSet {
  /** In order of arrival. */
  events: readonly Alone[];
  /** The events' own. */
  doubts: readonly Doubt[];
  /** Absent if the set has no joint samples, or none of one joint prior. */
  posterior?: JointPosterior;
  /** Present if new samples can be made. `quadrature` is whether a pair's directions can make them. */
  more?: { images: readonly PreparedEvent[]; effort: OddsEffort; quadrature: boolean };
}

export function setOfImages(
  images: readonly PreparedEvent[],
  posterior: JointPosterior | undefined,
  effort: OddsEffort,
  analysis: Analysis,
  quadrature = images.length === 2,
): EventSet {
  return {
    events: images.map((image) => aloneOf(image, analysis)),
    doubts: images.flatMap(({ doubts }) => doubts),
    posterior,
    more: { images, effort, quadrature },
  };
}

export const delaysOf = (events: readonly Alone[]): number[] =>
  events.slice(1).map(({ triggerTime }) => triggerTime - events[0].triggerTime);

/** The samples that are weighed: at first, and then if the odds could matter. Other models get a quarter as many. */
const SAMPLES = { first: 1200, most: 5000 };
/** Samples beyond so many for each effective one are mostly repeats. */
const [REPEATS, FEWEST_SAMPLES] = [2, 400];

function thinned(posterior: JointPosterior, count: number): JointPosterior {
  const rows = new Uint32Array(Math.min(count, rowCount(posterior.samples))).map((_, row) => row);
  return { ...posterior, samples: selectRows(posterior.samples, rows) };
}

export function valueOf(lensed: Lensed | undefined, unrelated: Unrelated): OddsValue {
  if (!lensed || lensed.ceiling === -Infinity) return { log_posterior_odds: null, log_posterior_odds_error: 0 };
  const logOdds = lensed.logValue - unrelated.logValue;
  const highest = Math.min(lensed.ceiling - unrelated.logValue + 3 * unrelated.error, Math.max(CERTAIN, logOdds));
  return {
    log_posterior_odds: logOdds > -Infinity ? logOdds : highest,
    log_posterior_odds_error: Math.hypot(lensed.error, unrelated.error),
    ...(!lensed.sound && { log_posterior_odds_ceiling: Math.max(highest, NEGLIGIBLE) }),
  };
}

/** The doubts that the model raises of these events, whatever their samples. */
export const modelDoubts = ({ sets }: Lensing, unrelated: Unrelated): Doubt[] => [
  ...unrelated.doubts,
  ...(sets.rough ? [doubt('rough-lens-model', sets.rough)] : []),
];

export const ONLY_A_CEILING = doubt(
  'few-samples',
  'too few samples lie where the lenses and the population put such images, so only the ceiling of the odds holds',
);

export async function posteriorOdds(set: EventSet, model: OddsModel, analysis: Analysis): Promise<PosteriorOdds> {
  const { events, posterior, more } = set;
  const { population, lens } = model;
  const lensing = lensingOf(population, lens, delaysOf(events));
  const unrelated = asUnrelated(events, population);
  const worth = Math.max(FEWEST_SAMPLES, Math.ceil(REPEATS * (posterior?.ratio.effective_samples ?? 0)));
  const few = Math.min(SAMPLES.first, worth);
  const first = posterior && weigh(thinned(posterior, few), lensing);
  const matters = first && first.ceiling - unrelated.logValue >= (more?.effort.floor ?? NEGLIGIBLE);
  const size = matters ? SAMPLES.most : few;
  const own = posterior && matters ? weigh(thinned(posterior, size), lensing, first.outlook) : first;
  const outlook = own?.outlook ?? outlookOf(lensing, events[0].binaries, events[0].logWeights);
  const found: Integral | undefined = more
    ? await integrate({ ...more, lensing, unrelated: unrelated.logValue, analysis }, outlook, own, more.quadrature)
    : own;
  const value = valueOf(found, unrelated);

  const alternatives = model.alternatives.map((other) => {
    const otherLensing = lensingOf(other.population, other.lens, lensing.delays);
    const tried = [...new Set([own?.posterior, found?.posterior])].flatMap((each) =>
      each ? weigh(thinned(each, size / 4), otherLensing) : [],
    );
    const best = tried.reduce<Weighed | undefined>(better, undefined);
    return {
      population: other.population[0].name,
      lens: other.lens.name,
      ...valueOf(best, asUnrelated(events, other.population)),
    };
  });

  const { detections, lensedSets, time, notes } = await model.selection(events, events.length);
  const logPrior = logPriorOdds(detections, lensedSets, events.length);
  const logOdds = value.log_posterior_odds ?? -Infinity;
  const if_lensed = found?.sound ? ifLensed(found, population[0], analysis.seed) : undefined;
  const makings = { logOdds, logPriorOdds: logPrior, unrelated: unrelated.logValue, time, detections };
  const doubts = [
    ...set.doubts,
    ...modelDoubts(lensing, unrelated),
    ...(found?.sound ? found.posterior.ratio.doubts : []),
  ];
  return {
    ...value,
    probability_lensed: probabilityOf(value.log_posterior_odds),
    log_prior_odds: finiteOrNull(logPrior),
    log_lensing_bayes_factor: finiteOrNull(logOdds - logPrior),
    expected_detections: detections,
    expected_lensed_pairs: lensedSets,
    odds: {
      verdict: verdictOn(value, lens.words, doubts),
      ...judge(doubts, value.log_posterior_odds_ceiling === undefined ? [] : [ONLY_A_CEILING]),
      population: population[0].name,
      lens: lens.name,
      effective_samples: found?.effectiveSamples ?? 0,
      refined: found?.refined ?? false,
      terms: own && if_lensed && termsOf(own, lensing, { ...makings, redshift: if_lensed.redshift.median }),
      alternatives,
      if_lensed,
      notes: [...lens.notes, ...notes],
    },
  };
}
