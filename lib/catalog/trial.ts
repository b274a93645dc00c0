/** A catalogue's pair while it gets its rounds of samples. */
import type { Analysis } from '../analysis/analysis.js';
import type { OddsBound } from '../analysis/odds/bound.js';
import { combine, symmetricMean } from '../analysis/pair/combine.js';
import { planDirections } from '../analysis/pair/conclude.js';
import { summariesOf, type Direction, type DirectionSummary } from '../analysis/pair/direction.js';
import { growTogether } from '../analysis/pair/growth.js';
import type { PreparedEvent } from '../analysis/pair/prepared.js';
import { InputError } from '../model/errors.js';
import { doubt, judge } from '../model/trust.js';
import type { CatalogPair, Entry } from './journal.js';
import { BATCH_ROWS, GROWTH, type Course, type Policy } from './policy.js';

/** A pair on its way. */
export interface Trial {
  ids: [string, string];
  images: PreparedEvent[];
  directions: Direction[];
  course: Course;
  bound?: OddsBound;
  failure?: string;
}

/** A pair after its rounds. */
export interface Sampled {
  trial: Trial;
  pair: CatalogPair;
}

export const SCREENED = doubt(
  'only-screened',
  'the pair cannot reach the floor, so its value is rough and probably too low; golum pair gives it',
);

function brief(summary: DirectionSummary): CatalogPair['directions'][number] {
  const copy: Partial<DirectionSummary> = { ...summary };
  delete copy.convergence;
  return copy as DirectionSummary;
}

/** The pair as its rounds of samples leave it. Notes in its course whether those are sound, whatever its events' doubts. */
export function unrefined({ images, directions, course }: Trial, stage: CatalogPair['stage']): CatalogPair {
  const [a, b] = images.map(({ event }) => event);
  const summaries = summariesOf(directions);
  if (summaries.length === 0) throw new InputError('no sample of either event is inside the prior of the pair');
  const ratio = combine(summaries);
  course.sampled = { log_coherence_ratio: ratio.log_coherence_ratio, sound: ratio.reliable };
  return {
    format_version: 1,
    events: [a.name, b.name],
    ...ratio,
    ...judge(images[0].doubts, images[1].doubts, stage === 'screened' ? [SCREENED] : ratio.doubts),
    stage,
    log_coherence_ratio_ceiling: course.rounds.at(-1)!.ceiling,
    symmetric_log_coherence_ratio: symmetricMean(summaries),
    directions: summaries.map(brief),
    warnings: [],
  };
}

export const failed = ({ ids, images }: Trial, message: string): Entry => ({
  ids,
  failure: `${images.map(({ event }) => event.name).join(' and ')}: ${message}`,
});

export const directionsOf = (
  images: PreparedEvent[],
  posteriorSamples: number,
  policy: Policy,
  lane: Analysis,
): Direction[] => planDirections(images, { ...policy.pairSettings('never'), posteriorSamples }, lane);

export const growFor = (round: number, group: Direction[], policy: Policy, lane: Analysis): Promise<void> =>
  growTogether(group, policy.settings.screenSamples * GROWTH ** round, BATCH_ROWS, lane);
