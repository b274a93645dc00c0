/** An event's posterior and evidence under the common prior: what a direction starts from, or divides by. */
import type { Event } from '../../event/event.js';
import type { Samples, WeightedSamples } from '../../model/source/parameters.js';
import { effectiveSize, logMeanExp } from '../../model/statistics/statistics.js';
import type { Doubt } from '../../model/trust.js';
import type { Sketch } from '../sampler/sketch.js';

export interface PreparedEvent {
  event: Event;
  samples: Samples;
  /** To the common prior; their mean is one. */
  logWeights: Float64Array;
  /** Unlensed, against noise. */
  logBayesFactor: number;
  logBayesFactorError: number;
  /** Present if the samples are a lensed posterior, with an `n_phase` column. */
  lensed?: {
    /** The prior probabilities of n_phase = 0, 0.5, 1 and perhaps 1.5 that they were made with. */
    morseFactor: readonly number[];
    /** ln p(d | lensed) - ln p(d | unlensed) under that prior. */
    logRatio: number;
    logRatioError: number;
  };
  /** Whether any set of images with this event takes the exact form. */
  exact?: boolean;
  /** Whether we reproduce the event's stored likelihoods. Undefined if it has none. */
  consistent?: boolean;
  /** A catalogue keeps it with the event. Otherwise it is made when it is needed. */
  sketch?: Sketch;
  warnings: string[];
  doubts: Doubt[];
}

export const isExact = (images: readonly PreparedEvent[]): boolean => images.some(({ exact }) => exact);

/** Effective samples that can stand for a posterior. */
const ENOUGH = 200;

/** A lensed posterior's images of types I and III are the unlensed one. Those of type II stand in where few others count. */
export function asUnlensed({ samples, logWeights, lensed }: PreparedEvent): WeightedSamples {
  if (!lensed) return { samples, logWeights };
  const kept = logWeights.map((weight, row) => (Number.isInteger(samples.n_phase[row]) ? weight : -Infinity));
  const logMean = logMeanExp(kept);
  return { samples, logWeights: effectiveSize(kept) >= ENOUGH ? kept.map((weight) => weight - logMean) : logWeights };
}
