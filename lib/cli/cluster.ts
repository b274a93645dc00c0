/** The flags that send work to a cluster; `golum status DIR` and `golum resubmit DIR`. */
import { existsSync } from 'node:fs';
import type { Argv } from 'yargs';
import {
  bytesIn,
  CLUSTER_OPTIONS,
  RESOURCE_OPTIONS,
  type ClusterOptions,
  type Resources,
} from '../catalog/cluster/options.js';
import { clusterStatus, resubmit, type ClusterStatus, type Submission } from '../catalog/cluster/submit.js';
import type { Skipped } from '../catalog/find.js';
import { expected, InputError } from '../model/errors.js';
import { defineCommand } from './command.js';
import { flagsOf, JSON_FLAG, optionsIn, withFlags, type Typing } from './flags.js';
import { print, say } from './terminal.js';
import { field } from './text.js';
import { flagName } from './usage.js';

export function parseMemory(value: string): number {
  const bytes = bytesIn(value);
  if (bytes === undefined) throw expected('a size such as 2GB or 500MB', '--max-memory', value);
  return bytes;
}

function parseAssignments(values: string | string[]): Record<string, string> {
  const entries = [values].flat().map((value) => {
    const [name, ...rest] = value.replace(/^--/, '').split('=');
    return [name.trim(), rest.join('=').trim()];
  });
  return Object.fromEntries(entries);
}

const TYPING: Typing<ClusterOptions> = {
  scheduler: { choices: ['local', 'slurm', 'htcondor'] },
  maxMemory: { coerce: parseMemory },
  account: { alias: 'accounting-group' },
  accountUser: { alias: 'accounting-group-user' },
  schedulerOption: { coerce: parseAssignments },
};

/** To be followed by the command's own flags, which take over those that it has too. */
export function withClusterFlags<Flags>(parser: Argv<Flags>): Argv<Flags> {
  const flags = flagsOf(CLUSTER_OPTIONS).filter((name) => name !== 'threads');
  return withFlags(parser, CLUSTER_OPTIONS, TYPING).group(flags, 'Clusters:');
}

/** Undefined for a local run, which refuses the cluster's flags but for those in the command's own table. */
export function clusterOptions(flags: Record<string, unknown>, own: object): ClusterOptions | undefined {
  const options = optionsIn<ClusterOptions>(CLUSTER_OPTIONS, flags);
  if ((flags.scheduler ?? 'local') !== 'local') return options;
  const stray = Object.keys(options).find((name) => name !== 'scheduler' && !(name in own));
  if (stray) throw new InputError(`--${flagName(stray)} needs --scheduler slurm or --scheduler htcondor`);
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

const withLog = ({ state, log }: ClusterStatus['merge']): string =>
  `${state}; ${existsSync(log) ? `see ${log}` : 'it never started'}`;

function statusLines({ command, scheduler, folder, state, shards, prepare, merge }: ClusterStatus): string[] {
  const counts = new Map<string, number>();
  for (const shard of shards) counts.set(shard.state, (counts.get(shard.state) ?? 0) + 1);
  const troubled = shards.filter((shard) => shard.state === 'failed' || shard.state === 'held');
  const again = state === 'failed' || state === 'unsent' || counts.has('failed');
  return [
    `golum ${command} on ${scheduler}: ${state}`,
    field('shards', [...counts].map(([name, count]) => `${count} ${name}`).join(', ') || 'none were needed'),
    ...troubled.map((shard) => field(`shard ${shard.shard}`, withLog(shard))),
    ...Object.entries({ prepare, merge }).flatMap(([name, step]) =>
      step ? field(name, step.state === 'failed' ? withLog(step) : step.state) : [],
    ),
    field('job files and logs', folder),
    ...(scheduler === 'htcondor' && state === 'failed'
      ? [field("DAGMan's own log", 'golum-*.dag.dagman.out there')]
      : []),
    ...(again ? ['golum resubmit sends what is left'] : []),
  ];
}

const FOLDER = { type: 'string', demandOption: true, describe: 'The --out of the submission' } as const;

export const statusCommand = defineCommand(
  (command) => command.options(JSON_FLAG).positional('folder', FOLDER),
  async (flags) => {
    const status = await clusterStatus(flags.folder);
    print({ ...status, notes: undefined }, flags.json, () => statusLines(status));
    if (status.state === 'failed' || status.shards.some(({ state }) => state === 'failed')) process.exitCode = 1;
  },
);

export const resubmitCommand = defineCommand(
  (command) => withFlags<object, Resources>(command, RESOURCE_OPTIONS, TYPING).positional('folder', FOLDER),
  async (flags) => {
    const submission = await resubmit(flags.folder, optionsIn<Resources>(RESOURCE_OPTIONS, flags));
    if (submission.jobs.length > 0) printSubmission(submission, flags.json);
    else print(submission, flags.json, () => ['Nothing has failed, so nothing was sent']);
  },
);
