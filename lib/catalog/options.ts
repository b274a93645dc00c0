/** A catalogue's options: their defaults, their checks, and the part of them that its folder remembers. */
import { resolve } from 'node:path';
import type { Analysis } from '../analysis/analysis.js';
import { modelPaths, WITH_ODDS_OPTIONS, type ModelOptions, type WithOddsOptions } from '../analysis/odds/options.js';
import { COMMON_OPTIONS, withLoad, type CommonOptions } from '../analysis/options.js';
import { PAIR_OPTIONS, pairSettings, type PairOptions, type Preparation } from '../analysis/pair/options.js';
import { priorFile } from '../event/prior.js';
import { expected } from '../model/errors.js';
import {
  defined,
  NUMBER,
  numberThat,
  oneOf,
  pick,
  SWITCH,
  TEXT,
  whole,
  withDefaults,
  type Kind,
  type OptionTable,
} from '../model/options.js';
import { keyOf } from '../store/stored.js';
import { packageVersion } from '../store/version.js';

/** What decides a pair's result, beside its two events and the common options. */
export interface CatalogSettings extends Pick<PairOptions, 'exact' | 'parameters'> {
  /** The samples of each event that every pair gets. Default 128. */
  screenSamples: number;
  /** The least ln C that matters. A pair gets no more samples once it cannot reach it. Default 0, or `threshold` if lower. */
  floor: number;
  /** Effective samples at which a pair has had enough. Default 500. */
  targetEss: number;
  /** `auto`, the default, refines a result that is not reliable and may truly be above `refineFloor`. */
  refine: 'auto' | 'never';
  /** By default, the level below which a pair gets no more samples. */
  refineFloor: number;
  /** Effective samples to reach in refinement. Default 200. */
  refineEss: number;
  /** The most waveforms that one run of refinement may make. Default 50,000. */
  maxEvaluations: number;
  /** Pairs with at least this ln C are candidates, and get a folder with joint samples. Default 0. */
  threshold: number;
  /** Joint samples of each candidate. Default 2000. */
  posteriorSamples: number;
  /** Present if the low-latency form was asked for even where it is unsafe, by `exact: false`. */
  lowLatency?: true;
  /** Present if a floor above the threshold was asked for. Pairs that it screens are then no candidates. */
  strictFloor?: true;
}

export interface CatalogOptions
  extends CommonOptions, WithOddsOptions, Partial<Omit<CatalogSettings, 'lowLatency' | 'strictFloor'>> {
  /** The catalogue's folder: its results, and all that a later run resumes from. */
  out: string;
  /** Events to join those that the folder already has. Options that are not given are then those of its last run. */
  add?: string[];
  /** Weak triggers: event files, result files or folders of them. Each is paired with the events, and with no other trigger. */
  against?: string[];
  /** False leaves out the events that lack a usable posterior. By default one is inferred, under `inferred` in `out`. */
  infer?: boolean;
  /** The folder of a finished catalogue of unlensed injections, for false-alarm probabilities. */
  background?: string;
  /** What `pairs.csv` is in the order of. Default `coherence`, which is ln C. */
  rank?: 'coherence' | 'odds';
  /** In bytes. Default 2 GiB. */
  maxMemory?: number;
  /** Take the defaults of `refineFloor` and `maxEvaluations` from before version 0.4. `add` sets it for a folder of that age. */
  formerDefaults?: boolean;
}

export const MEBIBYTE = 2 ** 20;
export const DEFAULT_MEMORY = 2048 * MEBIBYTE;

export const MEMORY_OPTION = {
  ...numberThat('a positive number of bytes', (value) => value > 0 && value < Infinity),
  help: 'The most memory to use, and what each job asks for [2GB]',
};

export const PATHS: Kind = {
  type: 'other',
  expects: 'an array of paths',
  accepts: (value) => Array.isArray(value) && value.every((path) => typeof path === 'string'),
};

