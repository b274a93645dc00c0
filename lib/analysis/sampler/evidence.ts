/** The evidence and the posterior weights from the sampler's last batches. */
import { concatenate } from '../../model/source/parameters.js';
import { effectiveSize, logSumExp, maximum, normalise, withUnseenWeight } from '../../model/statistics/statistics.js';
import type { Batch } from './batch.js';

export interface Evidence {
  batches: readonly Batch[];
  /** For those batches' rows, end to end. They sum to the evidence, but for its correction. */
  logWeights: Float64Array;
  logEvidence: number;
  error: number;
  effectiveSamples: number;
}

export const ownWeights = ({ logPosterior, logProposal }: Batch): Float64Array =>
  logPosterior.map((value, i) => value - logProposal[i]);

/** Effective samples for each draw. */
export const efficiency = (batch: Batch): number => effectiveSize(ownWeights(batch)) / batch.size;

/**
 * The error of ln evidence, and its bias. Rows that share sky points are correlated, so moments are taken over such groups.
 *
 * A run that has missed the rare heavy weights has both a low mean and a small spread, and so is also the first to meet its
 * goals. To first order, a mean stopped at a set error falls short by the third central moment over the second.
 */
function uncertainty(
  batches: readonly Batch[],
  shares: readonly number[],
  weights: Float64Array,
): { error: number; shortfall: number } {
  let [variance, third, offset] = [0, 0, 0];
  batches.forEach(({ groups, logPosterior: { length } }, b) => {
    const excess = new Float64Array(groups);
    for (let row = 0; row < length; row++) excess[row % groups] += weights[offset + row] - shares[b] / length;
    for (const value of excess) [variance, third] = [variance + value ** 2, third + value ** 3];
    // Draws outside the prior have zero weight, and add their own scatter.
    variance += shares[b] ** 2 * (1 / length - 1 / batches[b].size);
    offset += length;
  });
  return { error: withUnseenWeight(variance, maximum(weights)), shortfall: variance > 0 ? third / variance : 0 };
}

function pool(batches: readonly Batch[], worth: readonly number[]): Evidence {
  const total = worth.reduce((sum, value) => sum + value, 0);
  const shares = worth.map((value) => value / total);
  const logWeights = concatenate(
    batches.map((batch, b) => ownWeights(batch).map((value) => value + Math.log(shares[b] / batch.size))),
  );
  const { error, shortfall } = uncertainty(batches, shares, normalise(logWeights));
  return {
    batches,
    logWeights,
    logEvidence: logSumExp(logWeights) + shortfall,
    error,
    effectiveSamples: effectiveSize(logWeights),
  };
}

/** The oldest batches, up to `droppable` of them but never the last two, are dropped only if they do more harm than good. */
export function pooledByWorth(batches: readonly Batch[], worth: readonly number[], droppable: number): Evidence {
  let chosen = pool([...batches], worth);
  for (let from = 1; from < batches.length - 1 && from <= droppable; from++) {
    const later = pool(batches.slice(from), worth.slice(from));
    if (later.effectiveSamples > 1.5 * chosen.effectiveSamples) chosen = later;
  }
  return chosen;
}

/**
 * Each batch is an unbiased estimate by itself. Its share is set by the batches before it, since a share that followed
 * its own weights would discount exactly the rare heavy ones.
 */
export function pooledEvidence(batches: readonly Batch[], first: number): Evidence {
  let best = 0;
  const expected = batches.map((_, b) => (best = Math.max(best, b >= first ? efficiency(batches[b - 1]) : 0, 1e-4)));
  const worth = batches.map(({ size }, b) => size * expected[b]);
  return pooledByWorth(batches.slice(first), worth.slice(first), (batches.length - first) / 2);
}

export const evidenceOf = (batch: Batch): Evidence => pool([batch], [1]);
