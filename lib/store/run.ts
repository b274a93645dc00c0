/** What a finished analysis leaves in its folder: `summary.json`, and the samples as `result.json` for bilby. */
import { join } from 'node:path';
import { describeCalibration } from '../event/calibration.js';
import type { Event } from '../event/event.js';
import { hashInputs, inputPaths } from '../event/inputs.js';
import type { Prior } from '../event/prior.js';
import { formatBilbyResult } from '../formats/results/bilby-writer.js';
import { logNoiseEvidence } from '../model/detectors/segment.js';
import { relativeNames } from '../model/lens/images.js';
import { describeLensing } from '../model/priors/lensing.js';
import { PARAMETERS, type Samples, type Single } from '../model/source/parameters.js';
import type { EventTraces } from '../model/traces.js';
import { writeAtomically } from './atomic.js';
import { Checkpoints } from './checkpoint.js';
import { eventFileNames, likelihoodMetaData, writeEventFile } from './event-file.js';
import { elsewhere, holdFolder, saveInto, type Placing } from './hold.js';
import { writeSummary } from './stored.js';
import { Inputs, type Claim } from './survey.js';
import { packageVersion } from './version.js';

export interface Run {
  /** In order of arrival. */
  events: readonly Event[];
  summary: { command: string };
  samples: Samples;
  /** Of all the data together, against noise. */
  logBayesFactor: number;
  logBayesFactorError: number;
  /** The first image's Morse prior, where the samples have `n_phase`. */
  morseFactor?: readonly number[];
  metaData?: Record<string, unknown>;
  singles?: readonly Single[];
  traces?: readonly EventTraces[];
}

/** Where a command's run goes, and what it records of how it was made. */
export interface Output {
  /** Nothing is written without it. */
  out?: string;
  placing: Placing;
  prior: Prior;
  /** The files that options name, which no run replaces. */
  inputs: string[];
  seed: number;
  /** The options as they were given. */
  settings: object;
}

async function writeRun(folder: string, run: Run, { prior, seed, settings }: Output): Promise<void> {
  const { events, samples, morseFactor = prior.lensing.morseFactor } = run;
  if (run.singles)
    await writeAtomically(join(folder, 'singles.json'), JSON.stringify({ format_version: 1, events: run.singles }));
  if (run.traces)
    await writeAtomically(join(folder, 'traces.json'), JSON.stringify({ format_version: 1, traces: run.traces }));
  const triggers = events.map(({ segment }) => segment.triggerTime);
  const priors = prior.source.describe(triggers[0]);
  if (events.length === 1) Object.assign(priors, describeCalibration(events[0].segment));
  triggers.forEach((trigger, image) => {
    const lensing = describeLensing({ ...prior.lensing, morseFactor }, trigger - triggers[0]);
    if (image === 0 && samples.n_phase) priors.n_phase = lensing.n_phase;
    if (image > 0) relativeNames(image).forEach((name, i) => (priors[name] = lensing[relativeNames(1)[i]]));
  });
  const golum = {
    version: packageVersion(),
    command: run.summary.command,
    seed,
    settings,
    prior: prior.text,
    events: events.map((event) => ({ name: event.name, settings: event.settings, sha256: hashInputs(event) })),
  };
  const result = formatBilbyResult({
    label: events.map(({ name }) => name).join('-'),
    samples,
    searchParameters: [
      ...PARAMETERS,
      ...Object.keys(priors).filter((name) => /^(n_phase|relative_|delta_)/.test(name)),
    ],
    priors,
    logBayesFactor: run.logBayesFactor,
    logBayesFactorError: run.logBayesFactorError,
    logNoiseEvidence: events.reduce((sum, event) => sum + logNoiseEvidence(event.segment), 0),
    metaData: { ...(events.length === 1 && { likelihood: likelihoodMetaData(events[0]) }), ...run.metaData, golum },
  });
  await writeAtomically(join(folder, 'result.json'), result);
  await writeSummary(folder, run.summary);
}

const EVENT_FILE = 'event.yaml';

const hasEventFile = (events: readonly Event[]): boolean => events.length === 1 && events[0].settings !== undefined;

/** What a command's run on these events takes of its folder. */
export function runClaim(command: string, events: readonly Event[]): Claim {
  const own = ['pair', 'joint'].includes(command)
    ? ['singles.json']
    : hasEventFile(events)
      ? eventFileNames(EVENT_FILE, events[0])
      : [];
  return {
    owner: 'run',
    run: { command, events: events.map(({ name }) => name) },
    writes: ['summary.json', 'result.json', 'traces.json', ...own],
  };
}

/** Saves a run that is part of a larger one, and so can go to no other folder. */
export function saveRun(folder: string, run: Run, output: Output): Promise<void> {
  const claim = { ...runClaim(run.summary.command, run.events), insists: true };
  return saveInto(folder, claim, elsewhere(output.placing), (draft) => writeRun(draft, run, output));
}

/** The folder that a run will be saved in, while it is made. */
export interface Workplace {
  out: string;
  checkpoints: Checkpoints;
}

/** Does a command's work on its events, and saves the run if there is a folder. That is checked and locked first. */
export async function withRunFolder<Made extends Run>(
  command: string,
  events: readonly Event[],
  output: Output,
  work: (place?: Workplace) => Promise<Made>,
): Promise<Made> {
  if (output.out === undefined) return work();
  const claim = { ...runClaim(command, events), inputs: new Inputs(() => [...inputPaths(events), ...output.inputs]) };
  return holdFolder(output.out, { ...claim, named: events.map(({ file }) => file) }, output.placing, async (folder) => {
    const [out, checkpoints] = [folder.path, new Checkpoints(folder.path)];
    const run = await work({ out, checkpoints });
    await folder.save(claim, async (draft) => {
      await writeRun(draft, run, { ...output, settings: { ...output.settings, out } });
      if (hasEventFile(events))
        await writeEventFile(join(draft, EVENT_FILE), events[0], { result: join(out, 'result.json') }, out);
    });
    checkpoints.clear();
    return run;
  });
}

/** Does the work of `odds`, and saves its summary as `odds.json` if there is a folder. `inputs` are its files. */
export async function withOddsFolder<Summary extends object>(
  out: string | undefined,
  inputs: readonly (string | undefined)[],
  work: () => Promise<Summary>,
): Promise<Summary> {
  if (out === undefined) return work();
  const claim: Claim = { owner: 'odds', writes: ['odds.json'], inputs: new Inputs(() => inputs) };
  return holdFolder(out, claim, {}, async (folder) => {
    const summary = await work();
    await folder.save(claim, (draft) => writeSummary(draft, summary, 'odds.json'));
    return summary;
  });
}
