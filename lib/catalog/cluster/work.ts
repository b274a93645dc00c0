/** A submission's work as a job that sees our files finds it, once it has checked that nothing has changed. */
import type { Analysis } from '../../analysis/analysis.js';
import type { CommonOptions } from '../../analysis/options.js';
import { InputError } from '../../model/errors.js';
import { eventsOf, setUpCatalogue, withRoster, type Catalogue, type CatalogSetup } from '../catalogue.js';
import { setUpInference, type InferSetup, type InferTask } from '../infer-many.js';
import { analysisKey } from '../options.js';
import { allPairs } from '../pairing.js';
import { eventsIn, type Tile } from '../tiles.js';
import { inferenceShards, outOf, readPairing, writerOf, type CatalogWork, type Pairing, type Plan } from './plan.js';
import { limitsOf } from './schedulers.js';

/** A step found the work before it undone. That is no fault of the input. */
export class UnfinishedError extends Error {
  override readonly name = 'UnfinishedError';
}

export const unfinished = (folder: string, what: string): UnfinishedError =>
  new UnfinishedError(`${outOf(folder)}: ${what}; see golum status and golum resubmit`);

export type Hooks = Pick<CommonOptions, 'signal' | 'onProgress'>;

/** A submission, in the hands of one of its jobs. */
export interface Job<Own extends Plan = Plan> {
  folder: string;
  plan: Own;
  hooks: Hooks;
}

export type CatalogJob = Job<Plan & CatalogWork>;

export function checkKey(place: string, key: string, analysis: Analysis): void {
  if (analysisKey(analysis) !== key)
    throw new InputError(`${place}: the prior or golum's version has changed since the submission; submit anew`);
}

const ownOptions = ({ folder, plan, hooks }: Job): Hooks & { out: string; threads: number } => ({
  ...hooks,
  out: outOf(folder),
  threads: limitsOf(plan).threads,
});

export async function catalogSetup(job: CatalogJob): Promise<CatalogSetup> {
  const { options, inference, key } = job.plan;
  const setup = await setUpCatalogue({ ...options, ...ownOptions(job), ...limitsOf(job.plan) }, inference?.files);
  checkKey(job.folder, key, setup.analysis);
  return setup;
}

/** Events to infer, and the folder for their runs. */
export interface Inference {
  /** By shard. */
  shards: InferTask[][];
  out: string;
  setup: InferSetup;
}

export async function inferenceOf(job: Job): Promise<Inference> {
  const { folder, plan } = job;
  const shards = inferenceShards(plan);
  if (plan.command === 'catalog') {
    const { out, setup } = (await catalogSetup({ ...job, plan })).missing!;
    return { shards, out, setup };
  }
  const setup = await setUpInference({ ...plan.options, ...ownOptions(job) });
  checkKey(folder, plan.key, setup.analysis);
  return { shards, out: outOf(folder), setup };
}

/**
 * For the merge, pairs that failed count as done. A `shard` tries them again, and reads only its own events and lines, since a
 * thousand shards must not each read the whole catalogue.
 */
export async function pairsOf(
  job: CatalogJob,
  shard?: number,
): Promise<{ catalogue: Catalogue; pairing: Pairing; tiles: Tile[] }> {
  const pairing = readPairing(job.folder, job.plan);
  if (!pairing) throw unfinished(job.folder, 'the inferred events have not been prepared');
  const { members: events, skipped } = pairing;
  const setup = await catalogSetup(job);
  const tiles =
    shard === undefined ? [allPairs(events)] : (pairing.shards[shard - inferenceShards(job.plan).length] ?? []);
  const changed = await eventsOf(setup).firstChanged(eventsIn(tiles).map((index) => events[index]));
  if (changed)
    throw new InputError(`${changed.file}: its files, or golum, have changed since the submission; submit anew`);
  const writer = shard === undefined ? undefined : writerOf(job.folder, shard);
  const catalogue = await withRoster(setup, { events, skipped, notes: job.plan.notes }, !writer, writer);
  return { catalogue, pairing, tiles };
}

export type ShardWork = { tiles: Tile[]; catalogue: Catalogue } | (Omit<Inference, 'shards'> & { tasks: InferTask[] });

export async function workOf(job: Job, shard: number): Promise<ShardWork> {
  const { plan } = job;
  if (plan.command === 'catalog' && shard >= inferenceShards(plan).length) return pairsOf({ ...job, plan }, shard);
  const { shards, ...rest } = await inferenceOf(job);
  return { tasks: shards[shard], ...rest };
}
