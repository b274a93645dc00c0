/** `golum catalog DIR|A B ...`, and `golum job`, which a cluster's job scripts run. */
import { join } from 'node:path';
import { catalog, holdsCatalogue } from '../catalog/catalog.js';
import { runJob } from '../catalog/cluster/job.js';
import { runSent } from '../catalog/cluster/node.js';
import { outOf } from '../catalog/cluster/plan.js';
import type { Step } from '../catalog/cluster/scheduler.js';
import { submitCatalog } from '../catalog/cluster/submit.js';
import { packShard, unpackShard } from '../catalog/cluster/transfer.js';
import { UnfinishedError } from '../catalog/cluster/work.js';
import { CATALOG_OPTIONS, DEFAULT_MEMORY, type CatalogOptions } from '../catalog/options.js';
import type { CatalogSummary } from '../catalog/publish.js';
import { expected, InputError } from '../model/errors.js';
import { inWords } from '../model/odds.js';
import { reportFiles } from '../report/files.js';
import { placingOf, type Placing } from '../store/hold.js';
import { DamagedParcel } from '../store/parcel.js';
import type { PairRow } from '../store/pairs-table.js';
import { clusterOptions, parseMemory, printSubmission, reportSkipped, withClusterFlags } from './cluster.js';
import { defineCommand } from './command.js';
import { toFolder } from './destination.js';
import { optionsIn, withFlags } from './flags.js';
import { concludeInferred } from './infer.js';
import { oddsInWords } from './odds-text.js';
import { attended, print, say } from './terminal.js';
import { field, verdict } from './text.js';

const SHOWN = 10;

function rowLine(row: PairRow, width: number): string {
  const { false_alarm_probability: alarm, search_false_alarm_probability: search } = row;
  const value =
    row.stage === 'screened'
      ? `below ${row.log_coherence_ratio_ceiling?.toFixed(1)}  (${row.doubts?.join(', ')})`
      : verdict({ ...row, refined: row.stage === 'refined', doubts: (row.doubts ?? []).map((code) => ({ code })) });
  const alarms =
    alarm === undefined ? '' : `  false alarm ${alarm.toPrecision(2)}, in the search ${search?.toPrecision(2)}`;
  const names = `${row.event_1} and ${row.event_2}`.padEnd(width);
  const odds = row.probability_lensed === undefined ? '' : `  ln odds ${oddsInWords(row).padEnd(13)}`;
  const own = row.odds_doubts?.filter((code) => !row.doubts?.includes(code) && code !== 'few-samples') ?? [];
  return `  ${names}${odds}  ln C ${value}${alarms}${own.length > 0 ? `  odds NOT reliable: ${own.join(', ')}` : ''}`;
}

function catalogLines(summary: CatalogSummary): string[] {
  const { events, inferred, triggers, pairs, computed, stages, candidates, settings, best, odds } = summary;
  const shown = (odds?.best ?? best).slice(0, SHOWN);
  const width = Math.max(...shown.map(({ event_1, event_2 }) => `${event_1} and ${event_2}`.length));
  return [
    ...(odds ? [odds.verdict] : []),
    `${events.length} events, ${pairs} pairs (${computed} computed now)`,
    ...(triggers ? [field('weak triggers', `${triggers.length} of those events, not paired with each other`)] : []),
    ...(inferred ? [field('posteriors inferred', `${inferred.length}, for the events without a usable one`)] : []),
    field('stages', `${stages.screened} only screened, ${stages.sampled} sampled, ${stages.refined} refined`),
    field('candidates', `${candidates} with ln C of ${settings.threshold} or more`),
    ...(odds
      ? [
          field(
            'pairs with only a ceiling',
            odds.highest_ceiling === undefined ? 'none' : `at most ${inWords(odds.highest_ceiling, true)}`,
          ),
          field('model', `${odds.population} mergers, ${odds.lens} lenses`),
          field(
            'lensed pairs expected',
            `${odds.highest_ceiling === undefined ? '' : 'roughly '}${odds.lensed_pairs.toPrecision(odds.highest_ceiling === undefined ? 2 : 1)} given the data, ${odds.expected_lensed_pairs.toPrecision(2)} before`,
          ),
        ]
      : []),
    odds ? 'Likeliest pairs (one with a ceiling is placed by its rough value)' : 'Best pairs',
    ...shown.map((row) => rowLine(row, width)),
  ];
}

/** For a row that the page holds whole, and for any pair. */
const [REPORT_BYTES_A_ROW, REPORT_BYTES_A_PAIR] = [2500, 150];

