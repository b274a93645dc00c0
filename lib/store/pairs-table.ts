/** `pairs.csv`: a catalogue's pairs, best first. The `summary.json` beside it carries the version of both. */
import { parse as parseStream } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { readText, systemCause } from '../formats/disk/files.js';
import { kindOf } from '../formats/disk/folder.js';
import { expected, InputError } from '../model/errors.js';
import { asCode, type DoubtCode } from '../model/trust.js';

export const STAGES = ['screened', 'sampled', 'refined'] as const;
/** How much was spent on a pair: a few samples of each event, as many as sample control asks for, or new ones. */
export type Stage = (typeof STAGES)[number];

export interface PairRow {
  /** The earlier event. */
  event_1: string;
  event_2: string;
  log_coherence_ratio: number;
  log_coherence_ratio_error: number;
  effective_samples: number;
  reliable: boolean;
  stage: Stage;
  /** The chance that one unlensed pair reaches this ln C. */
  false_alarm_probability?: number;
  /** The chance that any pair of an unlensed catalogue of this size does. */
  search_false_alarm_probability?: number;
  /** A candidate's folder, relative to the table. */
  folder?: string;
  /** The highest that the true ln C could be. Tables of version 0.1 have neither this nor `doubts`. */
  log_coherence_ratio_ceiling?: number;
  /** Why the row is not reliable. `pairs.jsonl` has the messages. */
  doubts?: DoubtCode[];
  /** Absent, like the rest, where there are no odds, and from tables before version 0.3. */
  log_posterior_odds?: number;
  probability_lensed?: number;
  log_posterior_odds_error?: number;
  /** Present if only this ceiling of the odds holds. */
  log_posterior_odds_ceiling?: number;
  /** Why the odds are not reliable. */
  odds_doubts?: DoubtCode[];
  /** The median, if the pair has joint samples. */
  relative_magnification?: number;
}

/** A screened pair's own value can be too low by many times its error, so readers are shown only its ceiling. */
export const boundOf = ({ stage, log_coherence_ratio_ceiling }: PairRow): number | undefined =>
  stage === 'screened' ? log_coherence_ratio_ceiling : undefined;

const COLUMNS = [
  'event_1',
  'event_2',
  'log_coherence_ratio',
  'log_coherence_ratio_error',
  'effective_samples',
  'reliable',
  'stage',
  'false_alarm_probability',
  'search_false_alarm_probability',
  'folder',
] as const;
/** A table may lack these. */
const LATER_COLUMNS = [
  'log_coherence_ratio_ceiling',
  'doubts',
  'log_posterior_odds',
  'probability_lensed',
  'log_posterior_odds_error',
  'log_posterior_odds_ceiling',
  'odds_doubts',
  'relative_magnification',
];

/** A spreadsheet would run such a cell as a formula. An apostrophe before it keeps it text, and is dropped on reading. */
const FORMULA = /^'*[\s=+\-@\uff1d\uff0b\uff0d\uff20]/;
const guarded = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);
const unguarded = (text: string): string => (text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);

const probability = (value?: number): string => (value === undefined ? '' : String(Number(value.toPrecision(3))));

/** Without the header, the text continues a table. */
export function formatPairsTable(rows: readonly PairRow[], header = true): string {
  const cells = rows.map((row) => [
    guarded(row.event_1),
    guarded(row.event_2),
    row.log_coherence_ratio.toFixed(3),
    row.log_coherence_ratio_error.toFixed(3),
    row.effective_samples.toFixed(1),
    String(row.reliable),
    row.stage,
    probability(row.false_alarm_probability),
    probability(row.search_false_alarm_probability),
    guarded(row.folder ?? ''),
    row.log_coherence_ratio_ceiling?.toFixed(3) ?? '',
    row.doubts?.join(' ') ?? '',
    row.log_posterior_odds?.toFixed(3) ?? '',
    probability(row.probability_lensed),
    row.log_posterior_odds_error?.toFixed(3) ?? '',
    row.log_posterior_odds_ceiling?.toFixed(3) ?? '',
    row.odds_doubts?.join(' ') ?? '',
    row.relative_magnification?.toPrecision(4) ?? '',
  ]);
  // Some spreadsheets also split at semicolons and tabs.
  return stringify(header ? [[...COLUMNS, ...LATER_COLUMNS], ...cells] : cells, { quoted_match: /[;\t\r]/ });
}

