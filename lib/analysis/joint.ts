/** Joint parameter estimation of two to four images from strain alone: the standard that GOLUM is judged against. */
import type { Event } from '../event/event.js';
import { sharedWaveform } from '../event/waveform.js';
import { expected } from '../model/errors.js';
import { IMAGE_TYPES, onlyType, type ImageType, type Parametrisation } from '../model/lens/images.js';
import type { PosteriorOdds } from '../model/odds.js';
import { oneOf, withDefaults, type OptionTable } from '../model/options.js';
import { evenly, type Samples, type Single } from '../model/source/parameters.js';
import type { EventTraces } from '../model/traces.js';
import { judge, type Judgement } from '../model/trust.js';
import type { Checkpoints } from '../store/checkpoint.js';
import { withRunFolder, type Run } from '../store/run.js';
import type { ImageSummary, LensingSummary } from '../store/summaries.js';
import {
  arrivalsOf,
  eventNotes,
  fromStrain,
  openAnalysis,
  openImages,
  outputOf,
  type Analysis,
  type EventInput,
} from './analysis.js';
import { summariseImages, summariseLensing } from './lensing-summary.js';
import { oddsBeside } from './odds/beside.js';
import { modelIfWanted, type OddsModel } from './odds/model.js';
import { WITH_ODDS_OPTIONS, type WithOddsOptions } from './odds/options.js';
import { goalOf, PARAMETERS_OPTION, SAMPLER_OPTIONS, type Goal, type SamplerOptions } from './options.js';
import { modelDifference } from './pair/prepare.js';
import type { PreparedEvent } from './pair/prepared.js';
import { ratioOfRun } from './pair/refine.js';
import { singleOf } from './pair/single.js';
import { tracesOf } from './quality/traces.js';
import { reachOf, alone, type Problem } from './sampler/problem.js';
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
import type { SamplerResult } from './sampler/result.js';
import { fitDoubts } from './verify/probes.js';

export interface JointOptions extends SamplerOptions, WithOddsOptions {
  /** How later images are described. Default `relative`. */
  parameters?: Parametrisation;
  /** Fixes the earliest image's type. `I` is what low-latency GOLUM estimates. */
  firstImage?: ImageType;
}

export const JOINT_OPTIONS = {
  ...SAMPLER_OPTIONS,
  ...WITH_ODDS_OPTIONS,
  parameters: PARAMETERS_OPTION,
  firstImage: { ...oneOf(...IMAGE_TYPES), help: "Fix the earliest image's type [any]" },
} satisfies OptionTable<JointOptions>;

/** The inherited lensing parameters are the second image's. */
export interface JointSummary extends SamplerSummary, LensingSummary, Judgement, Partial<PosteriorOdds> {
  format_version: 1;
  command: 'joint';
  /** In order of arrival. */
  events: string[];
  trigger_times: number[];
  log_coherence_ratio: number;
  log_coherence_ratio_error: number;
  /** Each event alone, unlensed. */
  single: (SamplerSummary & { event: string })[];
  parameters: SourceSummary;
  /** Of the first image. */
  image_type: Record<ImageType, number>;
  /** Every later image against the first. */
  images: ImageSummary[];
  notes: string[];
  warnings: string[];
}

export interface JointResult {
  summary: JointSummary;
  samples: Samples;
  singles?: Single[];
  /** The data and the best signal, for the page. */
  traces?: EventTraces[];
}

const modelNotes = (events: readonly Event[]): string[] =>
  events.flatMap((event) => {
    const difference = modelDifference(event, events[0]);
    return difference
      ? `${event.name}: the earliest event's waveform settings are used in place of its own (${difference})`
      : [];
  });

async function sampleJointly(
  events: readonly Event[],
  { goal, parameters, firstMorse }: { goal: Goal } & Pick<Problem, 'parameters' | 'firstMorse'>,
  model: OddsModel | undefined,
  checkpoints: Checkpoints | undefined,
  analysis: Analysis,
): Promise<Run & JointResult> {
  const waveform = sharedWaveform(events);

  // Only their evidences are needed, under the same waveform model, and together they should add no more than the error.
  const singles: SamplerResult[] = [];
  const images: PreparedEvent[] = [];
  const singleGoal = {
    ...goal,
    effectiveSamples: Math.min(500, goal.effectiveSamples),
    error: goal.error / Math.sqrt(events.length),
  };
  for (const [image, event] of events.entries()) {
    const settings = { goal: singleGoal, stage: `Sampling ${event.name} alone`, stream: `single-${image}` };
    const single = await sampleResumably({ ...alone(event), waveform }, settings, checkpoints, analysis);
    const own = evenly(posteriorOf(single));
    // An event's own fit, since the joint one leaves a residual wherever the events are unrelated.
    const doubts = [
      ...(await fitDoubts({ ...event, waveform }, own, analysis)),
      ...samplerDoubts('its run alone', single, event.name),
    ];
    images.push({ event, ...own, ...bayesFactorOf(single), warnings: [], doubts });
    singles.push(single);
  }

  const problem = { events, waveform, parameters, firstMorse, reach: reachOf(singles) };
  const settings = { goal, stage: 'Sampling the images together', stream: 'joint' };
  const run = await sampleResumably(problem, settings, checkpoints, analysis);
  const samples = await withLikelihoods(posteriorOf(run), problem, analysis);
  const summary: JointSummary = {
    format_version: 1,
    command: 'joint',
    events: events.map(({ name }) => name),
    trigger_times: events.map(({ segment }) => segment.triggerTime),
    ...samplerSummary(run),
    converged: [run, ...singles].every(({ converged }) => converged),
    ...judge(...images.map(({ doubts }) => doubts), samplerDoubts('the joint run', run)),
    ...ratioOfRun(run, images),
    single: singles.map((single, image) => ({ event: events[image].name, ...samplerSummary(single) })),
    parameters: summariseSource(samples),
    image_type: imageTypes(samples),
    ...summariseLensing(samples, 1),
    images: summariseImages(samples, events),
    notes: [...eventNotes(events, analysis), ...modelNotes(events)],
    warnings: [...[analysis, ...events].flatMap(({ warnings }) => warnings), ...edgeWarnings(samples, analysis)],
  };
  const set = { images, summary, samples, priors: { firstMorse, reversePrior: 'consistent' as const } };
  Object.assign(summary, await oddsBeside(set, { refining: { when: 'auto', goal } }, model, analysis, false));
  const kept = images.map((image) => singleOf(image, analysis));
  const traces = await tracesOf(events, samples, analysis);
  return { events, summary, samples, traces, singles: kept, ...bayesFactorOf(run), morseFactor: firstMorse };
}

/** Joint inference of two to four images, from strain alone. */
export async function joint(inputs: readonly EventInput[], options: JointOptions = {}): Promise<JointResult> {
  if (inputs.length < 2 || inputs.length > 4) throw expected('two to four', 'the number of events', inputs.length);
  const analysis = fromStrain(await openAnalysis(options, JOINT_OPTIONS));
  const { parameters, firstImage } = withDefaults(JOINT_OPTIONS, options);
  const firstMorse = firstImage ? onlyType(firstImage) : analysis.prior.lensing.morseFactor;
  const settings = { goal: goalOf(options), parameters, firstMorse };
  const events = await openImages(inputs, analysis);
  const model = await modelIfWanted(options, arrivalsOf(events), analysis);
  const { summary, samples, singles, traces } = await withRunFolder(
    'joint',
    events,
    outputOf(options, analysis),
    (place) => sampleJointly(events, settings, model, place?.checkpoints, analysis),
  );
  return { summary, samples, singles, traces };
}
