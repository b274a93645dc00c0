/** Sums, quantiles and resampling of weighted samples. Weights are given as natural logs. */
import type { Random } from './random.js';

export function maximum(values: ArrayLike<number>): number {
  let largest = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > largest) largest = values[i];
  return largest;
}

export function logSumExp(values: ArrayLike<number>): number {
  const largest = maximum(values);
  if (largest === -Infinity) return largest;
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += Math.exp(values[i] - largest);
  return largest + Math.log(sum);
}

export const logMeanExp = (values: ArrayLike<number>): number => logSumExp(values) - Math.log(values.length);

/** The weights, summing to one; all zero if none is positive. */
export function normalise(logWeights: ArrayLike<number>): Float64Array {
  const total = logSumExp(logWeights);
  const weights = new Float64Array(logWeights.length);
  if (total > -Infinity) for (let i = 0; i < weights.length; i++) weights[i] = Math.exp(logWeights[i] - total);
  return weights;
}

/** Kish's (sum w)^2 / sum w^2. */
export function effectiveSize(logWeights: ArrayLike<number>): number {
  const weights = normalise(logWeights);
  let squares = 0;
  for (let i = 0; i < weights.length; i++) squares += weights[i] * weights[i];
  return squares > 0 ? 1 / squares : 0;
}

/**
 * The error of a sum of skewed weights, from the variance that they show. That rests on a few heavy ones, and is too low
 * whenever one of those is missing; so it is given one more, as heavy as the heaviest.
 */
export const withUnseenWeight = (variance: number, heaviest: number): number => Math.sqrt(variance + heaviest ** 2);

/** Standard error of the log of the weights' mean, judged from their spread. */
export function logMeanError(logWeights: ArrayLike<number>): number {
  const count = logWeights.length;
  return count < 2 ? 1 : Math.sqrt(Math.max(0, count / Math.max(1, effectiveSize(logWeights)) - 1) / (count - 1));
}

/** The Pareto shape from which weights are not to be trusted. */
export const HEAVY_TAIL = 0.7;

/**
 * The shape k of a generalised Pareto fit to the largest weights (Vehtari et al., arXiv:1507.02646, with the estimator
 * of Zhang and Stephens 2009). Above 0.7 the weights' mean is not to be trusted. Undefined for under 25 weights.
 */
export function paretoShape(logWeights: ArrayLike<number>): number | undefined {
  const sorted = normalise(logWeights).sort();
  const size = Math.floor(Math.min(sorted.length / 5, 3 * Math.sqrt(sorted.length)));
  if (size < 5) return undefined;
  const threshold = sorted[sorted.length - size - 1];
  const tail = sorted.slice(-size).map((weight) => weight - threshold);
  if (tail[size - 1] === 0) return 0;
  const quartile = Math.max(tail[Math.floor(size / 4 + 0.5) - 1], 1e-100 * tail[size - 1]);
  const shapeAt = (theta: number): number => tail.reduce((sum, x) => sum + Math.log1p(-theta * x), 0) / size;
  const points = 30 + Math.floor(Math.sqrt(size));
  const thetas = Array.from(
    { length: points },
    (_, j) => 1 / tail[size - 1] + (1 - Math.sqrt(points / (j + 0.5))) / (3 * quartile),
  );
  const profile = normalise(
    thetas.map((theta) => {
      const shape = shapeAt(theta);
      return size * (Math.log(-theta / shape) - shape - 1);
    }),
  );
  const shape = shapeAt(thetas.reduce((sum, theta, j) => sum + theta * profile[j], 0));
  return (size * shape + 5) / (size + 10);
}

export function quantiles(values: ArrayLike<number>, probabilities: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return probabilities.map((probability) => {
    const position = probability * (sorted.length - 1);
    const below = Math.floor(position);
    return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
  });
}

export const median = (values: ArrayLike<number>): number => quantiles(values, [0.5])[0];

/** The median and the central 90% interval. */
export interface Interval {
  median: number;
  lower: number;
  upper: number;
}

export function interval(values: ArrayLike<number>): Interval {
  const [median, lower, upper] = quantiles(values, [0.5, 0.05, 0.95]);
  return { median, lower, upper };
}

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - centre) ** 2;
  return Math.sqrt(squares / (values.length - 1));
}

/** `count` indices in proportion to the weights, ascending (systematic resampling). */
export function resample(logWeights: ArrayLike<number>, count: number, random: Random): Uint32Array {
  const weights = normalise(logWeights);
  const last = weights.findLastIndex((weight) => weight > 0);
  const chosen = new Uint32Array(count);
  const offset = random.uniform();
  for (let i = 0, index = 0, reached = weights[0]; i < count; i++) {
    while (reached < (i + offset) / count && index < last) reached += weights[++index];
    chosen[i] = index;
  }
  return chosen;
}
