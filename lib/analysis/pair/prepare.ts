/** Prepares events: each is verified by itself, and then all are brought to one waveform model and one form. */
import type { Event } from '../../event/event.js';
import { remembered } from '../../model/remembered.js';
import { evenly } from '../../model/source/parameters.js';
import { logMeanExp } from '../../model/statistics/statistics.js';
import { doubt, withInherited } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import type { Goal } from '../options.js';
import { alone, ifSampleable } from '../sampler/problem.js';
import { bayesFactorOf, posteriorOf, samplerDoubts } from '../sampler/run.js';
import { sample } from '../sampler/sampler.js';
import { verifyPosterior } from '../verify/posterior.js';
import { fitDoubts, likelihoodsOf, probesOf, sizeOfChange } from '../verify/probes.js';
import { settleForm, withImageTypes, withUnlensedEvidence } from './lensed.js';
import type { Preparation } from './options.js';
import { isExact, type PreparedEvent } from './prepared.js';

/** The event as its file has it, lensed or not. */
export async function verifyEvent(loaded: Event, goal: Goal, analysis: Analysis): Promise<PreparedEvent> {
  const verified = await verifyPosterior(loaded, goal.evaluations, analysis);
  const { event, logWeights, warnings } = verified;
  const offset = logMeanExp(logWeights);
  // Samples of another likelihood leave some of the signal behind, which would pass for a glitch.
  const found = verified.consistent === false ? (event.doubts ?? []) : await fitDoubts(event, verified, analysis);
  const prepared = {
    ...verified,
    logWeights: logWeights.map((value) => value - offset),
    warnings: [...event.warnings, ...warnings],
    doubts: withInherited(found, verified.doubts),
  };
  const { morseFactor } = event.posterior!;
  return morseFactor ? withUnlensedEvidence(prepared, morseFactor, goal, analysis) : prepared;
}

export async function prepareEvent(event: Event, preparation: Preparation, analysis: Analysis): Promise<PreparedEvent> {
  return settleForm(await verifyEvent(event, preparation.goal, analysis), preparation, analysis);
}

/** In ln L, over a posterior. Models that differ by less are one. */
const SAME_MODEL = 0.02;
/** Effective samples of a posterior under another model, unless the preparation is brief. */
const CONVERTED = { size: 3000, error: 0.05 };

const modelOf = ({ waveform: { approximant, flags, modes } }: Event): object => ({ approximant, flags, modes });
export const modelKey = ({ waveform: { approximant, flags, modes } }: Event): string =>
  JSON.stringify([approximant, Object.entries(flags).sort(), modes]);

/** How the waveform settings of `event` depart from those of `other`, in a few words. */
export function modelDifference({ waveform: own }: Event, { waveform: other }: Event): string | undefined {
  if (own.approximant !== other.approximant) return `${own.approximant} against ${other.approximant}`;
  const flags = Object.keys({ ...own.flags, ...other.flags })
    .filter((name) => own.flags[name] !== other.flags[name])
    .map((name) => `${name} ${own.flags[name] ?? 'unset'} against ${other.flags[name] ?? 'unset'}`);
  return [...flags, ...(String(own.modes) === String(other.modes) ? [] : ['other modes'])].join(', ') || undefined;
}

/** The event's posterior and evidence under the waveform model of `earliest`. It keeps its reference frequency. */
async function underModel(
  prepared: PreparedEvent,
  earliest: Event,
  preparation: Preparation,
  analysis: Analysis,
): Promise<PreparedEvent> {
  const event = { ...prepared.event, waveform: { ...prepared.event.waveform, ...modelOf(earliest) } };
  const probes = probesOf(prepared, analysis);
  const [before, after] = [
    await likelihoodsOf(prepared.event, probes, analysis),
    await likelihoodsOf(event, probes, analysis),
  ];
  const changes = after.map((value, i) => value - before[i]);
  if (sizeOfChange(changes) < SAME_MODEL) return prepared;

  const { name, segment, notes } = event;
  const difference = `its waveform settings differ from the earliest event's (${modelDifference(prepared.event, earliest)})`;
  const effectiveSamples = preparation.brief ? preparation.goal.effectiveSamples : CONVERTED.size;
  const goal = { ...preparation.goal, effectiveSamples, error: CONVERTED.error };
  const convert = async (): Promise<PreparedEvent> => {
    const settings = {
      goal,
      start: prepared,
      stage: `${name} under one model`,
      stream: `model ${segment.triggerTime}`,
    };
    const run = await sample(alone(event), settings, analysis);
    const converted = {
      ...prepared,
      event: { ...event, notes: [...notes, `${difference}, so its samples and evidence were made again under those`] },
      ...evenly(posteriorOf(run)),
      ...bayesFactorOf(run),
      lensed: undefined,
      doubts: [...prepared.doubts, ...samplerDoubts('its run under that model', run, name)],
    };
    return settleForm(converted, preparation, analysis);
  };
  return ifSampleable(convert, (cause) => {
    const message = `${difference}, so ln C also compares the two models; we cannot sample it again, as ${cause}`;
    return { ...prepared, doubts: [...prepared.doubts, doubt('waveform-mismatch', message, name)] };
  });
}

/** Recalls or makes a version of image `index`. `steps` name all that leads to it from the image, the last from `original`. */
export type KeepVersion = (
  index: number,
  steps: readonly string[],
  original: PreparedEvent,
  make: () => Promise<PreparedEvent>,
) => Promise<PreparedEvent>;

/** A catalogue matches one event with many, and each version of it is made once. */
const versions = new WeakMap<PreparedEvent, Map<string, Promise<PreparedEvent>>>();

/** Events in order of arrival, all under the earliest one's waveform model, and all lensed if one calls for that. */
export async function matchImages(
  images: readonly PreparedEvent[],
  preparation: Preparation,
  analysis: Analysis,
  keep?: KeepVersion,
): Promise<PreparedEvent[]> {
  const [{ event: earliest }] = images;
  const [matched, steps] = [[...images], images.map((): string[] => [])];
  const change = async (
    i: number,
    step: string,
    make: (image: PreparedEvent) => Promise<PreparedEvent>,
  ): Promise<void> => {
    const image = matched[i];
    steps[i] = [...steps[i], step];
    const made = (): Promise<PreparedEvent> => keep?.(i, steps[i], image, () => make(image)) ?? make(image);
    matched[i] = await remembered(
      remembered(versions, image, () => new Map()),
      step,
      made,
    );
  };
  for (const [i, { event }] of images.entries())
    if (modelDifference(event, earliest))
      await change(i, modelKey(earliest), (image) => underModel(image, earliest, preparation, analysis));
  if (!isExact(matched)) return matched;
  for (const [i, { lensed }] of matched.entries())
    if (!lensed) await change(i, 'lensed', (image) => withImageTypes(image, analysis));
  return matched;
}

export async function prepareImages(
  events: readonly Event[],
  preparation: Preparation,
  analysis: Analysis,
): Promise<PreparedEvent[]> {
  const images: PreparedEvent[] = [];
  for (const event of events) images.push(await prepareEvent(event, preparation, analysis));
  return matchImages(images, preparation, analysis);
}
