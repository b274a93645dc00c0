/** One value from the directions, and the doubts that their weights raise. */
import { HEAVY_TAIL, logMeanExp, logSumExp } from '../../model/statistics/statistics.js';
import { doubt, judge, type Doubt, type Judgement } from '../../model/trust.js';
import { failureDoubts } from '../sampler/run.js';
import type { DirectionSummary } from './direction.js';

/** ln C, with its standard error and what it rests on. */
export interface CoherenceRatio extends Judgement {
  log_coherence_ratio: number;
  log_coherence_ratio_error: number;
  effective_samples: number;
}

export function ratioIn(result: CoherenceRatio): CoherenceRatio {
  const { log_coherence_ratio, log_coherence_ratio_error, effective_samples, reliable, doubts } = result;
  return { log_coherence_ratio, log_coherence_ratio_error, effective_samples, reliable, doubts };
}

/** With fewer effective samples than this, the spread of the weights says little about the error. */
export const ENOUGH_SAMPLES = 100;
/** One heavy weight makes an error of about one, which would excuse any gap. */
const LARGEST_EXCUSE = 0.4;
/** Fewer than between refinements, since a false alarm here only calls for one. */
const DIRECTION_ERRORS = 3;
/**
 * In ln C: more than a starved direction has been seen to fall short, given the fainter event's ln B. Real pairs have fallen
 * short by 32 where that was 59, and by 61 where it was 255.
 */
export const deepestShortfall = (logBayesFactor: number): number => 30 + 0.2 * Math.max(0, logBayesFactor);

export const isSound = ({ effective_samples, pareto_k = Infinity, incomplete }: DirectionSummary): boolean =>
  effective_samples >= ENOUGH_SAMPLES && pareto_k < HEAVY_TAIL && !incomplete;

type Value = Pick<CoherenceRatio, 'log_coherence_ratio' | 'log_coherence_ratio_error'>;

export const agree = (a: Value, b: Value, errors = 4): boolean =>
  Math.abs(a.log_coherence_ratio - b.log_coherence_ratio) <=
  0.1 + errors * Math.hypot(a.log_coherence_ratio_error, b.log_coherence_ratio_error);

/** A starved direction is expected to fall short of a better value. It is not expected to come out higher. */
export function contradicts(direction: DirectionSummary, value: Value, errors?: number): boolean {
  const surer = {
    ...direction,
    log_coherence_ratio_error: Math.min(direction.log_coherence_ratio_error, LARGEST_EXCUSE),
  };
  return (
    !agree(value, surer, errors) && (direction.log_coherence_ratio > value.log_coherence_ratio || isSound(direction))
  );
}

/** The paper's symmetric value: the plain mean of C. */
export const symmetricMean = (directions: readonly DirectionSummary[]): number =>
  logMeanExp(directions.map((direction) => direction.log_coherence_ratio));

/** A direction's effective size, which is its inverse variance. An incomplete one is worth nothing beside a sound one. */
function worth(directions: readonly DirectionSummary[]): number[] {
  const sound = directions.some(isSound);
  return directions.map(({ effective_samples, incomplete }) => (incomplete && sound ? 0 : effective_samples));
}

/** Each direction's share of the headline value and of the posterior. */
export function shares(directions: readonly DirectionSummary[]): number[] {
  const sizes = worth(directions);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return sizes.map((size) => size / total);
}

function weightDoubts(best: DirectionSummary, other?: DirectionSummary): Doubt[] {
  if (best.effective_samples < ENOUGH_SAMPLES) {
    const count = `only ${best.effective_samples.toFixed(1)} of ${best.samples} samples count`;
    return [
      doubt(
        'few-samples',
        `${count}, so ln C is rough and probably too low, by more than its error; refinement makes more`,
      ),
    ];
  }
  if (best.incomplete) {
    const lacking = 'its samples lack the lensed accounts in which it is noise or beyond its own prior';
    return [
      doubt('incomplete-direction', `${lacking}, so ln C from them is too low; refinement covers those`, best.from),
    ];
  }
  if (!isSound(best)) {
    const tail = `the weights have a heavy tail (Pareto k ${best.pareto_k?.toFixed(2)})`;
    return [doubt('heavy-tail', `${tail}, so ln C is probably too low; refinement makes better samples`)];
  }
  // Even weights of noise say nothing of a match that no sample has met. Only the other direction can rule one out.
  // The ln C of noise is about minus the event's ln B.
  const open =
    !other ||
    (other.effective_samples < ENOUGH_SAMPLES &&
      other.log_coherence_ratio + deepestShortfall(-best.log_coherence_ratio) > best.log_coherence_ratio);
  if (best.as_noise && open) {
    const message = `no sample fits ${best.to}, so ln C is that of its data as noise and may be far too low; refinement looks for a match`;
    return [doubt('few-samples', message)];
  }
  if (!other) return [];
  const gap = other.log_coherence_ratio - best.log_coherence_ratio;
  if (!contradicts(other, best, DIRECTION_ERRORS)) return [];
  const differ = `the directions differ by ${Math.abs(gap).toFixed(2)} in ln C, more than their errors allow`;
  return [doubt('directions-disagree', `${differ}, so one has missed part of the posterior; refinement settles it`)];
}

export function combine(directions: readonly DirectionSummary[]): CoherenceRatio {
  const weights = shares(directions);
  const terms = directions.map((direction, i) => direction.log_coherence_ratio + Math.log(weights[i]));
  const value = logSumExp(terms);
  const [best, other] = weights[1] > weights[0] ? directions.toReversed() : directions;
  return {
    log_coherence_ratio: value,
    log_coherence_ratio_error: Math.hypot(
      ...directions.map((direction, i) => direction.log_coherence_ratio_error * Math.exp(terms[i] - value)),
    ),
    effective_samples: worth(directions).reduce((sum, size) => sum + size, 0),
    ...judge(
      weightDoubts(best, other),
      ...directions.map(({ failed_waveforms = 0, samples, from }) => failureDoubts(failed_waveforms, samples, from)),
    ),
  };
}
