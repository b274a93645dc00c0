/** Fits the work to the threads and the memory that it may use. No choice made here changes a result. */
import { defaultThreads } from '../engine/threads.js';
import { expected } from '../model/errors.js';
import type { CatalogEvent } from './events.js';
import { BYTES_A_PAIR } from './journal.js';
import { DEFAULT_MEMORY, MEBIBYTE } from './options.js';
import { countPairs } from './pairing.js';

/** Node.js, the libraries, and garbage that is yet to be collected. */
const BASE_BYTES = 220 * MEBIBYTE;
/** The tables that a lane holds at a time, or a run of refinement. */
const LANE_BYTES = 96 * MEBIBYTE;
/** A direction's priors and sums. It also has a weight for each sample. */
const DIRECTION_BYTES = 32 * 1024;
/** Beyond this, waveforms are a small part of the cost. */
const WIDEST_TILE = 32;
/** Node.js runs no more native jobs at once. */
const MOST_LANES = 4;

export interface Budget {
  /** The threads of each lane. Lanes work side by side, so that one computes while another runs JavaScript. */
  lanes: number[];
  /** The events along each side of a tile of pairs. */
  side: number;
  /** The tiles at work at once. With two, one fills the lanes while the other waits for its slowest pair. */
  tiles: number;
}

export function planBudget(
  events: readonly CatalogEvent[],
  { threads = defaultThreads(), maxMemory = DEFAULT_MEMORY }: { threads?: number; maxMemory?: number },
): Budget {
  const largest = (size: (event: CatalogEvent) => number): number =>
    events.reduce((most, event) => Math.max(most, size(event)), 0);
  const [eventBytes, samples] = [largest(({ bytes }) => bytes), largest(({ samples }) => samples)];
  // A tile more, as the last one may not have been collected yet.
  const need = (lanes: number, side: number, tiles = 1): number =>
    BASE_BYTES +
    BYTES_A_PAIR * countPairs(events) +
    lanes * LANE_BYTES +
    (tiles + 1) * (2 * side * eventBytes + 2 * side ** 2 * (DIRECTION_BYTES + 8 * samples));
  if (need(1, 1) > maxMemory) {
    const enough = Math.ceil(need(1, 1) / MEBIBYTE);
    throw expected(`at least ${enough} MB, for these events,`, 'max memory', `${Math.floor(maxMemory / MEBIBYTE)} MB`);
  }
  let count = Math.min(threads, MOST_LANES);
  while (count > 1 && need(count, 8) > maxMemory) count--;
  let side = WIDEST_TILE;
  while (need(count, side) > maxMemory) side--;
  const lanes = Array.from({ length: count }, (_, lane) => Math.floor((threads + lane) / count));
  return { lanes, side, tiles: count > 1 && need(count, side, 2) <= maxMemory ? 2 : 1 };
}
