/**
 * The submitting host's side of file transfer. Before a shard runs, all that it reads is put in one flat folder; after
 * it, what it sends back is saved as a shard that saw our files would have saved it.
 */
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Analysis } from '../../analysis/analysis.js';
import { modelFiles, type ModelOptions } from '../../analysis/odds/options.js';
import type { CommonOptions } from '../../analysis/options.js';
import { readDescription } from '../../event/description.js';
import type { Event } from '../../event/event.js';
import { inputPaths } from '../../event/inputs.js';
import { priorFile } from '../../event/prior.js';
import { mergeSettings } from '../../event/resolve.js';
import { filesUnder, kindOf } from '../../formats/disk/folder.js';
import { forDetector, type EventSettings } from '../../formats/settings/settings.js';
import { InputError } from '../../model/errors.js';
import { discard, writeAtomically } from '../../store/atomic.js';
import { saveInto } from '../../store/hold.js';
import { Log } from '../../store/log.js';
import { linkTo, readParcel, writeParcel } from '../../store/parcel.js';
import { withRunFolder } from '../../store/run.js';
import { keyOf, storePath } from '../../store/stored.js';
import { CANDIDATES } from '../../store/survey.js';
import { loadPrepared, preparedPath } from '../events.js';
import { messageOf } from '../failures.js';
import { contentOf, pendingTasks, reopen, runInference } from '../infer-many.js';
import { pairIndex } from '../pairing.js';
import { MEBIBYTE } from '../options.js';
import { pendingIn } from '../tiles.js';
import { openJob } from './job.js';
import { markDone, outOf, writerOf } from './plan.js';
import { loadedLibraries } from './runtime.js';
import { limitsOf } from './schedulers.js';
import {
  diskOf,
  replyOf,
  sendingOf,
  TICKET,
  withPaths,
  type Errand,
  type PairsReply,
  type Reply,
  type Ticket,
} from './ticket.js';
import { inferenceOf, workOf, type Hooks, type Job, type ShardWork } from './work.js';

/** On the node, for golum itself and for the results. */
const SPARE_BYTES = 1024 * MEBIBYTE;

/** An errand, the files that it reads, and the waveform models that it uses. */
type Packed = { errand: Errand; files: string[]; waveforms: Event['waveform'][]; analysis: Analysis };

function packPairs({ tiles, catalogue }: Extract<ShardWork, { tiles: unknown }>): Packed {
  const { events, journal, out, analysis } = catalogue;
  const pairs = tiles.flatMap((tile) => [...pendingIn(tile, journal.has)]);
  const needed = [...new Set(pairs.flat())].map((index) => events[index]);
  const ofEachModel = new Map(needed.map((event) => [event.model, event]));
  return {
    errand: { members: events, tiles, pending: new Set(pairs.map(([i, j]) => pairIndex(i, j))) },
    files: needed.map(({ id }) => preparedPath(out, id)),
    waveforms: [...ofEachModel.values()].map((event) => loadPrepared(out, event).event.waveform),
    analysis,
  };
}

