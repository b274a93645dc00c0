/** Flags, made from a command's table of options, and the options that they then give. */
import type { Argv, Options as Flag } from 'yargs';
import { WITH_ODDS_OPTIONS } from '../analysis/odds/options.js';
import { COMMON_OPTIONS } from '../analysis/options.js';
import { expected } from '../model/errors.js';
import { defined, type Option, type OptionTable } from '../model/options.js';
import type { Period } from '../model/population/observing.js';
import { flagName } from './usage.js';

/** yargs itself would turn a typing error into NaN. */
export function parseNumber(flag: string, text: string): number {
  if (String(text).trim() === '' || !Number.isFinite(Number(text))) throw expected('a number', `--${flag}`, text);
  return Number(text);
}

function flagOf(name: string, { type, choices, accepts, help, default: usual }: Option<unknown>): Flag {
  if (type === 'switch') return { type: 'boolean', describe: help };
  const describe = usual === undefined ? help : `${help} [${usual}]`;
  if (choices) return { choices, describe };
  const coerce = (text: string): unknown => (accepts(text) ? text : parseNumber(flagName(name), text));
  return { type: 'string', describe, requiresArg: true, ...(type === 'number' && { coerce }) };
}

/** How the flags differ that are not typed as their options are written: `coerce`, `array` or `alias`. */
export type Typing<Options> = Partial<Record<keyof Options, Flag>>;

const GROUPS = [
  ['Common options:', COMMON_OPTIONS],
  ['The odds of lensing:', WITH_ODDS_OPTIONS],
] as const;

export const JSON_FLAG = { json: { type: 'boolean', describe: 'Print one JSON object' } } as const;

/** Adds `--json`, and a flag for each option that has help. Defaults are left to the library. */
export function withFlags<Flags, Options>(
  parser: Argv<Flags>,
  table: OptionTable<Options>,
  typing: Typing<Options> = {},
): Argv<Flags & { json?: boolean }> {
  typing = { observing: { coerce: periods }, ...typing };
  for (const [name, option] of Object.entries<Option<unknown>>(table)) {
    if (!option.help) continue;
    const [group] = GROUPS.find(([, own]) => option === Reflect.get(own, name)) ?? [];
    parser.option(flagName(name), { ...flagOf(name, option), group, ...typing[name as keyof Options] });
  }
  return parser.options(JSON_FLAG) as Argv<Flags & { json?: boolean }>;
}

const withHelp = (table: object): string[] => Object.entries(table).flatMap(([name, { help }]) => (help ? name : []));

export const flagsOf = (table: object): string[] => withHelp(table).map(flagName);

export const optionsIn = <Options>(table: OptionTable<Options>, flags: object): Options =>
  defined(Object.fromEntries(withHelp(table).map((name) => [name, Reflect.get(flags, flagName(name))]))) as Options;

/** A list that is typed with commas or spaces. */
export const wordsIn = (text: string): string[] => `${text}`.trim().split(/[\s,]+/);

function period(entry: string): string | Period {
  const [, start, end] = /^([\d.e+]+):([\d.e+]+)$/.exec(entry) ?? [];
  return start === undefined ? entry : [Number(start), Number(end)];
}

const periods = (text: string): (string | Period)[] => wordsIn(text).map(period);

export const EVENT = { type: 'string', demandOption: true, describe: 'An event file or a result file' } as const;
export const EVENTS = { ...EVENT, array: true, describe: 'Event files or result files' } as const;
