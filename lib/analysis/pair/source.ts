/** An event's posterior and evidence under the common prior: what a direction starts from, or divides by. */
import type { Event } from '../../event/event.js';
import { reweight } from '../../event/reweight.js';
import type { Samples } from '../../model/parameters.js';
import { logMeanExp } from '../../model/statistics.js';
import { checkEvent, describeFailure } from '../check.js';
import type { Context } from '../context.js';
import { withUnlensedEvidence } from './lensed.js';

export interface Source {
  event: Event;
  samples: Samples;
  /** To the common prior; their mean is one. */
  logWeights: Float64Array;
  /** Unlensed, against noise. */
  logBayesFactor: number;
  logBayesFactorError: number;
  /** Present if the samples are a lensed posterior, with an `n_phase` column. */
  lensed?: {
    /** The prior probabilities of n_phase = 0, 0.5 and 1 that they were made with. */
    morseFactor: readonly number[];
    /** ln p(d | lensed) - ln p(d | unlensed) under that prior. */
    logRatio: number;
    logRatioError: number;
  };
  /** Whether we reproduce the event's stored likelihoods. Undefined if it has none. */
  consistent?: boolean;
  unconverged?: boolean;
  warnings: string[];
}

/** No number of samples makes up for a posterior and an evidence that are themselves unfinished. */
export const allConverged = (sources: readonly Source[]): boolean => !sources.some(({ unconverged }) => unconverged);

const QUICK_CHECK_SAMPLES = 32;

export async function prepareSource(event: Event, context: Context): Promise<Source> {
  const { logWeights, logBayesFactor, logBayesFactorError, warnings } = reweight(event, context.prior.source);
  const offset = logMeanExp(logWeights);
  const checked = await checkEvent(event, QUICK_CHECK_SAMPLES, context);
  if (checked?.consistent === false) warnings.push(`${describeFailure(event.name, checked)}. ln C may be wrong`);
  const { morseFactor, unconverged } = event.posterior!;
  if (unconverged)
    warnings.push(`${event.name}: its run of \`golum infer\` had not converged, so ln C is not reliable`);
  const source = {
    event,
    samples: event.posterior!.samples,
    logWeights: logWeights.map((value) => value - offset),
    logBayesFactor,
    logBayesFactorError,
    consistent: checked?.consistent,
    unconverged,
    warnings: [...event.warnings, ...warnings],
  };
  // A run that allowed no type II image is an unlensed one.

  return morseFactor && morseFactor[1] > 0 ? withUnlensedEvidence(source, morseFactor, context) : source;
}
