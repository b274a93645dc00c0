/** Symmetric GOLUM, from two prepared events to their coherence ratio and joint samples. */
import type { Event } from '../../event/event.js';
import { InputError } from '../../model/errors.js';
import type { PosteriorOdds } from '../../model/odds.js';
import { joinRows, rowCount, selectRows, type Samples, type Single } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import type { EventTraces } from '../../model/traces.js';
import { judge } from '../../model/trust.js';
import type { LensingSummary } from '../../store/summaries.js';
import { eventNotes, type Analysis } from '../analysis.js';
import { summariseLensing } from '../lensing-summary.js';
import { combine, shares, symmetricMean, type CoherenceRatio } from './combine.js';
import { Direction, type DirectionSummary } from './direction.js';
import { grow } from './growth.js';
import type { PairSettings } from './options.js';
import { imagePriors } from './plan.js';
import { isExact, type PreparedEvent } from './prepared.js';
import { decide, refine, type Refinement, type RefinementSummary } from './refine.js';
import { singleOf } from './single.js';

export interface PairSummary extends CoherenceRatio, LensingSummary, Partial<PosteriorOdds> {
  format_version: 1;
  command: 'pair';
  /** The earlier event first. */
  events: [string, string];
  trigger_times: [number, number];
  /** The paper's plain mean of the directions, unrefined. */
  symmetric_log_coherence_ratio: number;
  refined: boolean;
  /** The main run, and then the check from the other direction if there was one. */
  refinement?: RefinementSummary[];
  /** Whether the first image may be of any type. In the low-latency form it is of type I. */
  exact: boolean;
  /** In the exact form: the posterior probability that each event is a type II image. */
  type_ii_probability?: [number, number];
  /** Before any refinement. */
  directions: DirectionSummary[];
  notes: string[];
  warnings: string[];
}

export interface PairResult {
  summary: PairSummary;
  /** Equally weighted: the source as the earlier image sees it, and the lensing parameters. */
  samples: Samples;
  singles: Single[];
  /** The data and the best signal, for the page. */
  traces?: EventTraces[];
}

export function planDirections(
  images: readonly PreparedEvent[],
  { starts, lensing, posteriorSamples }: PairSettings,
  analysis: Analysis,
): Direction[] {
  const priors = imagePriors(lensing, images, analysis.prior);
  return starts.map((start) => new Direction(images[start], images[1 - start], priors, posteriorSamples, analysis));
}

function frameWarnings([a, b]: readonly Event[]): string[] {
  if (a.waveform.referenceFrequency === b.waveform.referenceFrequency) return [];
  return [
    `${a.name} and ${b.name} have different reference frequencies; each joint sample's spin angles and phase keep that of the event it came from`,
  ];
}

export function pooledPosterior(
  directions: readonly Direction[],
  weights: readonly number[],
  size: number,
  seed: number,
): Samples {
  const counts = weights.map((weight, i) =>
    i === 0 ? Math.round(size * weight) : size - Math.round(size * weights[0]),
  );
  const pooled = joinRows(
    directions.flatMap((direction, i) => (counts[i] > 0 ? [direction.posterior(counts[i]).samples] : [])),
  );
  return selectRows(pooled, new Random(seed, 'shuffle').permutation(rowCount(pooled)));
}

function typeIIProbabilities({ n_phase, delta_n }: Samples): [number, number] {
  const share = (morse: Float64Array): number => morse.filter((n) => n % 1 !== 0).length / morse.length;
  return [share(n_phase), share(n_phase.map((n, row) => n + delta_n[row]))];
}

/** Those that have a sample inside the prior, with their summaries. */
export const startsOf = (directions: readonly Direction[]): { direction: Direction; summary: DirectionSummary }[] =>
  directions.filter(({ hasWeight }) => hasWeight).map((direction) => ({ direction, summary: direction.summary() }));

/** The result from directions that have been grown. Unless its refinement is `made`, it is refined if the settings call for it. */
export async function concludePair(
  images: readonly PreparedEvent[],
  all: readonly Direction[],
  { nested, refining, posteriorSamples: size }: PairSettings,
  analysis: Analysis,
  made?: Refinement,
): Promise<PairResult> {
  const events = images.map(({ event }) => event);
  const directions = all.filter(({ hasWeight }) => hasWeight);
  if (directions.length === 0) {
    throw new InputError(
      `${events[0].file} and ${events[1].file}: none of the samples used is inside the prior; use more, or widen --prior`,
    );
  }
  if (nested) for (const direction of directions) await direction.sampleNested(nested.livePoints);
  const starts = startsOf(directions);
  const summaries = starts.map(({ summary }) => summary);
  const ratio = combine(summaries);
  const decision = decide(ratio, images, refining);
  const refinement = made ?? (decision.refine ? await refine(starts, images, refining, analysis) : undefined);
  const samples =
    refinement?.posterior.draw(size) ?? pooledPosterior(directions, shares(summaries), size, analysis.seed);
  const exact = isExact(images);
  return {
    samples,
    singles: images.map((image) => singleOf(image, analysis)),
    summary: {
      format_version: 1,
      command: 'pair',
      events: [events[0].name, events[1].name],
      trigger_times: [events[0].segment.triggerTime, events[1].segment.triggerTime],
      ...(refinement?.ratio ?? ratio),
      ...judge(...images.map(({ doubts }) => doubts), (refinement?.ratio ?? ratio).doubts),
      symmetric_log_coherence_ratio: symmetricMean(summaries),
      refined: refinement !== undefined,
      ...(refinement && { refinement: refinement.runs }),
      exact,
      ...(exact && { type_ii_probability: typeIIProbabilities(samples) }),
      directions: summaries,
      ...summariseLensing(samples, 1),
      notes: eventNotes(events, analysis),
      warnings: [
        ...[analysis, ...images].flatMap(({ warnings }) => warnings),
        ...frameWarnings(events),
        ...decision.warnings,
      ],
    },
  };
}

export async function analysePair(
  images: readonly PreparedEvent[],
  settings: PairSettings,
  analysis: Analysis,
): Promise<PairResult> {
  const directions = planDirections(images, settings, analysis);
  await grow(directions, settings.control, analysis);
  return concludePair(images, directions, settings, analysis);
}
