/** How high a pair's ln C could be, while its directions have few samples. */
import { deepestShortfall, ENOUGH_SAMPLES } from './combine.js';
import type { Direction } from './direction.js';

/** With fewer samples inside the prior than this, a direction says nothing. */
const TOO_FEW = 24;
/** Infinity, as JSON can hold it. */
const UNKNOWN = Number.MAX_VALUE;

/**
 * How far the better direction's ln C may fall short of the truth. Samples that miss the joint posterior lose a share
 * of the fainter event's ln B, and the fewer of them count, the further they have missed. The constants are empirical:
 * bench/catalog-screening.ts holds them to lensed pairs, and bench/validation/ceilings.ts to real ones.
 */
const allowance = (effectiveSamples: number, logBayesFactor: number): number =>
  0.5 + Math.max(12, 6 + 0.4 * logBayesFactor) / Math.sqrt(effectiveSamples);

/** In ln C. Matches that no sample meets have been poor ones, so they alone do not keep a pair above the usual floor. */
const BEST_HIDDEN_MATCH = -1;

/**
 * The same for a guided refinement that is under way, whose samples reach the tails of both events. `sampled` is the higher
 * of the directions' values, and `fainter` the lower of the events' ln B.
 */
export function ceilingWhileRefining(
  logRatio: number,
  effectiveSamples: number,
  sampled: number,
  fainter: number,
): number {
  const own = Math.max(logRatio, sampled - 2) + 0.3 + 6 / Math.sqrt(effectiveSamples);
  return effectiveSamples < ENOUGH_SAMPLES
    ? Math.max(own, Math.min(logRatio + deepestShortfall(fainter), BEST_HIDDEN_MATCH))
    : own;
}

/** The highest that the pair's true ln C could be, as far as the samples used so far can tell. */
export function ceiling(directions: readonly Direction[]): number {
  const fainter = Math.min(...directions.map(({ to }) => to.logBayesFactor));
  const starved = directions.every(({ effectiveSamples }) => effectiveSamples < ENOUGH_SAMPLES);
  const limits = directions.map((direction, i) => {
    const count = direction.logWeights.filter(Number.isFinite).length;
    if (count < TOO_FEW && direction.used < direction.available) return UNKNOWN;
    const own = direction.logRatio() + (count > 0 ? allowance(direction.effectiveSamples, fainter) : 0);
    // A match can lie in the tails of both posteriors. Starved weights hide it, and so do even ones of the other event as noise.
    const other = starved || direction.seesOnlyNoise ? directions[1 - i]?.logRatio() : undefined;
    return Math.max(own, Math.min((other ?? -Infinity) + deepestShortfall(fainter), BEST_HIDDEN_MATCH));
  });
  return Math.max(...limits, -UNKNOWN);
}
