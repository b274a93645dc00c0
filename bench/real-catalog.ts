/**
 * The cost of a catalogue, in CPU time and in LAL waveforms. Its output goes under FOLDER, which must be new.
 *
 * `real` takes a folder of events without posteriors. It times `infer` on them, their catalogue, and `pair` on every candidate,
 * of which it prints the slowest. `listed` takes the posteriors of bench/listed-events.ts, and times their catalogue.
 *
 *     GOLUM_PYTHON=... npx tsx bench/real-catalog.ts real EVENTS FOLDER > bench/results/real-catalog.md
 *     GOLUM_PYTHON=... npx tsx bench/real-catalog.ts listed POSTERIORS FOLDER > bench/results/listed-catalog.md
 */
import { mkdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { simd } from '../lib/engine/native.js';
import type { CatalogPair, CatalogSummary, InferManySummary, PairSummary } from '../lib/index.js';
import { median } from '../lib/model/statistics/statistics.js';
import { cachePath, printTable, threads, type Row } from './campaign.js';
import { lalSeconds } from './lal-unit.js';
import { COMMAND, duration, megabytes, timedProcess } from './measure.js';

const [THREADS, SLOWEST] = [threads ?? 2, 5];
/** Before and after each command, on as many threads as it has, since busy cores slow each other. */
const units: number[] = [];

/** Gives its row once the unit is known. */
async function measure(work: string, words: string[]): Promise<(lal: number) => Row> {
  const { cpu, wall, bytes, result } = await timedProcess([COMMAND, ...words, '--threads', `${THREADS}`, '--json']);
  units.push(await lalSeconds(THREADS));
  const summary = JSON.parse(result) as CatalogSummary | InferManySummary | PairSummary;
  const count = 'computed' in summary ? summary.computed : 1;
  const outcome =
    summary.command === 'catalog'
      ? `${Object.entries(summary.stages)
          .map(([stage, pairs]) => `${pairs} ${stage}`)
          .join(', ')}; ${summary.candidates} candidates`
      : summary.command === 'pair'
        ? `ln C ${summary.log_coherence_ratio.toFixed(2)} ± ${summary.log_coherence_ratio_error.toFixed(2)}${summary.doubts.map(({ code }) => `, ${code}`).join('')}`
        : '';
  return (lal) => ({
    work,
    count,
    'wall s': wall.toFixed(wall < 100 ? 1 : 0),
    'CPU s': cpu.toFixed(cpu < 100 ? 1 : 0),
    'CPU each': duration(cpu / count),
    'LAL waveforms each': Number((cpu / count / lal).toPrecision(3)).toString(),
    memory: megabytes(bytes),
    outcome,
  });
}

function candidatesOf(catalogue: string): CatalogPair[] {
  const lines = readFileSync(join(catalogue, 'pairs.jsonl'), 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line) as CatalogPair).filter(({ folder }) => folder);
}

async function main([kind, events, folder]: string[]): Promise<void> {
  if (folder === undefined || !['real', 'listed'].includes(kind))
    throw new Error('usage: real EVENTS FOLDER, or listed POSTERIORS FOLDER');
  mkdirSync(folder);
  mkdirSync(cachePath('bench'), { recursive: true });
  const [posteriors, catalogue] = ['posteriors', 'catalogue'].map((name) => join(folder, name));
  units.push(await lalSeconds(THREADS));
  const [rows, pairs]: ((lal: number) => Row)[][] = [[], []];
  if (kind === 'listed')
    rows.push(await measure('catalog: pairs', ['catalog', events, '--prior', 'wide', '--out', catalogue]));
  else {
    rows.push(await measure('infer: events', ['infer', events, '--out', posteriors]));
    rows.push(await measure('catalog: pairs', ['catalog', posteriors, '--out', catalogue]));
    for (const { events: names } of candidatesOf(catalogue)) {
      const words = ['pair', ...names.map((name) => join(posteriors, name)), '--out', join(folder, names.join('-'))];
      pairs.push(await measure(`pair ${names.join(' ')}`, words));
    }
  }
  const [least, most, lal] = [Math.min(...units), Math.max(...units), median(units)].map(duration);
  console.log(
    `From bench/real-catalog.ts ${kind}, on ${cpus()[0].model.trim()} (${simd().active}) with --threads ${THREADS}.`,
  );
  console.log(`One LAL waveform took ${least} to ${most} in this run; the unit is the median, ${lal}.\n`);
  const [whole, each] = [rows, pairs].map((own) => own.map((row) => row(median(units))));
  printTable([...whole, ...each.sort((a, b) => Number(b['CPU s']) - Number(a['CPU s'])).slice(0, SLOWEST)]);
}

void main(process.argv.slice(2));
