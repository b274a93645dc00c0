/**
 * Does a catalogue lose a lensed pair that `pair` finds? Takes pairs from the population, and pairs made to be hard: loud, light,
 * unequal or faint. Each is a catalogue with several seeds. It resumes, and prints bench/results/catalog-screening.csv.
 *
 *     npx tsx bench/catalog-screening.ts FOLDER
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catalog, inferMany, inject, pair, simulate, type SimulateSummary, type SourceTruth } from '../lib/index.js';
import { campaign, printTable, seeds, threads, type Row } from './campaign.js';

const folder = process.argv[2];
const [SEEDS, FROM_POPULATION] = [3, 10];

const SOURCE = {
  ...{ mass_ratio: 0.7, a_1: 0.5, a_2: 0.3, tilt_1: 1.1, tilt_2: 2, phi_12: 1.7, phi_jl: 0.3, theta_jn: 0.7 },
  ...{ phase: 1.3, ra: 1.4, dec: -0.4, psi: 2.6, luminosity_distance: 1000, geocent_time: 1.41e9 },
  ...{ relative_magnification: 1, delta_t: 1.234e6, delta_n: 0.5 },
};
const HARD = {
  loud: { snrs: [40, 30], chirp_mass: 30 },
  light: { snrs: [13, 11], chirp_mass: 7, dec: 0.6 },
  uneven: { snrs: [28, 8.5], chirp_mass: 13, ra: 4 },
  precessing: { snrs: [22, 18], chirp_mass: 22, mass_ratio: 0.25, a_1: 0.85, tilt_1: 1.5, theta_jn: 1.2 },
  faint: { snrs: [8.5, 8], chirp_mass: 20, ra: 5.5, dec: 0.2 },
};

const sourcesIn = (path: string): SourceTruth[] => (JSON.parse(readFileSync(path, 'utf8')) as SimulateSummary).sources;

async function hardSources(): Promise<SourceTruth[]> {
  const out = join(folder, 'events');
  const truth = (name: string): string => join(out, `${name}_truth.json`);
  for (const [index, [name, { snrs, ...changes }]] of Object.entries(HARD).entries()) {
    if (existsSync(truth(name))) continue;
    const parameters = { ...SOURCE, ...changes, geocent_time: SOURCE.geocent_time + 1e5 * index };
    const [first, second] = (await inject(parameters, { threads })).images.map(
      (image, i) => image.optimal_snr / snrs[i],
    );
    parameters.luminosity_distance *= first;
    parameters.relative_magnification = (second / first) ** 2;
    await simulate({ parameters, name, threads, out });
  }
  return Object.keys(HARD).flatMap((name) => sourcesIn(truth(name)));
}

async function examine({ parameters, images }: SourceTruth): Promise<Row> {
  const [files, posteriors] = [
    images.map(({ name }) => join(folder, 'events', `${name}.yaml`)),
    join(folder, 'posteriors'),
  ];
  await inferMany(files, { threads, targetEss: 1000, out: posteriors });
  const paths = images.map(({ name }) => join(posteriors, name));
  const { summary } = await pair(paths[0], paths[1], { threads, odds: false, targetEss: 300, seed: 99 });
  const rows = [];
  for (const seed of seeds(SEEDS).map(Number))
    rows.push((await catalog(paths, { threads, seed, odds: false, out: join(folder, 'catalogue') })).best[0]);
  const values = rows.map((row) => row.log_coherence_ratio);
  return {
    chirp_mass: Math.round(parameters.chirp_mass),
    snrs: images.map(({ optimal_snr }) => optimal_snr.toFixed(0)).join(' '),
    pair: summary.log_coherence_ratio,
    lowest: Math.min(...values),
    highest: Math.max(...values),
    screened: rows.filter(({ stage }) => stage === 'screened').length,
    reliable: rows.filter(({ reliable }) => reliable).length,
  };
}

async function main(): Promise<void> {
  if (folder === undefined) throw new Error('usage: FOLDER');
  const drawn = await simulate({ lensed: FROM_POPULATION, threads, out: join(folder, 'events') });
  const sources = [...drawn.sources, ...(await hardSources())];
  const names = sources.map(({ name }) => name);
  printTable(await campaign('catalog-screening', names, (_, index) => examine(sources[index])));
}

void main();
