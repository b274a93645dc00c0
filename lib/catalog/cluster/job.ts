/** What runs on the cluster: one shard of a submission, the preparing of its inferred events, or its merge. */
import { expected, InputError } from '../../model/errors.js';
import { holdFolder } from '../../store/hold.js';
import { afterInference, withRoster } from '../catalogue.js';
import { messageOf } from '../failures.js';
import {
  endOf,
  EVENTS_CLAIM,
  publishInference,
  reopen,
  runInference,
  type InferManySummary,
  type InferTask,
} from '../infer-many.js';
import { allPairs } from '../pairing.js';
import { CATALOG_CLAIM, publish, type CatalogSummary } from '../publish.js';
import { countPending, shardTiles } from '../tiles.js';
import { runTiles } from '../worker.js';
import {
  inferenceShards,
  markDone,
  outOf,
  readPlan,
  stagesOf,
  unmark,
  writePairing,
  type InferWork,
  type Plan,
} from './plan.js';
import type { Step } from './scheduler.js';
import { limitsOf } from './schedulers.js';
import {
  catalogSetup,
  inferenceOf,
  pairsOf,
  unfinished,
  workOf,
  type CatalogJob,
  type Hooks,
  type Inference,
  type Job,
} from './work.js';

export function openJob(folder: string, step: Step, hooks: Hooks): Job {
  const plan = readPlan(folder);
  if (!plan) throw new InputError(`${folder}: expected a submission's folder, with a plan.json`);
  const steps = stagesOf(plan).flat();
  if (steps.includes(step)) return { folder, plan, hooks };
  const named = steps.filter((own) => typeof own === 'string');
  throw expected(`${named.join(', ')}, or a number below ${steps.length - named.length},`, 'the step', step, folder);
}

/** `finished` tells it of each shard, from the number `first` on. Their marks are made to agree. */
async function requireFinished(folder: string, finished: boolean[], first = 0): Promise<void> {
  const left = finished.flatMap((done, index) => (done ? [] : first + index));
  for (const shard of left) unmark(folder, shard);
  if (left.length > 0) throw unfinished(folder, `these shards have not finished: ${left.join(', ')}`);
  for (const index of finished.keys()) await markDone(folder, first + index);
}

const requireInferred = (folder: string, { shards, out }: Inference): Promise<void> =>
  requireFinished(
    folder,
    shards.map((tasks) => tasks.every((task) => endOf(out, task))),
  );

/** With every posterior at hand, the events are known, and so the pairs of each shard. */
function prepare(job: CatalogJob): Promise<void> {
  const { folder, plan, hooks } = job;
  return holdFolder(outOf(folder), CATALOG_CLAIM, hooks, async () => {
    await requireInferred(folder, await inferenceOf(job));
    const setup = await catalogSetup(job);
    const { events: members, skipped } = await afterInference(plan.inference!.files, setup);
    const { journal } = await withRoster(setup, { events: members, skipped, notes: [] }, false);
    const shards = shardTiles(allPairs(members), plan.shards.length, journal.has);
    await writePairing(folder, { members, skipped, shards, pending: journal.pending });
  });
}

function mergePairs(job: CatalogJob): Promise<CatalogSummary> {
  const { folder, plan, hooks } = job;
  return holdFolder(outOf(folder), CATALOG_CLAIM, hooks, async (held) => {
    const { catalogue, pairing } = await pairsOf(job);
    const { journal, out } = catalogue;
    const left = pairing.shards.map((tiles) => tiles.reduce((sum, tile) => sum + countPending(tile, journal.has), 0));
    if (journal.pending > left.reduce((sum, count) => sum + count, 0))
      throw new InputError(`${out}: pairs that were finished at submission are gone; run golum catalog again`);
    await requireFinished(
      folder,
      plan.shards.map((_, index) => !left[index]),
      inferenceShards(plan).length,
    );
    return publish(catalogue, pairing.pending, held);
  });
}

function mergeEvents(job: Job<Plan & InferWork>): Promise<InferManySummary> {
  const { folder, plan, hooks } = job;
  return holdFolder(outOf(folder), EVENTS_CLAIM, hooks, async (held) => {
    const inference = await inferenceOf(job);
    await requireInferred(folder, inference);
    const [tasks, skipped] = [[] as InferTask[], [...plan.skipped]];
    for (const task of plan.tasks) {
      const event = await reopen(task, inference.setup).catch(messageOf);
      if (typeof event === 'string') skipped.push({ file: task.file, message: event });
      else tasks.push(task);
    }
    return publishInference(held, { tasks, skipped }, plan.pending);
  });
}

async function runShard(job: Job, shard: number): Promise<unknown> {
  const work = await workOf(job, shard);
  return 'tiles' in work ? runTiles(work.tiles, work.catalogue) : runInference(work.tasks, work.out, work.setup);
}

/** Runs a step of the submission in `folder`. The merge gives the summary, and whether a report was asked for. */
export async function runJob(
  folder: string,
  step: Step,
  hooks: Hooks = {},
): Promise<
  { summary: CatalogSummary | InferManySummary; out: string; report: boolean; maxMemory?: number } | undefined
> {
  const job = openJob(folder, step, hooks);
  const { plan } = job;
  let summary: CatalogSummary | InferManySummary | undefined;
  if (typeof step === 'number') await runShard(job, step);
  else if (plan.command === 'infer') summary = await mergeEvents({ ...job, plan });
  else if (step === 'merge') summary = await mergePairs({ ...job, plan });
  else await prepare({ ...job, plan });
  await markDone(folder, step);
  return summary && { summary, out: outOf(folder), report: plan.report, maxMemory: limitsOf(plan).maxMemory };
}
