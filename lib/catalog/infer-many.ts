/** `infer` for many events, each into a folder of its own. What is finished and unchanged is not run again. */
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fromStrain, openAnalysis, openEvent, outputOf, type Analysis } from '../analysis/analysis.js';
import {
  INFER_OPTIONS,
  inferEvent,
  inferSettings,
  type InferOptions,
  type InferSettings,
  type InferSummary,
} from '../analysis/infer.js';
import type { Event } from '../event/event.js';
import { inputPaths } from '../event/inputs.js';
import { isTaken, namesOrNone } from '../formats/disk/folder.js';
import { missingPaths, readEventFile } from '../formats/settings/event-file.js';
import { InputError } from '../model/errors.js';
import { judge, storedDoubts } from '../model/trust.js';
import { Cached } from '../store/cache.js';
import type { Folder } from '../store/folder.js';
import { elsewhere, holdFolder, type Request } from '../store/hold.js';
import { runClaim, type Output } from '../store/run.js';
import { keyOf, readStored, slug, storePath, writeSummary } from '../store/stored.js';
import { Inputs, survey, type Claim } from '../store/survey.js';
import { messageOf } from './failures.js';
import { findEvents, type Skipped } from './find.js';
import { analysisKey, checkOut } from './options.js';

export interface InferManyOptions extends InferOptions {
  /** Gets a folder for each event. It is then ready for `catalog`. */
  out: string;
}

export interface InferManySummary {
  format_version: 1;
  command: 'infer';
  /** `folder` is relative to `out`. */
  results: ({ name: string; folder: string } & Pick<
    InferSummary,
    | 'log_bayes_factor'
    | 'log_bayes_factor_error'
    | 'effective_samples'
    | 'converged'
    | 'reliable'
    | 'doubts'
    | 'parameters'
  >)[];
  /** How many of them this run computed. */
  computed: number;
  skipped: Skipped[];
  warnings: string[];
}

export interface InferTask {
  file: string;
  folder: string;
  /** Stands for the data, the settings, and whatever else loading the event found. */
  key: string;
}

/** What the options settle. */
export interface InferSetup {
  analysis: Analysis;
  settings: InferSettings;
  output: Output;
}

export async function setUpInference(options: InferOptions): Promise<InferSetup> {
  const analysis = fromStrain(await openAnalysis(options, INFER_OPTIONS));
  return { analysis, settings: inferSettings(options), output: outputOf(options, analysis) };
}

/** Beside a single event's own `event.yaml`, the events' folders would not be found. */
export const EVENTS_CLAIM: Claim = { owner: 'events', writes: ['events.json'], ousts: ['infer'] };

const receiptPath = (out: string, folder: string): string => storePath(out, 'inferred', `${folder}.json`);

const receipt = (out: string, { folder, key }: InferTask): Cached<{ failure?: string }> =>
  new Cached(receiptPath(out, folder), key);

/** How the task ended, if it has, and its result is still there. */
export function endOf(out: string, task: InferTask): { failure?: string } | undefined {
  const end = receipt(out, task).recall();
  const saved = ['summary.json', 'event.yaml'].every((name) => existsSync(join(out, task.folder, name)));
  return saved || end?.failure !== undefined ? end : undefined;
}

function hasSucceeded(out: string, task: InferTask): boolean {
  const end = endOf(out, task);
  return end !== undefined && end.failure === undefined;
}

/** The tasks that have no result, or one whose event file no longer finds its data. */
export async function pendingTasks(out: string, tasks: readonly InferTask[]): Promise<InferTask[]> {
  const pending: InferTask[] = [];
  for (const task of tasks) {
    const settings =
      hasSucceeded(out, task) && (await readEventFile(join(out, task.folder, 'event.yaml')).catch(messageOf));
    if (typeof settings !== 'object' || missingPaths(settings).length > 0) pending.push(task);
  }
  return pending;
}

/** Not where the event's files are, which changes no result. */
export const contentOf = (event: Event): object => ({
  ...event,
  ...{ file: 0, inputs: 0, settings: 0, notes: 0, warnings: event.warnings.length },
});

export function taskOf(event: Event, { analysis, settings }: InferSetup): InferTask {
  const { file, name, waveform } = event;
  const how = [analysisKey(analysis), analysis.native.model(waveform), analysis.allowNoiseMismatch, settings];
  const folder = slug(name) === name ? name : `${slug(name)}-${keyOf(name).slice(0, 8)}`;
  return { file, key: keyOf(contentOf(event), how), folder };
}

/** The task's event, if it is still the one that was planned. */
export async function reopen(task: InferTask, setup: InferSetup): Promise<Event> {
  const event = await openEvent(task.file, setup.analysis);
  if (taskOf(event, setup).key === task.key) return event;
  throw new InputError(
    `${task.file}: its files, or the prior, have changed since the run was planned; run the command again`,
  );
}

/** An earlier run's results lie beside its events if it had their folder for its output. They are not more events. */
function withoutOwnResults(paths: readonly string[], out: string): string[] {
  const [files, named] = [findEvents(paths), paths.map((path) => resolve(path))];
  const home = new Inputs(() => [out]);
  const isResult = (file: string): boolean =>
    !named.includes(file) && home.is(dirname(file)) && existsSync(receiptPath(out, basename(file)));
  return files.every(isResult) ? files : files.filter((file) => !isResult(file));
}

export interface InferPlan {
  tasks: InferTask[];
  skipped: Skipped[];
  /** What the tasks ask of the output folder. */
  request: Request;
}

