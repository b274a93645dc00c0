/** The options that send work to a cluster. */
import { COMMON_OPTIONS } from '../../analysis/options.js';
import { expected } from '../../model/errors.js';
import { defined, OBJECT, oneOf, pick, SWITCH, whole, type Kind, type OptionTable } from '../../model/options.js';
import { MEMORY_OPTION } from '../options.js';

/** What each job asks for. */
export interface Resources {
  /** Cores. Default 1. */
  threads?: number;
  /** In bytes. Default 2 GiB. */
  maxMemory?: number;
  /** In minutes. By default the cluster's own. */
  timeLimit?: number;
  /** Slurm's account, or HTCondor's accounting group. */
  account?: string;
  /** HTCondor's accounting user. By default whoever submits. */
  accountUser?: string;
  /** Slurm's partition. */
  partition?: string;
  /** Further `#SBATCH` options or submit commands, by name. They take the place of ours. */
  schedulerOptions?: Record<string, string>;
  /** The same, under the flag's name. */
  schedulerOption?: Record<string, string>;
}

export interface ClusterOptions extends Resources {
  scheduler: 'slurm' | 'htcondor';
  /** The most jobs to share the work between. By default one for 500 pairs, or for each event of `infer`. */
  shards?: number;
  /** False only writes the job files, which `resubmit` then sends. */
  submit?: boolean;
  /** False leaves HTCondor's shards to a shared file system. By default all that they need, golum too, is sent to them. */
  transfer?: boolean;
  /** Whether the merge also writes the report, or the events' pages. Default true. */
  report?: boolean;
}

/** From such as `2G`, `1.5GB` or `500MiB`. A bare number is megabytes, as Slurm and HTCondor take it. */
export function bytesIn(size: string): number | undefined {
  const [, amount, unit = 'M'] = /^\s*(\d+\.?\d*|\.\d+)\s*(?:([KMGT])(?:i?B)?)?\s*$/i.exec(String(size)) ?? [];
  return Math.round(Number(amount) * 1024 ** ('KMGT'.indexOf(unit.toUpperCase()) + 1)) || undefined;
}

/** Job files have no quoting that every version reads alike, so their values are plain words. */
const WORD: Kind = {
  type: 'text',
  expects: 'letters, digits and . _ - @ + , : /',
  accepts: (value) => /^[\w.@+,:/-]+$/.test(String(value)),
};

export const RESOURCE_OPTIONS = {
  threads: { ...COMMON_OPTIONS.threads, help: 'Cores for each job' },
  maxMemory: MEMORY_OPTION,
  timeLimit: { ...whole(1), help: "Minutes for each job [the cluster's default]" },
  account: { ...WORD, help: "Slurm's account, or HTCondor's accounting group" },
  accountUser: { ...WORD, help: "HTCondor's accounting user [you]" },
  partition: { ...WORD, help: "Slurm's partition" },
  schedulerOption: { ...OBJECT, help: 'NAME=VALUE for the job files; may be repeated' },
  schedulerOptions: OBJECT,
} satisfies OptionTable<Resources>;

/** Slurm's arrays end at 1000 unless a site says otherwise. */
export const MOST_SHARDS = 1000;

export const CLUSTER_OPTIONS = {
  scheduler: { ...oneOf('slurm', 'htcondor'), help: 'Where to run [local]' },
  shards: { ...whole(1, MOST_SHARDS), help: 'Jobs to share the work between' },
  submit: { ...SWITCH, default: true, help: '--no-submit only writes the job files' },
  transfer: { ...SWITCH, help: "--no-transfer lets HTCondor's jobs use a shared file system" },
  report: { ...SWITCH, default: true },
  ...RESOURCE_OPTIONS,
} satisfies OptionTable<ClusterOptions>;

/** Only those that are given, so that `resubmit` can lay them over a plan's. */
export function resourcesOf(options: Resources): Resources {
  const { schedulerOption, ...resources } = defined(pick(options, RESOURCE_OPTIONS));
  if (schedulerOption) resources.schedulerOptions = { ...resources.schedulerOptions, ...schedulerOption };
  for (const [name, value] of Object.entries(resources.schedulerOptions ?? {})) {
    if (!/^\+?[A-Za-z][\w.-]*$/.test(name) || /^queue$/i.test(name) || /\p{Cc}|\\\s*$/u.test(value))
      throw expected('NAME=VALUE on one line', 'scheduler option', `${name}=${value}`);
  }
  return resources;
}
