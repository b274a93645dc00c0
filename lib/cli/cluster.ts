/** The flags that send work to a cluster; `golum status DIR` and `golum resubmit DIR`. */
import type { InferredOptionTypes } from 'yargs';
import type { Resources } from '../catalog/cluster/scheduler.js';
import type { ClusterOptions, ClusterStatus, Submission } from '../catalog/cluster/submit.js';
import type { Skipped } from '../catalog/find.js';
import { expected, InputError } from '../model/errors.js';
import { defineCommand } from './command.js';
import { JSON_FLAG, numeric, text } from './flags.js';
import { print, say } from './terminal.js';
import { field } from './text.js';

/** Bytes, from such as `2G`, `1.5GB` or `500MiB`. A bare number is megabytes, as Slurm and HTCondor take it. */
export function parseMemory(value: string): number {
  const [, amount, unit = 'M'] = /^\s*(\d+\.?\d*|\.\d+)\s*(?:([KMGT])(?:i?B)?)?\s*$/i.exec(String(value)) ?? [];
  if (!(Number(amount) > 0)) throw expected('a size such as 2GB or 500MB', '--max-memory', value);
  return Math.round(Number(amount) * 1024 ** ('KMGT'.indexOf(unit.toUpperCase()) + 1));
}

function parseAssignments(values: string | string[]): Record<string, string> {
  const entries = [values].flat().map((value) => {
    const [name, ...rest] = value.replace(/^--/, '').split('=');
    return [name.trim(), rest.join('=').trim()];
  });
  return Object.fromEntries(entries);
}

const RESOURCE_FLAGS = {
  'max-memory': { ...text('The most memory to use, and what each job asks for [2GB]'), coerce: parseMemory },
  'time-limit': numeric('time-limit', "Minutes for each job [the cluster's default]"),
  account: { ...text("Slurm's account, or HTCondor's accounting group"), alias: 'accounting-group' },
  'account-user': { ...text("HTCondor's accounting user [you]"), alias: 'accounting-group-user' },
  partition: text("Slurm's partition"),
  'scheduler-option': { ...text('NAME=VALUE for the job files; may be repeated'), coerce: parseAssignments },
} as const;

export const CLUSTER_FLAGS = {
  scheduler: { choices: ['local', 'slurm', 'htcondor'], describe: 'Where to run [local]' },
  shards: numeric('shards', 'Jobs to share the work between'),
  submit: { type: 'boolean', describe: '--no-submit only writes the job files' },
  ...RESOURCE_FLAGS,
} as const;

function resources(flags: InferredOptionTypes<typeof RESOURCE_FLAGS>): Resources {
  return {
    maxMemory: flags['max-memory'],
    timeLimit: flags['time-limit'],
    account: flags.account,
    accountUser: flags['account-user'],
    partition: flags.partition,
    schedulerOptions: flags['scheduler-option'],
  };
}

/** Undefined for a local run, which refuses the cluster's flags but for those in `alsoLocal`. */
export function clusterOptions(
  flags: InferredOptionTypes<typeof CLUSTER_FLAGS>,
  ...alsoLocal: string[]
): ClusterOptions | undefined {
  const { scheduler = 'local', shards, submit } = flags;
  if (scheduler !== 'local') return { scheduler, shards, submit, ...resources(flags) };
  const stray = (Object.keys(CLUSTER_FLAGS) as (keyof typeof CLUSTER_FLAGS)[]).find(
    (name) => name !== 'scheduler' && !alsoLocal.includes(name) && flags[name] !== undefined,
  );
  if (stray) throw new InputError(`--${stray} needs --scheduler slurm or --scheduler htcondor`);
  return undefined;
}

/** Bad events do not stop a run, but its exit status tells of them. */
export function reportSkipped(skipped: readonly Skipped[]): void {
  for (const { file, message } of skipped) say(`Skipped: ${message.includes(file) ? message : `${file}: ${message}`}`);
  if (skipped.length > 0) process.exitCode = 2;
}

export function printSubmission(submission: Submission, json: boolean | undefined): void {
  const { scheduler, shards, jobs, folder } = submission;
  const work = `${shards.length} ${shards.length === 1 ? 'shard' : 'shards'} and a merge`;
  print(submission, json, () => [
    jobs.length > 0
      ? `Sent ${work} to ${scheduler} as job ${jobs.join(' and ')}; golum status follows them`
      : `Wrote ${work} for ${scheduler}; golum resubmit sends them`,
    field('job files and logs', folder),
  ]);
}

function statusLines({ command, scheduler, folder, state, shards, merge }: ClusterStatus): string[] {
  const counts = new Map<string, number>();
  for (const shard of shards) counts.set(shard.state, (counts.get(shard.state) ?? 0) + 1);
  const troubled = shards.filter((shard) => shard.state === 'failed' || shard.state === 'held');
  const again = state === 'failed' || state === 'unsent' || counts.has('failed');
  return [
    `golum ${command} on ${scheduler}: ${state}`,
    field('shards', [...counts].map(([name, count]) => `${count} ${name}`).join(', ') || 'none were needed'),
    ...troubled.map((shard) => field(`shard ${shard.shard}`, `${shard.state}; see ${shard.log}`)),
    field('merge', merge.state === 'failed' ? `failed; see ${merge.log}` : merge.state),
    field('job files and logs', folder),
    ...(again ? ['golum resubmit sends what is left'] : []),
  ];
}

const FOLDER = { type: 'string', demandOption: true, describe: 'The --out of the submission' } as const;

export const statusCommand = defineCommand(
  (command) => command.options(JSON_FLAG).positional('folder', FOLDER),
  async (flags) => {
    const { clusterStatus } = await import('../catalog/cluster/submit.js');
    const status = await clusterStatus(flags.folder);
    print({ ...status, notes: undefined }, flags.json, () => statusLines(status));
    if (status.state === 'failed' || status.shards.some(({ state }) => state === 'failed')) process.exitCode = 1;
  },
);

export const resubmitCommand = defineCommand(
  (command) =>
    command
      .options({ ...JSON_FLAG, threads: numeric('threads', 'Cores for each job'), ...RESOURCE_FLAGS })
      .positional('folder', FOLDER),
  async (flags) => {
    const { resubmit } = await import('../catalog/cluster/submit.js');
    const submission = await resubmit(flags.folder, { ...resources(flags), threads: flags.threads });
    if (submission.jobs.length > 0) printSubmission(submission, flags.json);
    else print(submission, flags.json, () => ['Nothing has failed, so nothing was sent']);
  },
);
