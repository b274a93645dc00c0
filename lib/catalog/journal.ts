/** Finished pairs, one JSON line each. Memory holds only where each pair's line is. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CoherenceRatio } from '../analysis/pair/combine.js';
import type { DirectionSummary } from '../analysis/pair/direction.js';
import type { RefinementSummary } from '../analysis/pair/refine.js';
import { InputError } from '../model/errors.js';
import type { OddsValue } from '../model/odds.js';
import type { Doubt } from '../model/trust.js';
import { Log, type Place, type Writer } from '../store/log.js';
import type { Stage } from '../store/pairs-table.js';
import { FORMAT_VERSION, storePath } from '../store/stored.js';
import type { CatalogEvent } from './events.js';
import { confidentIn, countPairs, pairIndex } from './pairing.js';
import type { Course, Policy } from './policy.js';

/** A line of `pairs.jsonl`. Its keys mean what they do in a pair's `summary.json`. */
export interface CatalogPair extends CoherenceRatio, Partial<OddsValue> {
  format_version: 1;
  events: [string, string];
  stage: Stage;
  /** The highest that the true ln C could be. After a refinement without doubts, that is four errors above it. */
  log_coherence_ratio_ceiling: number;
  symmetric_log_coherence_ratio: number;
  directions: Omit<DirectionSummary, 'convergence'>[];
  refinement?: RefinementSummary[];
  probability_lensed?: number;
  /** The odds' own doubts. */
  odds_doubts?: Doubt[];
  /** The median, if the pair has joint samples. */
  relative_magnification?: number;
  /** A candidate's folder, relative to the catalogue's. */
  folder?: string;
  warnings: string[];
}

export type Outcome = { pair: CatalogPair; course: Course } | { failure: string };
export type Entry = Outcome & { ids: [string, string] };
type Line = Entry & { format_version: number; key: string };

/** The memory that a journal and the sorting of its table take. */
export const BYTES_A_PAIR = 60;

function parseLine(line: string): Line | undefined {
  try {
    const entry = JSON.parse(line) as Line;
    return entry.format_version === FORMAT_VERSION ? entry : undefined;
  } catch {
    return undefined;
  }
}

export class Journal {
  /** By pair: ln C, or minus infinity if it failed, or NaN if it is still to do. */
  readonly logRatios: Float64Array;
  /** By pair: ln of the odds, or minus infinity without any. */
  readonly logOdds: Float64Array;
  /** By pair: the file, the offset and the length of its line. */
  private readonly places: Float64Array;
  private readonly log: Log;
  private readonly positions: Map<string, number>;
  private readonly confident: number;

  private constructor(
    private readonly out: string,
    events: readonly CatalogEvent[],
    private readonly policy: Policy,
    shard?: Writer,
  ) {
    this.logRatios = new Float64Array(countPairs(events)).fill(NaN);
    this.logOdds = this.logRatios.map(() => -Infinity);
    this.places = new Float64Array(3 * this.logRatios.length);
    this.log = new Log(storePath(out, 'pairs'), shard);
    this.positions = new Map(events.map(({ id }, i) => [id, i]));
    this.confident = confidentIn(events);
  }

  /**
   * Finds every pair of these events that some run has finished as this policy would. Pairs that failed count as
   * finished only with `keepFailures`, so that a new run tries them again. A `shard` finds none by the other shards of its submission.
   */
  static async open(
    out: string,
    events: readonly CatalogEvent[],
    policy: Policy,
    keepFailures: boolean,
    shard?: Writer,
  ): Promise<Journal> {
    const journal = new Journal(out, events, policy, shard);
    for await (const [line, place] of journal.log.lines()) {
      const entry = parseLine(line);
      if (entry?.key === policy.key && ('failure' in entry ? keepFailures : journal.holds(entry)))
        journal.note(entry, place);
    }
    return journal;
  }

  private holds({ pair, course }: { pair: CatalogPair; course: Course }): boolean {
    return (
      this.policy.accepts(course, pair) &&
      (pair.folder === undefined || existsSync(join(this.out, pair.folder, 'summary.json')))
    );
  }

  private note(entry: Entry, place: Place): void {
    const [i, j] = entry.ids.map((id) => this.positions.get(id) ?? -1).sort((a, b) => a - b);
    if (i < 0 || i >= this.confident) return;
    const index = pairIndex(i, j, this.confident);
    if ('failure' in entry && this.logRatios[index] > -Infinity) return;
    this.logRatios[index] = 'failure' in entry ? -Infinity : entry.pair.log_coherence_ratio;
    if ('pair' in entry) this.logOdds[index] = entry.pair.log_posterior_odds ?? -Infinity;
    this.places.set(place, 3 * index);
  }

  readonly has = (i: number, j: number): boolean => !Number.isNaN(this.logRatios[pairIndex(i, j, this.confident)]);

  get pending(): number {
    return this.logRatios.reduce((count, value) => count + Number(Number.isNaN(value)), 0);
  }

  /** Returns once the entries are on the disk. */
  append(entries: readonly Entry[]): void {
    const lines = entries.map((entry) =>
      JSON.stringify({ format_version: FORMAT_VERSION, key: this.policy.key, ...entry }),
    );
    this.log.append(lines).forEach((place, i) => this.note(entries[i], place));
  }

  /** The entries of finished pairs. */
  read(indices: ArrayLike<number>): Entry[] {
    const places = Array.from(indices, (index) => [...this.places.subarray(3 * index, 3 * index + 3)] as Place);
    return this.log.read(places).map((line) => {
      const entry = parseLine(line);
      if (!entry) throw new InputError(`${this.log.folder}: a file has changed during the run; run again`);
      return entry;
    });
  }
}
