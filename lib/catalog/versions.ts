/**
 * An event as some of its partners need it: under their waveform model, or with every type of image. Each such version is kept
 * beside the prepared event, so that other tiles, shards and runs need not make it again.
 */
import type { KeepVersion } from '../analysis/pair/prepare.js';
import type { PreparedEvent } from '../analysis/pair/prepared.js';
import { Cached } from '../store/cache.js';
import { keyOf, storePath } from '../store/stored.js';
import type { CatalogEvent } from './events.js';

/** Stands for a part that is the original's own, such as its data. */
const SAME = '\0same';

type Parts = Record<string, unknown>;
const hasParts = (value: unknown): value is Parts => Object.prototype.toString.call(value) === '[object Object]';

function partByPart(step: (own: unknown, original: unknown) => unknown, own: unknown, original: unknown): unknown {
  if (!hasParts(own) || !hasParts(original)) return own;
  return Object.fromEntries(Object.entries(own).map(([name, part]) => [name, step(part, original[name])]));
}

const changesIn = (version: unknown, original: unknown): unknown =>
  version === original ? SAME : partByPart(changesIn, version, original);

const withChanges = (changes: unknown, original: unknown): unknown =>
  changes === SAME ? original : partByPart(withChanges, changes, original);

/** For the events of a pair, in their order. */
export const keptVersions =
  (out: string, events: readonly CatalogEvent[]): KeepVersion =>
  async (index, steps, original, make) => {
    const { id, origin } = events[index];
    const record = new Cached(storePath(out, 'events', `${id}-${keyOf(origin, steps)}.bin`));
    return withChanges(await record.orMake(async () => changesIn(await make(), original)), original) as PreparedEvent;
  };
