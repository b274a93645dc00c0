/** A submission as it is kept in `jobs/<number>` under the output folder: its plan, its attempts, and what has ended. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { kindOf } from '../../formats/disk/folder.js';
import { removeFile } from '../../store/atomic.js';
import type { Writer } from '../../store/log.js';
import { readStored, writeStored } from '../../store/stored.js';
import type { CatalogEvent } from '../events.js';
import type { Skipped } from '../find.js';
import type { InferManyOptions, InferTask } from '../infer-many.js';
import type { CatalogOptions } from '../options.js';
import type { Tile } from '../tiles.js';
import type { Resources } from './options.js';
import type { Attempt, Stages, Step } from './scheduler.js';

/** A catalogue's events, and the pairs of each shard. */
export interface Pairing {
  /** In the order of a `Roster`. */
  members: CatalogEvent[];
  skipped: Skipped[];
  shards: Tile[][];
  /** The pairs to compute. */
  pending: number;
}

export interface CatalogWork extends Pairing {
  command: 'catalog';
  options: CatalogOptions;
  notes: string[];
  /**
   * Present if events lack posteriors. Their shards come first. `shards` then gives only the number of the others, and the
   * step `prepare` writes the pairing.
   */
  inference?: { files: string[]; shards: InferTask[][] };
}

export interface InferWork {
  command: 'infer';
  options: InferManyOptions;
  tasks: InferTask[];
  /** Indices into `tasks`. */
  shards: number[][];
}

export type Work = (CatalogWork | InferWork) & {
  /** Stands for the version and the prior, which a job must find as the submission did. */
  key: string;
  /** The pairs or events to compute. */
  pending: number;
  skipped: Skipped[];
};

export type Plan = Work & {
  scheduler: 'slurm' | 'htcondor';
  resources: Resources;
  /** Whether the merge also writes the report. */
  report: boolean;
  /** Whether the shards' files are sent to their nodes. */
  transfer?: boolean;
  attempts: Attempt[];
  /** The SHA-256 of each job file as it was written. Version 0.1.0 recorded none. */
  written?: Record<string, string>;
};

const planPath = (folder: string): string => join(folder, 'plan.json');
export const readPlan = (folder: string): Plan | undefined => readStored<Plan>(planPath(folder));
export const writePlan = (folder: string, plan: Plan): Promise<void> => writeStored(planPath(folder), plan);

const pairingPath = (folder: string): string => join(folder, 'pairing.json');
export const writePairing = (folder: string, pairing: Pairing): Promise<void> =>
  writeStored(pairingPath(folder), pairing);
export const readPairing = (folder: string, work: CatalogWork): Pairing | undefined =>
  work.inference ? readStored<Pairing>(pairingPath(folder)) : work;

export const inferenceShards = (work: Work): InferTask[][] =>
  work.command === 'infer'
    ? work.shards.map((indices) => indices.map((index) => work.tasks[index]))
    : (work.inference?.shards ?? []);

export function stagesOf(work: Work): Stages {
  const first = [...inferenceShards(work).keys()];
  const pairs = work.command === 'infer' ? [] : work.shards.map((_, index) => first.length + index);
  const stages: Stages = [first, work.command === 'catalog' && work.inference ? ['prepare'] : [], pairs, ['merge']];
  return stages.filter((stage) => stage.length > 0);
}

/** A shard of the submission in `folder`, as the journal knows it. */
export const writerOf = (folder: string, shard: number): Writer => ({
  team: Number(basename(resolve(folder))),
  member: shard,
});

export const outOf = (folder: string): string => resolve(folder, '..', '..');

function numbers(out: string): number[] {
  const names = kindOf(join(out, 'jobs')) === 'folder' ? readdirSync(join(out, 'jobs')) : [];
  return names
    .filter((name) => /^[1-9]\d{0,8}$/.test(name))
    .map(Number)
    .sort((a, b) => a - b);
}

const folderOf = (out: string, number: number): string => resolve(out, 'jobs', String(number));

export const nextFolder = (out: string): string => folderOf(out, (numbers(out).at(-1) ?? 0) + 1);

export const latestFolder = (out: string): string | undefined =>
  numbers(out)
    .map((number) => folderOf(out, number))
    .findLast((folder) => existsSync(planPath(folder)));

const markPath = (folder: string, step: Step): string => join(folder, 'done', `${step}.json`);
export const markDone = (folder: string, step: Step): Promise<void> => writeStored(markPath(folder, step), {});
export const isDone = (folder: string, step: Step): boolean => existsSync(markPath(folder, step));
export const unmark = (folder: string, step: Step): void => removeFile(markPath(folder, step));
