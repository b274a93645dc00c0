/**
 * Simulated twins of the black-hole binaries in GWOSC's list, with posteriors: each has its event's time, masses and SNR, its
 * run's detectors and noise, and SpinTaylor angles from O4 on. LIST is that list as CSV. It resumes, and `PART/PARTS` shares it
 * between processes. bench/real-catalog.ts times the catalogue of FOLDER/posteriors.
 *
 *     npx tsx bench/listed-events.ts LIST FOLDER [PART/PARTS]
 */
import { parse } from 'csv-parse/sync';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { infer, inject, simulate } from '../lib/index.js';
import { OBSERVING_RUNS } from '../lib/model/population/observing.js';
import { curveAtRange, PERFORMANCE } from '../lib/model/population/runs.js';
import { commonPrior } from '../lib/model/priors/common.js';
import { PARAMETERS, type Point } from '../lib/model/source/parameters.js';
import { Random } from '../lib/model/statistics/random.js';
import { SPIN_TAYLOR } from '../test/waveform/support.js';
import { threads } from './campaign.js';

type Listed = Record<
  'gps' | 'mass_1_source' | 'mass_2_source' | 'redshift' | 'luminosity_distance' | 'network_snr',
  number
>;

const ORIENTATIONS = 6;
const EFFECTIVE_SAMPLES = 1500;
const { source: prior } = commonPrior({});

function networkAt(gps: number): object {
  const run = Object.keys(OBSERVING_RUNS).find((name) => gps <= OBSERVING_RUNS[name][1])!;
  const observing = Object.entries(PERFORMANCE[run]).filter(([, own]) => (own!.joined ?? 0) <= gps);
  return {
    detectors: observing.map(([name]) => name),
    noiseCurves: Object.fromEntries(observing.map(([name, own]) => [name, curveAtRange(own!)])),
    waveformArguments: run.startsWith('O4') ? SPIN_TAYLOR : undefined,
  };
}

/** Of a few orientations, the one that needs the least change of distance to have the listed SNR. */
async function twinOf(name: string, listed: Listed, options: object): Promise<Point> {
  const [heavier, lighter] = [listed.mass_1_source, listed.mass_2_source].map((mass) => mass * (1 + listed.redshift));
  const drawn = prior.draw(ORIENTATIONS, new Random(name));
  const tried: Point[] = [];
  for (let row = 0; row < ORIENTATIONS; row++) {
    const point = {
      ...(Object.fromEntries(PARAMETERS.map((key) => [key, drawn[key][row]])) as Point),
      ...{ chirp_mass: (heavier * lighter) ** 0.6 / (heavier + lighter) ** 0.2, mass_ratio: lighter / heavier },
      ...{ a_1: drawn.a_1[row] / 2, a_2: drawn.a_2[row] / 2, geocent_time: listed.gps, luminosity_distance: 1000 },
    };
    const [{ optimal_snr }] = (await inject(point, options)).images;
    tried.push({ ...point, luminosity_distance: (1000 * optimal_snr) / listed.network_snr });
  }
  const miss = (point: Point): number => Math.abs(Math.log(point.luminosity_distance / listed.luminosity_distance));
  return tried.reduce((a, b) => (miss(b) < miss(a) ? b : a));
}

async function main([list, folder, share = '1/1']: string[]): Promise<void> {
  if (folder === undefined) throw new Error('usage: LIST FOLDER [PART/PARTS]');
  const [part, parts] = share.split('/').map(Number);
  const rows = parse<Listed & { name: string }>(readFileSync(list), { columns: true, cast: true });
  for (const [index, { name, ...listed }] of rows.filter((row) => row.mass_2_source >= 3).entries()) {
    const [events, out] = ['events', 'posteriors'].map((kind) => join(folder, kind, name));
    if (index % parts !== part - 1 || existsSync(join(out, 'summary.json'))) continue;
    const options = { ...networkAt(listed.gps), prior: 'wide', threads };
    await simulate({ ...options, parameters: await twinOf(name, listed, options), name, out: events });
    const { summary } = await infer(join(events, `${name}.yaml`), {
      prior: 'wide',
      targetEss: EFFECTIVE_SAMPLES,
      threads,
      out,
    });
    console.error(`${name}: ln B ${summary.log_bayes_factor.toFixed(1)} from ${summary.evaluations} waveforms`);
  }
}

void main(process.argv.slice(2));