/** The settings that name the event's files: the user's own, and then those that golum found or the run recorded. */
async function pathSettings(event: Event, { load }: Analysis): Promise<EventSettings> {
  const { posterior, ...overrides } = load;
  const { byUser } = await readDescription(event.file, overrides, posterior);
  const { strain, asd, psd, splineCalibrationEnvelope } = event.settings!;
  const unnamed = (curves: EventSettings['asd']): EventSettings['asd'] =>
    Object.fromEntries(
      Object.entries(curves ?? {}).filter(([name]) => !forDetector(byUser.asd, name) && !forDetector(byUser.psd, name)),
    );
  const all = mergeSettings(byUser, { strain, splineCalibrationEnvelope, asd: unnamed(asd), psd: unnamed(psd) });
  return Object.fromEntries(
    Object.entries(all).filter(([name, value]) => name !== 'name' && /"\//.test(JSON.stringify(value))),
  );
}

async function packEvents({ tasks, out, setup }: Extract<ShardWork, { tasks: unknown }>): Promise<Packed> {
  const { analysis } = setup;
  const events: Event[] = [];
  for (const task of await pendingTasks(out, tasks)) {
    // One that has changed is found again when the shard is unpacked, and its failure is then kept.
    const event = await reopen(task, setup).catch(messageOf);
    if (typeof event !== 'string') events.push(event);
  }
  const listed = [];
  for (const event of events)
    listed.push({ file: event.file, content: keyOf(contentOf(event)), paths: await pathSettings(event, analysis) });
  return {
    errand: { events: listed, settings: setup.settings },
    files: inputPaths(events),
    waveforms: events.map(({ waveform }) => waveform),
    analysis,
  };
}

function optionFiles(options: CommonOptions & ModelOptions): string[] {
  const paths = [priorFile(options.prior) ?? [], modelFiles(options)].flat();
  return paths.flatMap((path) => (kindOf(path) === 'folder' ? filesUnder(path, 0) : path));
}

function clear(folder: string, shard: number): void {
  for (const name of [sendingOf(shard), diskOf(shard), replyOf(shard)]) discard(join(folder, name));
}

/** Fills the folder that goes to the shard's node, beside golum itself. */
export async function packShard(folder: string, shard: number, hooks: Hooks = {}): Promise<void> {
  const job = openJob(folder, shard, hooks);
  const work = await workOf(job, shard);
  const { errand, files, waveforms, analysis } = 'tiles' in work ? packPairs(work) : await packEvents(work);
  const { options, key } = job.plan;
  // This loads LALSimulation if a model needs it, and so shows which libraries go with it.
  const [lal] = waveforms.flatMap((own) => (analysis.native.model(own) as { library: string }).library || []);
  const inputs = [...new Set([...files, ...optionFiles(options)])];
  const sending = join(folder, sendingOf(shard));
  clear(folder, shard);
  const links = new Map([...loadedLibraries(), ...(lal ? [lal] : [])].map((path) => [basename(path), path]));
  inputs.forEach((path, index) => links.set(`input-${index}`, path));
  for (const [name, path] of links.set('node', process.execPath)) linkTo(path, join(sending, name));
  const bytes = [...links.values()].reduce((sum, path) => sum + statSync(path).size, SPARE_BYTES);
  await writeAtomically(join(folder, diskOf(shard)), `disk = ${Math.ceil(bytes / MEBIBYTE)}MB\n`);
  const ticket: Ticket = {
    errand,
    inputs,
    out: outOf(folder),
    options,
    key,
    limits: limitsOf(job.plan),
    lal: lal && basename(lal),
  };
  await writeParcel(join(sending, TICKET), ticket);
}

/** The candidates come first, since a pair counts as done only if its folder is there. */
async function savePairs(folder: string, shard: number, { candidates, lines }: PairsReply): Promise<void> {
  const out = outOf(folder);
  for (const { name, run, files } of candidates) {
    const claim = { owner: 'run', run, writes: [...files.keys()], insists: true } as const;
    await saveInto(join(out, CANDIDATES, basename(name)), claim, {}, async (draft) => {
      for (const [file, bytes] of files) await writeAtomically(join(draft, basename(file)), bytes);
    });
  }
  new Log(storePath(out, 'pairs'), writerOf(folder, shard)).append(lines);
}

async function saveEvents(job: Job, shard: number, { runs, root }: Exclude<Reply, PairsReply>): Promise<void> {
  const { shards, out, setup } = await inferenceOf(job);
  await runInference(shards[shard], out, setup, (event, _, output) => {
    const run = withPaths(runs.get(event.file), (text) => text.replaceAll(root, ''));
    if (typeof run !== 'object') throw new InputError(run ?? `${event.file}: its files changed while its job was sent`);
    return withRunFolder('infer', run.events, output, async () => run);
  });
}

/** Saves what the shard has sent back. */
export async function unpackShard(folder: string, shard: number, hooks: Hooks = {}): Promise<void> {
  const job = openJob(folder, shard, hooks);
  const reply = readParcel<Reply>(join(folder, replyOf(shard)));
  await ('lines' in reply ? savePairs(folder, shard, reply) : saveEvents(job, shard, reply));
  await markDone(folder, shard);
  clear(folder, shard);
}
