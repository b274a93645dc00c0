/**
 * A shard of a catalogue ten times as large as a finished one of bench/listed-events.ts. Each prepared event is copied to other
 * times, and so to other parts of the sky, and a few tiles of the whole are run. FOLDER must be new.
 *
 *     npx tsx bench/catalog-scale.ts POSTERIORS CATALOGUE FOLDER >> bench/results/listed-catalog.md
 */
import { mkdirSync } from 'node:fs';
import { serialize } from 'node:v8';
import type { PreparedEvent } from '../lib/analysis/pair/prepared.js';
import { gather, setUpCatalogue, withRoster } from '../lib/catalog/catalogue.js';
import { loadPrepared, preparedPath } from '../lib/catalog/events.js';
import { findEvents } from '../lib/catalog/find.js';
import { allPairs, byArrival, countPairs } from '../lib/catalog/pairing.js';
import { countPending, cut } from '../lib/catalog/tiles.js';
import { runTiles } from '../lib/catalog/worker.js';
import { SKY_GRID } from '../lib/engine/marginal.js';
import { Random } from '../lib/model/statistics/random.js';
import { writeAtomically } from '../lib/store/atomic.js';
import { printTable, threads } from './campaign.js';
import { duration, megabytes, timed } from './measure.js';

const [COPIES, TILES, SIDE] = [10, 2, 32];
const SIDEREAL_DAY = 86164.0905;
/** Some weeks, and a tenth of a turn of the Earth. */
const shiftOf = (copy: number): number => -copy * (37 - 1 / COPIES) * SIDEREAL_DAY;

function moved(prepared: PreparedEvent, copy: number, name: string): PreparedEvent {
  const { event, samples, sketch } = prepared;
  const [shift, { columns }] = [shiftOf(copy), SKY_GRID];
  const { startTime, triggerTime } = event.segment;
  const turned = (map: Float32Array): Float32Array =>
    map.map((_, cell) => map[cell - (cell % columns) + ((cell + columns - (copy * columns) / COPIES) % columns)]);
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
      ra: samples.ra.map((ra) => (ra + (2 * Math.PI * copy) / COPIES) % (2 * Math.PI)),
    },
    sketch: sketch && { ...sketch, maps: sketch.maps.map(turned) },
  };
}

async function main([posteriors, finished, out]: string[]): Promise<void> {
  if (out === undefined) throw new Error('usage: POSTERIORS CATALOGUE FOLDER');
  mkdirSync(out);
  const known = await gather(findEvents([posteriors]), await setUpCatalogue({ out: finished, prior: 'wide', threads }));
  const events = byArrival(
    known.events.flatMap((source) =>
      Array.from({ length: COPIES }, (_, copy) => {
        const [id, name, triggerTime] = [
          `${source.id}-${copy}`,
          `${source.name}-${copy}`,
          source.triggerTime + shiftOf(copy),
        ];
        return { ...source, id, name, triggerTime, source, copy };
      }),
    ),
  );
  const setup = await setUpCatalogue({ out, prior: 'wide', threads });
  const catalogue = await withRoster(setup, { events, skipped: [], notes: [] }, false);
  const all = [...cut(allPairs(events), SIDE, catalogue.journal.has)];
  const tiles = Array.from(new Random('tiles').permutation(all.length).slice(0, TILES), (index) => all[index]);
  for (const { source, copy, id, name } of tiles.flatMap(({ earlier, later }) =>
    [earlier, later].flatMap((range) => events.slice(...range)),
  ))
    await writeAtomically(preparedPath(out, id), serialize(moved(loadPrepared(finished, source), copy, name)));

  const count = tiles.reduce((sum, tile) => sum + countPending(tile, catalogue.journal.has), 0);
  const { cpu, wall } = await timed(() => runTiles(tiles, catalogue), 1);
  const finite = catalogue.journal.logRatios.filter(Number.isFinite);
  console.log(`From bench/catalog-scale.ts: ${TILES} tiles, chosen at random, of ${events.length} events.\n`);
  printTable([
    {
      'pairs in all': countPairs(events),
      'pairs run': count,
      failed: count - finite.length,
      'above 0': finite.filter((value) => value > 0).length,
      'wall s': wall.toFixed(0),
      'CPU each': duration(cpu / count),
      memory: megabytes(1024 * process.resourceUsage().maxRSS),
    },
  ]);
}

void main(process.argv.slice(2));
