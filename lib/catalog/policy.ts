/**
 * How much a pair deserves. Every decision rests on that pair's own numbers, never on the rest of the catalogue: so
 * added events, shards and resumed runs all give one table, and a background is ranked as the foreground is.
 */
import type { Analysis } from '../analysis/analysis.js';
import type { CoherenceRatio } from '../analysis/pair/combine.js';
import { pairSettings, type PairSettings, type Refining } from '../analysis/pair/options.js';
import { suitsSketches } from '../analysis/sampler/sketch.js';
import type { Stage } from '../store/pairs-table.js';
import { keyOf } from '../store/stored.js';
import { analysisKey, type CatalogSettings } from './options.js';

/** Each round has this many times the samples of the one before. */
export const GROWTH = 4;
/** Fewer than a lone pair's, as many tables are made at once. */
export const BATCH_ROWS = 512;
/** Effective samples for each of an event's. With fewer, a guided refinement is cheaper than another round. */
const WORTH_A_ROUND = 0.3;

/** What a pair's course depended on, from which a later run can tell whether its own settings would change it. */
export interface Course {
  /** After each round of samples: the ceiling, and the effective samples of both directions. */
  rounds: { ceiling: number; effective_samples: number }[];
  /** Whether the last round used every sample. */
  exhausted: boolean;
  /** Present if an event fails its check, so that the pair cannot be refined. */
  unrefinable?: true;
  /** The value from those rounds, and whether their weights are sound. */
  sampled?: { log_coherence_ratio: number; sound: boolean };
  /** The key of the settings for refinement, if it was called for. */
  refinement?: string;
  /** The ceiling after each batch of that refinement, if it had a guide; and whether the last made it give up. */
  checks?: { ceilings: number[]; gaveUp: boolean };
  /** The settings for refinement, if the odds could matter and so depend on them. */
  oddsRefinement?: string;
  /** The joint samples that were saved, if any. */
  saved?: number;
}

type Staged = CoherenceRatio & { stage: Stage };

export class Policy {
  /** Stands for the settings that change every pair. */
  readonly key: string;
  private readonly guided: boolean;

  constructor(
    readonly settings: CatalogSettings,
    analysis: Analysis,
    /** Stands for the model of the odds. */
    oddsKey?: string,
  ) {
    this.guided = suitsSketches(analysis.prior.source);
    this.key = keyOf(
      analysisKey(analysis),
      settings.exact,
      settings.lowLatency,
      settings.parameters,
      settings.screenSamples,
      oddsKey,
    );
  }

  /** Whether a pair with this ceiling gets no more samples. */
  drops(ceiling: number): boolean {
    const { floor, threshold, strictFloor } = this.settings;
    return ceiling < (strictFloor ? floor : Math.min(floor, threshold));
  }

  private mayRefine(ceiling: number): boolean {
    return this.settings.refine === 'auto' && ceiling >= this.settings.refineFloor;
  }

  /** What follows the first `count` rounds. */
  next({ rounds, exhausted, unrefinable }: Course, count = rounds.length): 'more' | 'drop' | 'conclude' | 'refine' {
    const { targetEss, screenSamples } = this.settings;
    const { ceiling, effective_samples } = rounds[count - 1];
    if (this.drops(ceiling)) return 'drop';
    if (effective_samples >= targetEss || (exhausted && count === rounds.length)) return 'conclude';
    const starved = effective_samples < WORTH_A_ROUND * screenSamples * GROWTH ** (count - 1);
    return starved && this.guided && !unrefinable && this.mayRefine(ceiling) ? 'refine' : 'more';
  }

  /** The key of the refinement that the pair calls for, if it calls for one. */
  refinement(course: Course): string | undefined {
    const next = this.next(course);
    const unsound = next === 'conclude' && !course.sampled?.sound && this.mayRefine(course.rounds.at(-1)!.ceiling);
    return next === 'refine' || unsound ? `${this.settings.refineEss} ${this.settings.maxEvaluations}` : undefined;
  }

  get oddsRefinement(): string {
    const { refine, refineEss, maxEvaluations } = this.settings;
    return `${refine} ${refineEss} ${maxEvaluations}`;
  }

  isCandidate({ log_coherence_ratio, stage }: Staged): boolean {
    return stage !== 'screened' && log_coherence_ratio >= this.settings.threshold;
  }

  pairSettings(refine: Refining['when']): PairSettings {
    const { parameters, posteriorSamples, refineEss, maxEvaluations } = this.settings;
    const goal = { targetEss: refineEss, targetError: 1 / Math.sqrt(refineEss), maxEvaluations };
    return pairSettings({ parameters, posteriorSamples, ...goal, refine, refineFloor: -Infinity });
  }

  /** Whether these settings would take the pair the same way. */
  accepts(course: Course, pair: Staged): boolean {
    const steps = course.rounds.map((_, round) => this.next(course, round + 1));
    const [last, { ceilings = [], gaveUp = false } = {}] = [steps.pop(), course.checks];
    return (
      last !== 'more' &&
      (last === 'drop' || gaveUp) === (pair.stage === 'screened') &&
      ceilings.every((ceiling, i) => this.drops(ceiling) === (gaveUp && i === ceilings.length - 1)) &&
      steps.every((step) => step === 'more') &&
      this.refinement(course) === course.refinement &&
      (course.oddsRefinement ?? this.oddsRefinement) === this.oddsRefinement &&
      (this.isCandidate(pair) ? this.settings.posteriorSamples : undefined) === course.saved
    );
  }
}
