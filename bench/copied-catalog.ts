/** A larger catalogue from a finished one: its events copied to other times and parts of the sky, and its pairs relabelled. */
import { linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { matchImages } from '../lib/analysis/pair/prepare.js';
import type { PreparedEvent } from '../lib/analysis/pair/prepared.js';
import type { Catalogue } from '../lib/catalog/catalogue.js';
import { loadPrepared, preparedPath, type CatalogEvent } from '../lib/catalog/events.js';
import { byArrival, pairIndex } from '../lib/catalog/pairing.js';
import { eventsIn, pendingIn, type Tile } from '../lib/catalog/tiles.js';
import { keptVersions } from '../lib/catalog/versions.js';
import { SKY_GRID } from '../lib/engine/marginal.js';
import { writeAtomically } from '../lib/store/atomic.js';
import { FORMAT_VERSION, keyOf } from '../lib/store/stored.js';
import { CANDIDATES } from '../lib/store/survey.js';

/** `source` is the original's place in the finished catalogue. */
export type Copy = CatalogEvent & { source: number; copy: number };

/** Round the sky. */
const PLACES = 10;
const SIDEREAL_DAY = 86164.0905;
/** Some weeks, and a tenth of a turn of the Earth. */
const shiftOf = (copy: number): number => -copy * (37 - 1 / PLACES) * SIDEREAL_DAY;

/** The first copy of each event is the event itself. */
export const copiesOf = (events: readonly CatalogEvent[], count: number): Copy[] =>
  byArrival(
    events.flatMap((event, source) =>
      Array.from({ length: count }, (_, copy) => {
        const [id, name] = [event.id, event.name].map((text) => (copy > 0 ? `${text}-${copy}` : text));
        return { ...event, id, name, triggerTime: event.triggerTime + shiftOf(copy), source, copy };
      }),
    ),
  );

function moved(prepared: PreparedEvent, { copy, name }: Copy): PreparedEvent {
  const { event, samples, sketch } = prepared;
  const [shift, { columns }] = [shiftOf(copy), SKY_GRID];
  const { startTime, triggerTime } = event.segment;
  const turned = (map: Float32Array): Float32Array =>
    map.map((_, cell) => map[cell - (cell % columns) + ((cell + columns - (copy * columns) / PLACES) % columns)]);
  return {
    ...prepared,
    event: {
      ...event,
      name,
      segment: { ...event.segment, startTime: startTime + shift, triggerTime: triggerTime + shift },
    },
    samples: {
      ...samples,
      geocent_time: samples.geocent_time.map((time) => time + shift),
      ra: samples.ra.map((ra) => (ra + (2 * Math.PI * copy) / PLACES) % (2 * Math.PI)),
    },
    sketch: sketch && { ...sketch, maps: sketch.maps.map(turned) },
  };
}

export const pairsIn = (tile: Tile): [number, number][] => [...pendingIn(tile, () => false)];

/** Saves the tile's events, and the versions of them that it needs. Those are made once an event, whatever the number of pairs. */
export async function prepareTile(
  tile: Tile,
  events: readonly Copy[],
  finished: Catalogue,
  out: string,
): Promise<void> {
  const prepared = new Map<number, PreparedEvent>();
  for (const index of eventsIn([tile])) {
    const own = events[index];
    prepared.set(index, moved(loadPrepared(finished.out, finished.events[own.source]), own));
    if (own.copy > 0) await writeAtomically(preparedPath(out, own.id), serialize(prepared.get(index)));
  }
  for (const pair of pairsIn(tile)) {
    const [images, members] = [pair.map((index) => prepared.get(index)!), pair.map((index) => events[index])];
    await matchImages(images, finished.preparation, finished.analysis, keptVersions(out, members));
  }
}

const CANDIDATE_FILES = ['summary.json', 'result.json', 'singles.json', 'traces.json'];

/**
 * The journal's lines for a tile, each with the numbers of its originals' pair. Two copies of one event take those of it and
 * its neighbour. A candidate gets a folder of links.
 */
export function standInLines(
  tile: Tile,
  events: readonly Copy[],
  finished: Catalogue,
  out: string,
  key: string,
): string[] {
  const pairs = pairsIn(tile).map((pair) => pair.map((index) => events[index]));
  const originals = pairs.map(([{ source: a }, { source: b }]) =>
    a === b ? pairIndex(Math.max(0, a - 1), Math.max(1, a)) : pairIndex(Math.min(a, b), Math.max(a, b)),
  );
  return finished.journal.read(originals).map((entry, i) => {
    if ('failure' in entry) throw new Error(entry.failure);
    const [ids, names] = [pairs[i].map(({ id }) => id), pairs[i].map(({ name }) => name)];
    const from = entry.pair.folder;
    const folder = from && `${CANDIDATES}/${names.join('-')}-${keyOf(ids).slice(0, 8)}`;
    if (from && folder) {
      mkdirSync(join(out, folder), { recursive: true });
      for (const file of CANDIDATE_FILES) linkSync(join(finished.out, from, file), join(out, folder, file));
    }
    const pair = { ...entry.pair, events: names, folder };
    return JSON.stringify({ format_version: FORMAT_VERSION, key, ids, course: entry.course, pair });
  });
}
