/** What a run of the sampler is given, and what it gives. */
import { joinRows, selectRows, type Samples, type WeightedSamples } from '../../model/source/parameters.js';
import type { Random } from '../../model/statistics/random.js';
import { normalise, paretoShape, resample } from '../../model/statistics/statistics.js';
import { DRAWS_PER_ROW } from '../../engine/marginal.js';
import type { Goal } from '../options.js';
import type { Batch, Evaluator } from './batch.js';
import type { Evidence } from './evidence.js';
import type { Guide } from './guide.js';

/** Keeps each batch, and gives it back in a later run. The sampler's state follows from its batches alone. */
export type Checkpoint = (round: number, compute: () => Promise<Batch>) => Promise<Batch>;

export interface SamplerSettings {
  goal: Goal;
  /** Samples near which the posterior is expected, with weights towards it, however uneven. By default, the prior. */
  start?: WeightedSamples;
  /** For a pair. The run draws from it for as long as that is the cheaper way to the goal, and then starts from those draws. */
  guide?: Guide;
  /** Asked after each batch that counts and leaves the goal unmet. True ends the run. */
  givesUp?: (found: Pick<Evidence, 'logEvidence' | 'effectiveSamples'>) => boolean;
  /** Whether a first batch that meets the goal is the result. It is unbiased, but has not looked beyond the start. */
  atOnce?: boolean;
  /** Names the run in progress reports. */
  stage: string;
  /** With the seed, sets the random numbers. */
  stream: string;
  checkpoint?: Checkpoint;
}

/** How a run ended: at its goal, at its limit on evaluations, or as its settings gave up. */
export type Ending = 'converged' | 'exhausted' | 'abandoned';

export interface SamplerResult {
  /** Against noise. */
  logBayesFactor: number;
  error: number;
  effectiveSamples: number;
  paretoShape: number;
  evaluations: number;
  converged: boolean;
  abandoned: boolean;
  /** Of the draws that count towards the result: how many there were, and for how many no waveform could be made. */
  counted: number;
  failed: number;
  /** The share of the posterior in which that image is more than so many seconds from its trigger. */
  shareBeyond(image: number, seconds: number): number;
  /** Equally weighted, in random order. */
  draw(count: number): Samples;
}

/** The effective samples still to be found. */
export const shortfallOf = (found: Evidence, goal: Goal): number =>
  Math.max(goal.effectiveSamples, found.effectiveSamples * (found.error / goal.error) ** 2) - found.effectiveSamples;

/** `random` gives the same stream whenever it is called. */
export function resultOf(
  found: Evidence,
  ending: Ending,
  evaluations: number,
  evaluator: Evaluator,
  random: () => Random,
): SamplerResult {
  return {
    logBayesFactor: found.logEvidence,
    error: found.error,
    effectiveSamples: found.effectiveSamples,
    paretoShape: paretoShape(found.logWeights) ?? 1,
    evaluations,
    converged: ending === 'converged',
    abandoned: ending === 'abandoned',
    counted: found.logWeights.length,
    failed: found.batches.reduce((sum, { terms }) => sum + terms.filter((count) => count < 0).length, 0),
    shareBeyond(image, seconds) {
      const weights = normalise(found.logWeights);
      let [share, row] = [0, 0];
      for (const { draws } of found.batches) {
        const times = draws[`time_${image}`];
        for (let i = 0; i < times.length; i += DRAWS_PER_ROW, row++)
          if (Math.abs(times[i]) > seconds) share += weights[row];
      }
      return share;
    },
    draw(count) {
      const stream = random();
      const rows = resample(found.logWeights, count, stream);
      let end = 0;
      const parts = found.batches.map((batch) => {
        const offset = end;
        end += batch.logPosterior.length;
        return evaluator.samples(
          batch,
          rows.filter((row) => row >= offset && row < end).map((row) => row - offset),
        );
      });
      return selectRows(joinRows(parts), stream.permutation(count));
    },
  };
}
