/**
 * Whether stated errors are honest: `pair` against `joint` from another seed, on lensed injections and on a real
 * catalogue's best pairs. First images are of type I in both, so that they estimate one number.
 *
 *     npx tsx bench/validation/errors.ts injections [last seed] [first seed]
 *     npx tsx bench/validation/errors.ts real POSTERIORS CATALOGUE
 *     npx tsx bench/validation/errors.ts
 *
 * POSTERIORS is the folder of `golum infer` on many events, and CATALOGUE that of `golum catalog` on it. The last form
 * prints the statistics.
 */
import { join } from 'node:path';
import { combine } from '../../lib/analysis/pair/combine.js';
import { drawPopulation, infer, inject, joint, loadEvent, pair, readPairsTable, type Event } from '../../lib/index.js';
import { mean, standardDeviation } from '../../lib/model/statistics/statistics.js';
import { campaign, printTable, readResults, seeds, threads, type Row } from '../campaign.js';
import { coverage } from './compare.js';

const [INJECTIONS, REAL_PAIRS] = [150, 50];
/** Low goals, where errors are the hardest to get right. */
const GOAL = { targetEss: 400, maxEvaluations: 100_000, threads };

async function compare([a, b]: Event[], seed: number): Promise<Row> {
  const { summary } = await pair(a, b, { ...GOAL, odds: false, seed, exact: false, samples: 'all', refine: 'always' });
  const full = (await joint([a, b], { ...GOAL, odds: false, seed: 5000 + seed, firstImage: 'I' })).summary;
  const unrefined = combine(summary.directions);
  return {
    refined: summary.log_coherence_ratio,
    refined_error: summary.log_coherence_ratio_error,
    unrefined: unrefined.log_coherence_ratio,
    unrefined_error: unrefined.log_coherence_ratio_error,
    unrefined_reliable: Number(unrefined.reliable),
    joint: full.log_coherence_ratio,
    joint_error: full.log_coherence_ratio_error,
    doubts: [...new Set([...summary.doubts, ...full.doubts].map(({ code }) => code))].join(' '),
  };
}

async function injection(item: string): Promise<Row> {
  const options = { seed: 2000 + Number(item), threads };
  const [truth] = (await drawPopulation({ ...options, lensed: 1 })).injections;
  const events: Event[] = [];
  for (const event of (await inject(truth, options)).events)
    events.push((await infer(event, { ...GOAL, ...options, targetEss: 1000 })).event);
  return { chirp_mass: truth.chirp_mass, ...(await compare(events, options.seed)) };
}

function statistics(name: string, rows: readonly Row[]): Row[] {
  const deviations = (form: string, among: readonly Row[]): number[] =>
    (among as Record<string, number>[]).map(
      (row) => (row[form] - row.joint) / Math.hypot(row[`${form}_error`], row.joint_error),
    );
  const sound = rows.filter((row) => row.unrefined_reliable === 1 && !String(row.doubts).includes('low-latency'));
  return [
    coverage(`${name}: refined less joint`, deviations('refined', rows)),
    coverage(`${name}: unrefined and reliable, less joint`, deviations('unrefined', sound)),
  ];
}

async function main([kind, ...words]: string[]): Promise<void> {
  if (kind === 'injections')
    await campaign(
      'errors-injections',
      seeds(Number(words[0] ?? INJECTIONS)).slice(Number(words[1] ?? 1) - 1),
      injection,
    );
  if (kind === 'real') {
    const best = readPairsTable(join(words[1], 'pairs.csv')).slice(0, REAL_PAIRS);
    const load = (name: string): Promise<Event> => loadEvent(join(words[0], name));
    await campaign(
      'errors-real',
      best.map((row) => `${row.event_1} ${row.event_2}`),
      async (item, index) => compare(await Promise.all(item.split(' ').map(load)), 100 + index),
    );
  }
  const [simulated, real] = ['errors-injections', 'errors-real'].map(readResults);
  printTable([
    ...statistics('injections', simulated),
    ...statistics('real', real),
    ...statistics('all', [...simulated, ...real]),
  ]);
  const gaps = Float64Array.from([...simulated, ...real], (row) => Number(row.refined) - Number(row.joint));
  const error = standardDeviation(gaps) / Math.sqrt(gaps.length);
  console.log(`Refined less joint, in ln C: ${mean(gaps).toFixed(3)} ± ${error.toFixed(3)}`);
}

void main(process.argv.slice(2));
