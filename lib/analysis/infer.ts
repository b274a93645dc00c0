/** Single-event parameter estimation from strain, unlensed or with a Morse factor. */
import { join } from 'node:path';
import type { Event } from '../event/event.js';
import type { ImageType } from '../model/lens/images.js';
import { SWITCH, withDefaults, type OptionTable } from '../model/options.js';
import { evenly, type Samples } from '../model/source/parameters.js';
import type { EventTraces } from '../model/traces.js';
import { judge, type Judgement } from '../model/trust.js';
import { withRunFolder, type Output, type Run, type Workplace } from '../store/run.js';
import {
  eventNotes,
  fromStrain,
  openAnalysis,
  openEvent,
  outputOf,
  type Analysis,
  type EventInput,
} from './analysis.js';
import { chooseSegment, type ChosenSegment, type Survey } from './choose-segment.js';
import { goalOf, SAMPLER_OPTIONS, type Goal, type SamplerOptions } from './options.js';
import { tracesOf } from './quality/traces.js';
import { alone } from './sampler/problem.js';
import { sampleResumably } from './sampler/resume.js';
import {
  bayesFactorOf,
  edgeWarnings,
  imageTypes,
  posteriorOf,
  samplerDoubts,
  samplerSummary,
  summariseSource,
  withLikelihoods,
  type SamplerSummary,
  type SourceSummary,
} from './sampler/run.js';
import { vouchFor } from './verify/posterior.js';
import { fitDoubts } from './verify/probes.js';

/** Below this ln B, there is little sign of a signal. */
export const FAINT = 3;

export interface InferOptions extends SamplerOptions {
  /** Also sample the Morse factor, `n_phase`. */
  lensed?: boolean;
}

export const INFER_OPTIONS = {
  ...SAMPLER_OPTIONS,
  lensed: { ...SWITCH, default: false, help: 'Also sample the Morse factor' },
} satisfies OptionTable<InferOptions>;

export interface InferSettings {
  goal: Goal;
  lensed: boolean;
}

export const inferSettings = (options: InferOptions): InferSettings => ({
  goal: goalOf(options),
  lensed: withDefaults(INFER_OPTIONS, options).lensed,
});

export interface InferSummary extends SamplerSummary, Judgement {
  format_version: 1;
  command: 'infer';
  events: [string];
  lensed: boolean;
  /** If the event gave no duration: that, and each end of the band that it left open. */
  chosen?: ChosenSegment;
  parameters: SourceSummary;
  /** If lensed: posterior probabilities. */
  image_type?: Record<ImageType, number>;
  /**
   * If lensed. Types I and III differ by a turn of the polarisation and cannot be told apart. A type that no sample has is
   * given half a sample, so the factor is then a bound.
   */
  log_bayes_factors?: { II_over_I: number; II_over_III: number; lensed_over_unlensed: number };
  notes: string[];
  warnings: string[];
}

export interface InferResult {
  summary: InferSummary;
  samples: Samples;
  /** The event with its new posterior, ready for `pair`. */
  event: Event;
  /** The data and the best signal, for the page. */
  traces?: EventTraces[];
}

function typeFactors(samples: Samples, [one, two, three]: readonly number[]): InferSummary['log_bayes_factors'] {
  if (two === 0 || one + three === 0) return undefined;
  const floor = 0.5 / samples.n_phase.length;
  const share = Math.min(1 - floor, Math.max(floor, imageTypes(samples).II));
  const unlensed = (1 - share) / (one + three);
  const factor = Math.log(share / two / unlensed);
  return { II_over_I: factor, II_over_III: factor, lensed_over_unlensed: -Math.log(unlensed) };
}

async function sampleEvent(
  { event, chosen, start, evaluations }: Survey,
  { goal, lensed }: InferSettings,
  place: Workplace | undefined,
  analysis: Analysis,
): Promise<Run & InferResult> {
  const { morseFactor } = analysis.prior.lensing;
  const problem = alone(event, lensed ? morseFactor : undefined);
  const settings = {
    goal: { ...goal, evaluations: goal.evaluations - evaluations },
    start,
    stage: `Sampling ${event.name}`,
    stream: start ? 'infer after survey' : 'infer',
  };
  const own = await sampleResumably(problem, settings, place?.checkpoints, analysis);
  const run = { ...own, evaluations: evaluations + own.evaluations };
  const samples = await withLikelihoods(posteriorOf(run), problem, analysis);
  if (!lensed) delete samples.n_phase;

  const faint =
    run.logBayesFactor < FAINT
      ? [`${event.name}: ln B is ${run.logBayesFactor.toFixed(1)}: there is little sign of a signal near trigger_time`]
      : [];
  const summary: InferSummary = {
    format_version: 1,
    command: 'infer',
    events: [event.name],
    ...samplerSummary(run),
    ...judge(await fitDoubts(event, evenly(samples), analysis), samplerDoubts('its run', run, event.name)),
    lensed,
    ...(chosen && { chosen }),
    parameters: summariseSource(samples),
    ...(lensed && { image_type: imageTypes(samples), log_bayes_factors: typeFactors(samples, morseFactor) }),
    notes: eventNotes([event], analysis),
    warnings: [...analysis.warnings, ...event.warnings, ...faint, ...edgeWarnings(samples, analysis)],
  };
  const posterior = {
    file: place ? join(place.out, 'result.json') : event.file,
    samples,
    ...bayesFactorOf(run),
    unconverged: !run.converged || undefined,
    doubts: summary.doubts,
    logLikelihoodRatios: samples.log_likelihood,
    priors: analysis.prior.source.describe(event.segment.triggerTime),
    morseFactor: lensed ? [...morseFactor] : undefined,
  };
  const inferred = { ...event, posterior };
  vouchFor(inferred);
  const metaData = { converged: run.converged, doubts: summary.doubts };
  const traces = await tracesOf([event], samples, analysis);
  return { summary, samples, traces, event: inferred, events: [event], ...bayesFactorOf(run), metaData };
}

/** `event` is as `analysis` reads its file: if it has `unstated` settings, it is read again with those that suit it. */
export async function inferEvent(
  event: Event,
  settings: InferSettings,
  output: Output,
  analysis: Analysis,
): Promise<InferResult> {
  const survey = await chooseSegment(event, settings.goal, analysis);
  return withRunFolder('infer', [survey.event], output, (place) => sampleEvent(survey, settings, place, analysis));
}

/** An event's posterior and evidence, from its strain. */
export async function infer(input: EventInput, options: InferOptions = {}): Promise<InferResult> {
  const analysis = fromStrain(await openAnalysis(options, INFER_OPTIONS));
  const [settings, output] = [inferSettings(options), outputOf(options, analysis)];
  // An event in memory may no longer be what its file gives.
  const opened = await openEvent(typeof input === 'string' ? input : { ...input, unstated: undefined }, analysis);
  const { summary, samples, event, traces } = await inferEvent(opened, settings, output, analysis);
  return { summary, samples, event, traces };
}
