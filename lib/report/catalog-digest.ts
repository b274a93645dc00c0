/** What a catalogue's page needs of its table, which may have millions of rows: a few numbers of each, and the leading rows whole. */
import { expected } from '../model/errors.js';
import { remembered } from '../model/remembered.js';
import type { DoubtCode } from '../model/trust.js';
import { scanPairsTable, type PairRow } from '../store/pairs-table.js';

/** A table with more rows than this keeps half as many by odds, half by ln C, and a tenth by the ceilings of their odds. */
export const MOST_ROWS = 100_000;

/** By the odds' values, never their ceilings; and by ln C where there are none. */
export const likeliestFirst = (a: PairRow, b: PairRow): number =>
  (b.log_posterior_odds ?? -Infinity) - (a.log_posterior_odds ?? -Infinity) || highestFirst(a, b);

export const highestFirst = (a: PairRow, b: PairRow): number => b.log_coherence_ratio - a.log_coherence_ratio;

/** A ceiling already allows for a want of samples. */
export const oddsDoubtsOf = ({ odds_doubts = [], log_posterior_odds_ceiling }: PairRow): DoubtCode[] =>
  odds_doubts.filter((code) => code !== 'few-samples' || log_posterior_odds_ceiling === undefined);

/** Of every pair, in the table's order. */
export interface PairColumns {
  /** Indices of the events. */
  earlier: number[];
  later: number[];
  logRatios: number[];
  screened: boolean[];
}

export interface Digest {
  /** The summary's, and then any that only the table names. */
  events: string[];
  /** Likeliest first. */
  rows: PairRow[];
  all: PairColumns;
  /** Of the pairs whose odds have only a ceiling. */
  oddsCeilings: number[];
  candidates: number;
  doubts: Set<DoubtCode>;
}

function leading(rows: PairRow[], most: number): PairRow[] {
  const bounded = rows.filter((row) => row.log_posterior_odds_ceiling !== undefined);
  const kept = new Set([
    ...[likeliestFirst, highestFirst].flatMap((order) => rows.toSorted(order).slice(0, most / 2)),
    ...bounded.sort((a, b) => b.log_posterior_odds_ceiling! - a.log_posterior_odds_ceiling!).slice(0, most / 10),
  ]);
  return rows.filter((row) => kept.has(row));
}

export async function digestOf(table: string, events: readonly string[], most = MOST_ROWS): Promise<Digest> {
  const places = new Map([...new Set(events)].map((name, i) => [name, i]));
  const placeOf = (name: string): number => remembered(places, name, () => places.size);
  const all: PairColumns = { earlier: [], later: [], logRatios: [], screened: [] };
  const [oddsCeilings, doubts] = [[] as number[], new Set<DoubtCode>()];
  let [rows, candidates] = [[] as PairRow[], 0];
  await scanPairsTable(table, (row) => {
    if (row.event_1 === row.event_2) throw expected('another event than event_1', 'event_2', row.event_2, table);
    all.earlier.push(placeOf(row.event_1));
    all.later.push(placeOf(row.event_2));
    all.logRatios.push(row.log_coherence_ratio);
    all.screened.push(row.stage === 'screened');
    if (row.log_posterior_odds_ceiling !== undefined) oddsCeilings.push(row.log_posterior_odds_ceiling);
    if (row.folder !== undefined) candidates++;
    for (const code of [...oddsDoubtsOf(row), ...(row.doubts ?? [])]) doubts.add(code);
    if (rows.push(row) > 1.5 * most) rows = leading(rows, most);
  });
  if (all.logRatios.length > most) rows = leading(rows, most);
  return { events: [...places.keys()], rows: rows.sort(likeliestFirst), all, oddsCeilings, candidates, doubts };
}
