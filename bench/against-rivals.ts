/** The original GOLUM, bilby and LALSimulation against us, on the same input. */
import { NativeEngine } from '../lib/engine/native.js';
import { keyOf, readCached, writeStored } from '../lib/store/stored.js';
import { pairLikelihood, type PairSummary, type RelativePoint } from '../lib/index.js';
import { Random } from '../lib/model/statistics/random.js';
import { SPIN_TAYLOR } from '../test/waveform/support.js';
import { cachePath, type Row } from './campaign.js';
import { COMMAND, duration, medianProcess, megabytes, timed } from './measure.js';
import { runRivals, type RivalTimings } from './rivals/python.js';
import { HALF_WINDOW, ROWS, type Workload } from './workload.js';

/**
 * How much of its work the original really does. The rest is extrapolated, and labelled so. With `standIn`, its sampler runs
 * on a faster likelihood of the same values, and each call is priced at the original's cost.
 */
export const SIZES = {
  quick: { table: 200, standIn: true, livePoints: 100, reweighting: 100, marginalised: 50 },
  standard: { table: ROWS, standIn: true, livePoints: 1000, reweighting: 500, marginalised: 200 },
  full: { table: ROWS, standIn: false, livePoints: 1000, reweighting: 100_000, marginalised: ROWS },
};

/** `suffix` marks a rival's figure that is extrapolated. */
export function compared(work: string, theirs: number, ours: number, answers = '', show = duration, suffix = ''): Row {
  return {
    work,
    rival: show(theirs) + suffix,
    ours: show(ours),
    ratio: Number((theirs / ours).toPrecision(3)),
    answers,
  };
}

export const pairWords = ({ files }: Workload, ...more: string[]): string[] => [
  ...[COMMAND, 'pair', ...files, '--samples', String(ROWS), '--refine', 'never', '--no-report', '--no-odds', '--json'],
  ...['--out', cachePath('bench', 'out'), ...more],
];

/** Through the direct likelihood in one detector, which adds a little to both sides but hands no arrays to JavaScript. */
async function waveformSeconds(
  workload: Workload,
  engine: NativeEngine,
  count: number,
  waveform = workload.first.waveform,
): Promise<number> {
  const { second, delay } = workload;
  const samples = workload.samples(count);
  samples.geocent_time = samples.geocent_time.map((time) => time + delay);
  const segment = { ...second.segment, detectors: second.segment.detectors.slice(0, 1) };
  return (await timed(() => engine.overlaps(waveform, segment, samples), 5)).cpu / count;
}

/** The same samples and band under the model of O4. */
async function spinTaylorRow(workload: Workload, lal: NativeEngine): Promise<Row> {
  const waveform = { ...workload.first.waveform, approximant: 'IMRPhenomXPHM', flags: SPIN_TAYLOR };
  const builtin = new NativeEngine({ waveformSource: 'builtin', threads: 1 });
  return compared(
    "Waveform with SpinTaylor angles (LAL's)",
    await waveformSeconds(workload, lal, 30, waveform),
    await waveformSeconds(workload, builtin, 1000, waveform),
  );
}

type RivalRun = RivalTimings & { peak: RelativePoint };

/** Without a stand-in the original takes an hour, so that run is kept in the cache, and made once for each problem. */
async function rivalRun(
  workload: Workload,
  python: string,
  sizes: typeof SIZES.full,
  peak: RelativePoint,
): Promise<RivalRun> {
  const { first, second, delay } = workload;
  const samples = workload.samples(first.posterior!.samples.psi.length);
  const problem = {
    ...{
      segment: second.segment,
      waveform: first.waveform,
      samples: { ...samples, n_phase: samples.psi.map(() => 0) },
    },
    ...{ delay, sizes, folder: cachePath('bench', 'original'), distanceTable: cachePath('bench', 'distance.npz') },
  };
  const kept = cachePath('bench', `original-${keyOf(problem)}.json`);
  const known = readCached<RivalRun>(kept);
  if (known) return known;
  const run = { ...runRivals(python, { ...problem, peak }), peak };
  if (!sizes.standIn) await writeStored(kept, run);
  return run;
}