export async function planInference(paths: readonly string[], out: string, setup: InferSetup): Promise<InferPlan> {
  const { analysis, output } = setup;
  const files = withoutOwnResults(paths, out);
  const progress = analysis.progress('Reading events', files.length);
  const byFolder = new Map<string, InferTask>();
  const claims = new Map<InferTask, Claim>();
  const read = [...output.inputs];
  const skipped: Skipped[] = [];
  for (const [index, file] of files.entries()) {
    progress?.(index);
    analysis.computing.signal?.throwIfAborted();
    try {
      const event = await openEvent(file, analysis);
      const task = taskOf(event, setup);
      read.push(...inputPaths([event]));
      const other = byFolder.get(task.folder.toLowerCase());
      if (other)
        throw new InputError(
          `${file}: the name ${event.name} is also that of ${other.file}; give each event its own name`,
        );
      byFolder.set(task.folder.toLowerCase(), task);
      claims.set(task, runClaim('infer', [event]));
    } catch (error) {
      read.push(file, join(file, 'event.yaml'));
      skipped.push({ file, message: messageOf(error) });
    }
  }
  if (claims.size === 0) throw new InputError(skipped[0]?.message ?? 'expected at least one event, received none');
  const [tasks, inputs, named] = [[...claims.keys()], new Inputs(() => read), new Inputs(() => paths)];
  async function objection(out: string, movable: boolean): Promise<string | undefined> {
    // A catalogue of that folder would find each event twice.
    if (movable && named.is(out)) return `${out} is an input of this run`;
    for (const task of await pendingTasks(out, tasks)) {
      const { obstacle } = survey(join(out, task.folder), { ...claims.get(task)!, inputs });
      if (obstacle !== undefined) return obstacle;
    }
    return undefined;
  }
  return { tasks, skipped, request: { ...EVENTS_CLAIM, inputs, objection } };
}

/** In waveforms. A short survey of an event must not pass for its whole run. */
const LEAST_TOTAL = 20_000;

/** Makes an event's run, and saves it. */
type Inferrer = (...parts: Parameters<typeof inferEvent>) => Promise<unknown>;

/** Gives the number of tasks that it had to run. */
export async function runInference(
  tasks: readonly InferTask[],
  out: string,
  setup: InferSetup,
  infer: Inferrer = inferEvent,
): Promise<number> {
  const pending = await pendingTasks(out, tasks);
  const progress = setup.analysis.progress('Inferring events', pending.length);
  for (const [done, task] of pending.entries()) {
    const folder = join(out, task.folder);
    let share = 0;
    // In hundredths of an event. A run's own total is a guess that can grow, so the share only ever rises.
    const within =
      (total: number, before: number) =>
      (rows: number): void => {
        share = Math.max(share, Math.min(99, Math.floor((100 * (before + rows)) / Math.max(total, LEAST_TOTAL))));
        progress!((100 * done + share) / 100);
      };
    const analysis: Analysis = {
      ...setup.analysis,
      warnings: [],
      progress: (_, total, before = 0) => progress && within(total, before),
    };
    const output = { ...setup.output, out: folder, placing: elsewhere(setup.output.placing) };
    // An earlier failure must not pass for the end of this try.
    await receipt(out, task).keep(undefined);
    try {
      await infer(await reopen(task, setup), setup.settings, output, analysis);
      await receipt(out, task).keep({}, [join(folder, 'result.json')]);
    } catch (error) {
      await receipt(out, task).keep({ failure: messageOf(error) });
    }
  }
  return pending.length;
}

export const warningsOf = ({ events: [name], warnings }: InferSummary): string[] =>
  warnings.map((text) => (text.startsWith(name) ? text : `${name}: ${text}`));

/** Every task must have ended. */
export async function publishInference(
  held: Folder,
  { tasks, skipped }: { tasks: readonly InferTask[]; skipped: readonly Skipped[] },
  computed: number,
): Promise<InferManySummary> {
  const out = held.path;
  const summary: InferManySummary = {
    format_version: 1,
    command: 'infer',
    results: [],
    computed,
    skipped: [...skipped],
    warnings: [],
  };
  for (const task of tasks) {
    const { file, folder } = task;
    const own = hasSucceeded(out, task) ? readStored<InferSummary>(join(out, folder, 'summary.json')) : undefined;
    if (own) {
      const { events, log_bayes_factor, log_bayes_factor_error, effective_samples, converged, parameters } = own;
      summary.results.push({
        name: events[0],
        folder,
        log_bayes_factor,
        log_bayes_factor_error,
        effective_samples,
        converged,
        parameters,
        ...judge(storedDoubts(own)),
      });
      summary.warnings.push(...warningsOf(own));
    } else summary.skipped.push({ file, message: endOf(out, task)?.failure ?? `${file}: its result was removed` });
  }
  const others = namesOrNone(out).filter(
    (name) => isTaken(join(out, name, 'event.yaml')) && !summary.results.some(({ folder }) => folder === name),
  );
  if (others.length > 0)
    summary.warnings.push(
      `${out} also holds ${others.join(', ')} from an earlier run, which golum catalog would take too`,
    );
  await held.save(EVENTS_CLAIM, (draft) => writeSummary(draft, summary, 'events.json'));
  return summary;
}

/** `infer` for many events. `events` are event files, or folders of them. A bad event does not stop the run: see `skipped` in the summary. */
export async function inferMany(events: readonly string[], options: InferManyOptions): Promise<InferManySummary> {
  checkOut(options);
  const setup = await setUpInference(options);
  const plan = await planInference(events, options.out, setup);
  const summary = await holdFolder(options.out, plan.request, options, async (folder) =>
    publishInference(folder, plan, await runInference(plan.tasks, folder.path, setup)),
  );
  return { ...summary, warnings: [...setup.analysis.warnings, ...summary.warnings] };
}
