/**
 * How a catalogue's cost grows, from a finished one of bench/listed-events.ts to one of ten copies of each event. Both are
 * submitted as shards. Some tiles, chosen at random, are run as a cluster would, with all other shards' lines already in the
 * journal; those lines are stand-ins. The merge then writes the whole table and the report. FOLDER must be new, and takes 15 GB.
 *
 *     npx tsx bench/catalog-scale.ts POSTERIORS CATALOGUE FOLDER > bench/results/catalog-scale.md
 */
import { cpSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gather, setUpCatalogue, withRoster, type Catalogue } from '../lib/catalog/catalogue.js';
import { MOST_SHARDS } from '../lib/catalog/cluster/options.js';
import { readPlan, writePlan, writerOf } from '../lib/catalog/cluster/plan.js';
import { findEvents } from '../lib/catalog/find.js';
import { Lanes } from '../lib/catalog/lanes.js';
import { allPairs, countPairs } from '../lib/catalog/pairing.js';
import { cut, type Tile } from '../lib/catalog/tiles.js';
import { submitCatalog, type CatalogSummary } from '../lib/index.js';
import { Random } from '../lib/model/statistics/random.js';
import { Log } from '../lib/store/log.js';
import { readStored, storePath } from '../lib/store/stored.js';
import { printTable, threads, type Row } from './campaign.js';
import { copiesOf, pairsIn, prepareTile, standInLines } from './copied-catalog.js';
import { COMMAND, duration, megabytes, timedProcess } from './measure.js';

const [COPIES, TILES, SIDE, AT_ONCE] = [[1, 10], 24, 32, threads ?? 2];

interface Sharded {
  out: string;
  /** The submission's. */
  folder: string;
  events: number;
  pairs: number;
  /** One for each of the first shards, which have yet to run. */
  tiles: Tile[];
}

async function shard(posteriors: string, finished: Catalogue, copies: number, out: string): Promise<Sharded> {
  cpSync(storePath(finished.out, 'events'), storePath(out, 'events'), { recursive: true });
  const { folder } = await submitCatalog([posteriors], { out, prior: 'wide', scheduler: 'slurm', submit: false });
  const members = copiesOf(finished.events, copies);
  const all = [...cut(allPairs(members), SIDE, () => false)];
  const shuffled = Array.from(new Random('tiles').permutation(all.length), (index) => all[index]);
  const [tiles, rest] = [shuffled.slice(0, TILES), shuffled.slice(TILES)];
  const count = Math.min(rest.length, MOST_SHARDS - TILES);
  const others = Array.from({ length: count }, (_, own) => rest.filter((_, i) => i % count === own));
  const [plan, pairs] = [readPlan(folder)!, countPairs(members)];
  if (plan.command !== 'catalog') throw new Error('expected the plan of a catalogue');
  await writePlan(folder, { ...plan, members, shards: [...tiles.map((tile) => [tile]), ...others], pending: pairs });

  const { policy } = await withRoster({ ...finished, out }, { events: members, skipped: [], notes: [] }, false);
  for (const tile of tiles) await prepareTile(tile, members, finished, out);
  for (const [index, own] of others.entries())
    new Log(storePath(out, 'pairs'), writerOf(folder, TILES + index)).append(
      own.flatMap((tile) => standInLines(tile, members, finished, out, policy.key)),
    );
  return { out, folder, events: members.length, pairs, tiles };
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** The tiles' total over their pairs, and its standard error. */
function perPair(values: readonly number[], pairs: readonly number[]): [number, number] {
  const ratio = sum(values) / sum(pairs);
  const squares = sum(values.map((value, i) => (value - ratio * pairs[i]) ** 2));
  return [ratio, Math.sqrt((squares * values.length) / (values.length - 1)) / sum(pairs)];
}

type Usage = Awaited<ReturnType<typeof timedProcess>>;
const runStep = ({ folder }: Sharded, step: number | 'merge'): Promise<Usage> =>
  timedProcess([COMMAND, 'job', folder, `${step}`]);

async function shardsRow(own: Sharded, runs: Usage[]): Promise<Row> {
  const pairs = own.tiles.map((tile) => pairsIn(tile).length);
  const [each, error] = perPair(
    runs.map(({ cpu }) => cpu),
    pairs,
  );
  return {
    events: own.events,
    'pairs run': sum(pairs),
    'CPU ms a pair': `${(1e3 * each).toFixed(1)} ± ${(1e3 * error).toFixed(1)}`,
    'a finished shard again': duration((await runStep(own, 0)).cpu),
    memory: megabytes(Math.max(...runs.map(({ bytes }) => bytes))),
    'CPU hours for all': ((each * own.pairs) / 3600).toPrecision(2),
  };
}

async function mergeRow(own: Sharded): Promise<Row> {
  const { cpu, wall, bytes } = await runStep(own, 'merge');
  const { pairs, candidates } = readStored<CatalogSummary>(join(own.out, 'summary.json'))!;
  const sizes = ['pairs.csv', 'pairs.jsonl', 'report.html'].map((name) => [
    name,
    megabytes(statSync(join(own.out, name)).size),
  ]);
  return {
    events: own.events,
    pairs,
    candidates,
    'wall s': wall.toFixed(0),
    'CPU each': duration(cpu / pairs),
    memory: megabytes(bytes),
    ...Object.fromEntries(sizes),
  };
}

async function main([posteriors, out, folder]: string[]): Promise<void> {
  if (folder === undefined) throw new Error('usage: POSTERIORS CATALOGUE FOLDER');
  mkdirSync(folder);
  const setup = await setUpCatalogue({ out, prior: 'wide', threads });
  const finished = await withRoster(setup, { ...(await gather(findEvents([posteriors]), setup)), notes: [] }, false);
  if (finished.journal.pending > 0) throw new Error(`${out} is not finished, or is of another version`);
  const sizes: Sharded[] = [];
  for (const copies of COPIES) sizes.push(await shard(posteriors, finished, copies, join(folder, `copies-${copies}`)));

  // The sizes take turns, so that a machine whose speed drifts treats them alike.
  const runs = sizes.map((): Usage[] => []);
  const turns = [...Array(TILES).keys()].flatMap((step) => sizes.map((_, size) => ({ size, step })));
  await new Lanes([...Array(AT_ONCE).keys()]).each(turns, async ({ size, step }) => {
    runs[size][step] = await runStep(sizes[size], step);
  });
  const [shards, merges]: Row[][] = [[], []];
  for (const [size, own] of sizes.entries()) {
    shards.push(await shardsRow(own, runs[size]));
    merges.push(await mergeRow(own));
  }
  console.log(`From bench/catalog-scale.ts. ${TILES} shards of one random tile each, on one thread:\n`);
  printTable(shards);
  console.log('The merge, with the report:\n');
  printTable(merges);
}

void main(process.argv.slice(2));