async function writeReport(
  { pairs }: CatalogSummary,
  out: string,
  placing: Placing,
  maxMemory?: number,
): Promise<boolean> {
  const { MOST_ROWS } = await import('../report/catalog-digest.js');
  const needed = REPORT_BYTES_A_ROW * Math.min(pairs, MOST_ROWS) + REPORT_BYTES_A_PAIR * pairs;
  if (process.memoryUsage.rss() + needed > (maxMemory ?? DEFAULT_MEMORY)) {
    say('Note: the report was left out, to keep within --max-memory; golum report makes it');
    return false;
  }
  const { report } = await import('../report/report.js');
  for (const warning of (await report(out, { ...placingOf(placing), png: false })).warnings) say(`Warning: ${warning}`);
  return true;
}

async function conclude(
  summary: CatalogSummary,
  out: string,
  placing: Placing,
  flags: { json?: boolean; report?: boolean; maxMemory?: number },
): Promise<void> {
  print(summary, flags.json, () => catalogLines(summary), summary.event_doubts);
  reportSkipped(summary.skipped);
  for (const failure of summary.failures) say(`Failed: ${failure}`);
  if (summary.failed > summary.failures.length) say(`Failed: ${summary.failed - summary.failures.length} more pairs`);
  if (summary.failed > 0) process.exitCode = 2;
  const reported = flags.report !== false && (await writeReport(summary, out, placing, flags.maxMemory));
  say(`Saved in ${out}`);
  if (reported) say(`The report is ${join(out, 'report.html')}`);
}

export const catalogCommand = defineCommand(
  (command) =>
    withFlags(withClusterFlags(command), CATALOG_OPTIONS, {
      add: { array: true },
      against: { array: true },
      maxMemory: { coerce: parseMemory },
    })
      .option('report', { type: 'boolean', describe: '--no-report leaves out the HTML page' })
      .positional('events', { type: 'string', array: true, describe: 'Event files, result files or folders of them' }),
  async (flags) => {
    const [{ events = [] }, options] = [flags, optionsIn<CatalogOptions>(CATALOG_OPTIONS, flags)];
    // Triggers alone are added to the folder's catalogue.
    if (events.length === 0 && options.against && options.out && holdsCatalogue(options.out)) options.add ??= [];
    if (events.length === 0 && options.add === undefined)
      throw new InputError(
        `name a folder of events or the events themselves${options.against ? ' before --against, which takes every name after it' : ''} (see golum catalog --help)`,
      );
    const cluster = clusterOptions(flags, CATALOG_OPTIONS);
    await toFolder(options.out, flags.report === false ? [] : reportFiles('catalog'), async (placing, folder) => {
      if (cluster) {
        const all = { ...options, ...cluster, ...placing, report: flags.report };
        const submission = await attended((hooks) => submitCatalog(events, { ...all, ...hooks }));
        printSubmission(submission, flags.json);
        return reportSkipped(submission.skipped);
      }
      const summary = await attended((hooks) => catalog(events, { ...options, ...placing, ...hooks }));
      await conclude(summary, folder(), placing, { ...flags, maxMemory: options.maxMemory });
    });
  },
);

const runStep = (folder: string, step: Step): Promise<void> =>
  toFolder(outOf(folder), [], async (placing) => {
    const merged = await attended((hooks) => runJob(folder, step, { ...placing, ...hooks }));
    if (!merged) say(step === 'prepare' ? 'The events are prepared' : `Shard ${step} is done`);
    else if (merged.summary.command === 'infer') await concludeInferred(merged.summary, merged.out, placing, merged);
    else await conclude(merged.summary, merged.out, placing, merged);
  });

/** A shard with file transfer runs in three parts, of which the second is on its node. */
const PARTS: Record<string, typeof packShard> = {
  pack: packShard,
  run: (folder, _, hooks) => runSent(folder, hooks),
  unpack: unpackShard,
};

export const jobCommand = defineCommand(
  (command) =>
    command
      .option('transfer', { choices: Object.keys(PARTS) })
      .positional('folder', { type: 'string', demandOption: true })
      .positional('step', { type: 'string', demandOption: true }),
  async ({ folder, step, transfer }) => {
    const isShard = /^\d+$/.test(step);
    if (!isShard && (transfer || !['prepare', 'merge'].includes(step)))
      throw expected(`a shard's number${transfer ? '' : ', prepare or merge'}`, 'the step', step);
    try {
      if (transfer) await attended((hooks) => PARTS[transfer](folder, Number(step), hooks));
      else await runStep(folder, isShard ? Number(step) : (step as Step));
    } catch (error) {
      if (!(error instanceof UnfinishedError || error instanceof DamagedParcel)) throw error;
      say(`golum: ${error.message}`);
      process.exitCode = 1;
    }
  },
);