function toRow(cells: Record<string, string>, line: number, path: string): PairRow {
  const refuse = (what: string, column: string): never => {
    throw expected(what, `${column} in row ${line}`, cells[column], path);
  };
  const number = (column: string): number =>
    cells[column].trim() !== '' && Number.isFinite(Number(cells[column]))
      ? Number(cells[column])
      : refuse('a number', column);
  const optional = (column: string): number | undefined => (cells[column] ? number(column) : undefined);
  const codes = (column: string): DoubtCode[] | undefined =>
    column in cells ? (cells[column].match(/\S+/g) ?? []).map(asCode) : undefined;
  return {
    event_1: unguarded(cells.event_1),
    event_2: unguarded(cells.event_2),
    log_coherence_ratio: number('log_coherence_ratio'),
    log_coherence_ratio_error: number('log_coherence_ratio_error'),
    effective_samples: number('effective_samples'),
    reliable: /^(true|false)$/i.test(cells.reliable) ? /^t/i.test(cells.reliable) : refuse('true or false', 'reliable'),
    stage: STAGES.find((stage) => stage === cells.stage) ?? refuse(`one of ${STAGES.join(', ')}`, 'stage'),
    false_alarm_probability: optional('false_alarm_probability'),
    search_false_alarm_probability: optional('search_false_alarm_probability'),
    folder: unguarded(cells.folder) || undefined,
    log_coherence_ratio_ceiling: optional('log_coherence_ratio_ceiling'),
    doubts: codes('doubts'),
    log_posterior_odds: optional('log_posterior_odds'),
    probability_lensed: optional('probability_lensed'),
    log_posterior_odds_error: optional('log_posterior_odds_error'),
    log_posterior_odds_ceiling: optional('log_posterior_odds_ceiling'),
    odds_doubts: cells.probability_lensed ? codes('odds_doubts') : undefined,
    relative_magnification: optional('relative_magnification'),
  };
}

function checkHeader(header: string[]): string[] {
  const missing = COLUMNS.filter((column) => !header.includes(column));
  if (missing.length > 0) throw new Error(`it has no column ${missing.join(', ')}`);
  return header;
}

const PARSING = { columns: checkHeader, skip_empty_lines: true, bom: true };

const refusal = (path: string, error: unknown): InputError =>
  error instanceof InputError ? error : new InputError(`${path}: not a table of pairs: ${systemCause(error)}`);

/** Columns that it does not know are passed over. */
export function readPairsTable(path: string): PairRow[] {
  try {
    return parse<Record<string, string>>(readText(path), PARSING).map((cells, index) => toRow(cells, index + 1, path));
  } catch (error) {
    throw refusal(path, error);
  }
}

/** A table up to this size may have been saved by a spreadsheet, in any encoding. */
const EDITABLE_BYTES = 32 * 2 ** 20;

/** As `readPairsTable`, a row at a time, for a table of any size. */
export async function scanPairsTable(path: string, take: (row: PairRow) => void): Promise<void> {
  let line = 0;
  const on_record = (cells: Record<string, string>): undefined => void take(toRow(cells, ++line, path));
  try {
    const large = kindOf(path) === 'file' && statSync(path).size > EDITABLE_BYTES;
    await pipeline(large ? createReadStream(path) : [readText(path)], parseStream({ ...PARSING, on_record }).resume());
  } catch (error) {
    throw refusal(path, error);
  }
}
