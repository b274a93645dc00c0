/** GOLUM chained over three or four images: each is tried on the joint posterior of those before it. */
import type { Event } from '../event/event.js';
import { expected } from '../model/errors.js';
import { relativeNames } from '../model/lens/images.js';
import type { PosteriorOdds } from '../model/odds.js';
import { evenly, selectRows, type Samples } from '../model/source/parameters.js';
import type { EventTraces } from '../model/traces.js';
import { judge } from '../model/trust.js';
import { withRunFolder, type Run } from '../store/run.js';
import type { ImageSummary } from '../store/summaries.js';
import {
  arrivalsOf,
  eventNotes,
  openAnalysis,
  openImages,
  outputOf,
  type Analysis,
  type EventInput,
} from './analysis.js';
import { summariseImages } from './lensing-summary.js';
import { oddsBeside } from './odds/beside.js';
import { modelIfWanted, type OddsModel } from './odds/model.js';
import { combine, ratioIn, type CoherenceRatio } from './pair/combine.js';
import { analysePair } from './pair/conclude.js';
import { Direction } from './pair/direction.js';
import { grow } from './pair/growth.js';
import { MULTIPLET_OPTIONS, pairSettings, type MultipletOptions, type PairSettings } from './pair/options.js';
import { imagePriors } from './pair/plan.js';
import { prepareImages } from './pair/prepare.js';
import { isExact, type PreparedEvent } from './pair/prepared.js';
import { decide, refine } from './pair/refine.js';
import { tracesOf } from './quality/traces.js';
import { summariseSource, type SourceSummary } from './sampler/run.js';

/** The set up to and including `event`. */
export interface MultipletStep extends CoherenceRatio {
  event: string;
  refined: boolean;
}

/** The inherited ln C is the whole set's: all lensed, against all unrelated. */
export interface MultipletSummary extends CoherenceRatio, Partial<PosteriorOdds> {
  format_version: 1;
  command: 'multiplet';
  /** In order of arrival. */
  events: string[];
  trigger_times: number[];
  refined: boolean;
  steps: MultipletStep[];
  parameters: SourceSummary;
  /** Every later image against the first. */
  images: ImageSummary[];
  notes: string[];
  warnings: string[];
}

export interface MultipletResult {
  summary: MultipletSummary;
  samples: Samples;
  /** The data and the best signal, for the page. */
  traces?: EventTraces[];
}

interface Link {
  step: MultipletStep;
  samples: Samples;
  warnings: string[];
}

/** Adds the last of `images` to the set of those before it. */
async function extend(
  { step, samples }: Link,
  images: readonly PreparedEvent[],
  { lensing, control, refining, posteriorSamples: size }: PairSettings,
  analysis: Analysis,
): Promise<Link> {
  const image = images.length - 1;
  const { event } = images[image];
  const soFar = { ...images[0], ...evenly(samples), lensed: undefined };
  const direction = new Direction(soFar, images[image], imagePriors(lensing, images, analysis.prior), size, analysis);
  await grow([direction], control, analysis);

  const added = combine([direction.summary()]);
  const ratio = {
    log_coherence_ratio: step.log_coherence_ratio + added.log_coherence_ratio,
    log_coherence_ratio_error: Math.hypot(step.log_coherence_ratio_error, added.log_coherence_ratio_error),
    effective_samples: added.effective_samples,
    ...judge(
      step.doubts,
      added.doubts.map((found) => ({ ...found, message: `adding ${event.name}: ${found.message}` })),
    ),
  };
  // The floor applies to the set, and to what this image adds to it.
  const lower = Math.min(ratio.log_coherence_ratio, added.log_coherence_ratio);
  const decision = decide({ ...ratio, log_coherence_ratio: lower }, images, refining);
  if (decision.refine) {
    const refined = await refine([{ direction }], images, refining, analysis);
    return {
      step: { event: event.name, ...refined.ratio, refined: true },
      samples: refined.posterior.draw(size),
      warnings: decision.warnings,
    };
  }

  const drawn = direction.posterior(size);
  const next = {
    ...selectRows(samples, drawn.indices),
    psi: drawn.samples.psi,
    n_phase: drawn.samples.n_phase,
  } as Samples;
  relativeNames(image).forEach((name, i) => (next[name] = drawn.samples[relativeNames(1)[i]]));
  const warnings = decision.warnings.map((text) => `adding ${event.name}: ${text}`);
  return { step: { event: event.name, ...ratio, refined: false }, samples: next, warnings };
}

async function chain(
  events: readonly Event[],
  settings: PairSettings,
  model: OddsModel | undefined,
  analysis: Analysis,
): Promise<Run & MultipletResult> {
  const images = await prepareImages(events, settings.preparation, analysis);

  // The first two images' own findings are listed below, with the others'.
  const firstTwo = images.slice(0, 2).map((image) => ({ ...image, exact: isExact(images), warnings: [], doubts: [] }));
  const first = await analysePair(firstTwo, settings, analysis);
  const step = { event: events[1].name, ...ratioIn(first.summary), refined: first.summary.refined };
  const links: Link[] = [{ step, samples: first.samples, warnings: first.summary.warnings }];
  for (let count = 3; count <= images.length; count++)
    links.push(await extend(links.at(-1)!, images.slice(0, count), settings, analysis));

  const { step: last, samples } = links.at(-1)!;
  const prepared = images.map(({ event }) => event);
  const summary: MultipletSummary = {
    format_version: 1,
    command: 'multiplet',
    events: events.map(({ name }) => name),
    trigger_times: events.map(({ segment }) => segment.triggerTime),
    ...ratioIn(last),
    ...judge(...images.map(({ doubts }) => doubts), last.doubts),
    refined: last.refined,
    steps: links.map(({ step }, i) => ({
      ...step,
      ...judge(...images.slice(0, i + 2).map(({ doubts }) => doubts), step.doubts),
    })),
    parameters: summariseSource(samples),
    images: summariseImages(samples, events),
    notes: eventNotes(prepared, analysis),
    warnings: [...new Set([...images, ...links].flatMap(({ warnings }) => warnings))],
  };
  const priors = imagePriors(settings.lensing, images, analysis.prior);
  Object.assign(summary, await oddsBeside({ images, summary, samples, priors }, settings, model, analysis));
  const logBayesFactor = images.reduce((sum, image) => sum + image.logBayesFactor, last.log_coherence_ratio);
  const traces = await tracesOf(prepared, samples, analysis);
  return {
    events: prepared,
    summary,
    samples,
    traces,
    logBayesFactor,
    logBayesFactorError: last.log_coherence_ratio_error,
  };
}

/** Are three or four events images of one source? */
export async function multiplet(
  inputs: readonly EventInput[],
  options: MultipletOptions = {},
): Promise<MultipletResult> {
  if (inputs.length < 3 || inputs.length > 4) throw expected('three or four', 'the number of events', inputs.length);
  const analysis = await openAnalysis(options, MULTIPLET_OPTIONS);
  const settings = pairSettings(options);
  const events = await openImages(inputs, analysis);
  const model = await modelIfWanted(options, arrivalsOf(events), analysis);
  const output = outputOf(options, analysis);
  const { summary, samples, traces } = await withRunFolder('multiplet', events, output, () =>
    chain(events, settings, model, analysis),
  );
  return { summary, samples, traces };
}
