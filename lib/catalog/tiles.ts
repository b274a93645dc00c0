/** The triangle of pairs, cut into tiles. The pairs of a tile have few events between them, and share their waveforms. */

/** Events `first` to `end` - 1, in the catalogue's order. */
type Range = [first: number, end: number];

export interface Tile {
  earlier: Range;
  later: Range;
}

/** Whether the pair of events i < j is finished. */
export type IsDone = (i: number, j: number) => boolean;

export function* pendingIn({ earlier, later }: Tile, isDone: IsDone): Generator<[number, number]> {
  for (let i = earlier[0]; i < earlier[1]; i++) {
    for (let j = Math.max(i + 1, later[0]); j < later[1]; j++) if (!isDone(i, j)) yield [i, j];
  }
}

export function countPending(tile: Tile, isDone: IsDone): number {
  const pairs = pendingIn(tile, isDone);
  let count = 0;
  while (!pairs.next().done) count++;
  return count;
}

/** The events along the sides of any of the tiles, in order. */
export function eventsIn(tiles: readonly Tile[]): number[] {
  const sides = tiles.flatMap(({ earlier, later }) => [earlier, later]);
  const all = sides.flatMap(([first, end]) => Array.from({ length: end - first }, (_, i) => first + i));
  return [...new Set(all)].sort((a, b) => a - b);
}

function split([first, end]: Range, most: number): Range[] {
  const parts = Math.ceil((end - first) / most);
  const edge = (part: number): number => first + Math.floor((part * (end - first)) / parts);
  return Array.from({ length: parts }, (_, part) => [edge(part), edge(part + 1)]);
}

/**
 * The parts of `tile` that have work, with at most `side` events along each side. Those of the same later events follow each
 * other, so that such an event is moved to an earlier one's waveform model only once.
 */
export function* cut(tile: Tile, side: number, isDone: IsDone): Generator<Tile> {
  for (const later of split(tile.later, side)) {
    for (const earlier of split(tile.earlier, side)) {
      if (!pendingIn({ earlier, later }, isDone).next().done) yield { earlier, later };
    }
  }
}

/** The pending pairs of `all` as at most `count` shards of about one size, each of a few tiles that are as wide as that allows. */
export function shardTiles(all: Tile, count: number, isDone: IsDone): Tile[][] {
  const events = all.later[1];
  let tiles: Tile[] = [];
  for (let parts = 1; tiles.length < (count > 1 ? 2 * count : 1) && parts < 2 * events; parts = Math.ceil(1.1 * parts))
    tiles = [...cut(all, Math.ceil(events / parts), isDone)];
  const shards = Array.from({ length: Math.min(count, tiles.length) }, () => ({ tiles: [] as Tile[], pairs: 0 }));
  const sized = tiles.map((tile) => ({ tile, pairs: countPending(tile, isDone) }));
  for (const { tile, pairs } of sized.sort((a, b) => b.pairs - a.pairs)) {
    const lightest = shards.reduce((least, shard) => (shard.pairs < least.pairs ? shard : least));
    lightest.tiles.push(tile);
    lightest.pairs += pairs;
  }
  return shards.map((shard) => shard.tiles);
}