const SETTING_OPTIONS = {
  screenSamples: { ...whole(64, 32768), default: 128, help: 'Samples of each event that every pair gets' },
  floor: {
    ...NUMBER,
    default: 0,
    help: 'Pairs that cannot reach this ln C, or a lower --threshold, get no more samples',
  },
  targetEss: { ...whole(1, 1e6), default: 500, help: 'Effective samples at which a pair has had enough' },
  refine: { ...oneOf('auto', 'never'), default: 'auto' as const, help: 'Make new samples when too few count' },
  refineFloor: { ...NUMBER, help: 'Pairs that cannot reach this ln C are not refined [as --floor]' },
  refineEss: { ...whole(50, 1e5), default: 200, help: 'Effective samples to reach in refinement' },
  maxEvaluations: { ...whole(1000), default: 50_000, help: 'The most waveforms that one run of refinement may make' },
  threshold: { ...NUMBER, default: 0, help: 'Pairs with this ln C are candidates, and get a folder with samples' },
  posteriorSamples: { ...whole(100, 1e6), default: 2000, help: 'Joint samples to save for each candidate' },
  exact: { ...PAIR_OPTIONS.exact, default: false },
  parameters: PAIR_OPTIONS.parameters,
};

export const CATALOG_OPTIONS = {
  ...COMMON_OPTIONS,
  ...SETTING_OPTIONS,
  ...WITH_ODDS_OPTIONS,
  rank: { ...oneOf('coherence', 'odds'), default: 'coherence', help: 'The order of pairs.csv' },
  add: { ...PATHS, help: 'Events to join those that --out already has' },
  against: { ...PATHS, help: 'Weak triggers to pair with the events, and not with each other' },
  infer: { ...SWITCH, default: true, help: '--no-infer leaves out the events that lack a usable posterior' },
  background: { ...TEXT, help: 'A finished catalogue of unlensed injections, for false-alarm probabilities' },
  maxMemory: MEMORY_OPTION,
  formerDefaults: SWITCH,
} satisfies OptionTable<CatalogOptions>;

const FORMER_DEFAULTS = { refineFloor: 4, maxEvaluations: 20_000 };

export function settingsOf(options: Partial<CatalogOptions>): CatalogSettings {
  const complete = withDefaults(SETTING_OPTIONS, {
    ...(options.formerDefaults && FORMER_DEFAULTS),
    ...defined(options),
  });
  const settings = pick(complete, SETTING_OPTIONS) as CatalogSettings;
  if (options.exact === false) settings.lowLatency = true;
  if (options.floor !== undefined && settings.floor > settings.threshold) settings.strictFloor = true;
  settings.refineFloor ??= settings.strictFloor ? settings.floor : Math.min(settings.floor, settings.threshold);
  return settings;
}

/** Of a posterior that is made again, as lensed or under another model. Its samples only screen and guide: a pair for which they are too few is refined. */
const REMADE_SAMPLES = 1000;

/** `maxEvaluations` limits an event's preparation too if it is given; its default is for refinement alone. */
export const preparationOf = ({ exact, maxEvaluations }: CatalogOptions): Preparation => ({
  ...pairSettings({ exact, maxEvaluations, targetEss: REMADE_SAMPLES }).preparation,
  brief: true,
});

/** Stands for the version, and the common options that change results. */
export const analysisKey = ({ prior, seed, computing }: Analysis): string =>
  keyOf(packageVersion(), prior.text, seed, computing.backend);

export function checkOut({ out }: { out: string }): void {
  if (typeof out !== 'string' || out === '') throw expected('a folder', 'out', out);
}

/** The options as another process, in another working directory, can take them up. */
export function portable<Options extends CommonOptions & ModelOptions & { background?: string }>(
  options: Options,
): Options {
  const absolute = (path?: string): string | undefined => path && resolve(path);
  const { prior, lalLibrary, background, load, ...rest } = withLoad(options);
  return defined({
    ...(rest as Options),
    ...{ out: undefined, add: undefined, signal: undefined, onProgress: undefined },
    prior: absolute(priorFile(prior)) ?? prior,
    lalLibrary: absolute(lalLibrary),
    background: absolute(background),
    ...Object.fromEntries(Object.entries(modelPaths(options)).map(([name, path]) => [name, resolve(path)])),
    load: defined({ ...load, strainDirectory: absolute(load.strainDirectory) }),
  });
}