export async function againstRivals(
  workload: Workload,
  python: string,
  sizes: typeof SIZES.full,
): Promise<{ rows: Row[]; lalSeconds: number }> {
  const { first, second, delay } = workload;
  const whole = await medianProcess(pairWords(workload, '--threads', '1'));
  const evidenceOnly = await medianProcess(pairWords(workload, '--threads', '1', '--posterior-samples', '100'));
  const bare = await medianProcess(['-e', '']);
  const summary = JSON.parse(whole.result) as PairSummary;
  const [morse] = Object.entries(summary.delta_n).sort((a, b) => b[1] - a[1])[0];
  const { original, marginalised, prefix, peak } = await rivalRun(workload, python, sizes, {
    relative_magnification: summary.relative_magnification.median,
    delta_t: summary.delta_t.median,
    delta_n: Number(morse),
  });

  // Its table and its likelihood are loops over the samples; its sampler's calls are in proportion to the live points.
  const [tableSeconds, callSeconds] = [original.table.seconds, original.call_seconds].map(
    (seconds) => (seconds * ROWS) / sizes.table,
  );
  const calls = (original.sampler.calls * SIZES.full.livePoints) / sizes.livePoints;
  const samplerSeconds = sizes.standIn ? calls * callSeconds : original.sampler.seconds;
  const reweightingSeconds = original.reweighting_seconds * SIZES.full.reweighting;
  const mark = (extrapolated: boolean): string => (extrapolated ? ' (extrapolated)' : '');
  const pairMark = mark(sizes.standIn) || ' (twice one direction)';

  const table = await timed(async () => (await workload.table(workload.samples(ROWS))).release(), 5);
  const same = await workload.table(workload.samples(original.table.rows));
  const ourPeak =
    same.sumAt(Float64Array.of(Math.log(peak.relative_magnification) / 2, peak.delta_t - delay, peak.delta_n)) -
    Math.log(same.rows);
  const likelihood = await pairLikelihood(first, second, { samples: ROWS, threads: 1 });
  const random = new Random('points');
  const points = Array.from({ length: 20_000 }, (_, i) => ({
    relative_magnification: 0.1 + 49.9 * random.uniform(),
    delta_t: delay + HALF_WINDOW * (2 * random.uniform() - 1),
    delta_n: (i % 4) / 2,
  }));
  const oneByOne = (await timed(() => points.forEach((point) => likelihood.at(point)))).cpu / points.length;
  const batched = (await timed(() => likelihood.batch(points))).cpu / points.length;
  const perSample = (await timed(() => workload.marginalised(workload.samples(ROWS)))).cpu / ROWS;
  const lal = new NativeEngine({ waveformSource: 'lal', lalLibrary: prefix, threads: 1 });
  const lalSeconds = await waveformSeconds(workload, lal, 30);

  const both = (name: string, theirs: number, ours: number): string =>
    `${name} ${theirs.toFixed(2)}, ours ${ours.toFixed(2)}`;
  const evidence = both(
    `ln Z on ${sizes.table} samples`,
    original.sampler.log_evidence,
    await workload.evidence(workload.samples(original.table.rows)),
  );
  const mean = both(
    'ln mean L',
    marginalised.log_mean,
    await workload.marginalised(workload.samples(sizes.marginalised)),
  );
  const knots = second.segment.duration * 2 ** Math.ceil(Math.log2(2 * second.waveform.maximumFrequency));
  const rows = [
    compared(
      'One L call',
      callSeconds,
      oneByOne,
      both('ln L at the peak', original.table.peak, ourPeak),
      duration,
      mark(sizes.table < ROWS),
    ),
    compared('One L call, in a batch', callSeconds, batched, '', duration, mark(sizes.table < ROWS)),
    compared('Table', tableSeconds, table.cpu, '', duration, mark(sizes.table < ROWS)),
    compared(
      'Pair with posteriors, whole process',
      2 * (tableSeconds + samplerSeconds + reweightingSeconds),
      whole.cpu,
      `our ln C ${summary.log_coherence_ratio.toFixed(2)}`,
      duration,
      pairMark,
    ),
    compared(
      'Pair, evidence only, whole process',
      2 * (tableSeconds + samplerSeconds),
      evidenceOnly.cpu,
      `${evidence}; ${Math.round(calls)} calls`,
      duration,
      pairMark,
    ),
    compared("Marginalised likelihood of a sample (bilby's)", marginalised.seconds, perSample, mean),
    compared("Waveform (LAL's)", lalSeconds, await waveformSeconds(workload, new NativeEngine({ threads: 1 }), 1000)),
    await spinTaylorRow(workload, lal),
    compared(
      'Peak memory of a pair, ours above bare Node',
      original.peak_bytes,
      whole.bytes - bare.bytes,
      '',
      megabytes,
      sizes.table < ROWS ? ` (${sizes.table} samples)` : '',
    ),
    compared(
      'Table, against a full-segment one of complex doubles',
      16 * knots * ROWS,
      likelihood.bytes,
      '',
      megabytes,
    ),
  ];
  return { rows, lalSeconds };
}
