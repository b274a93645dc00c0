/**
 * Stores a sample of every format that golum writes, as `fixtures/NAME`. Run it once for each new format version, and never
 * again for a released one: npx tsx test/compatibility/make.ts NAME
 */
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { catalog, infer, joint, multiplet, odds, pair, simulate, submitCatalog } from '../../lib/index.js';
import { LENSING, SOURCE } from '../support.js';
import { relocate } from './relocate.js';

async function main(name) {
  const root = mkdtempSync(join(tmpdir(), 'golum-'));
  const path = (...parts) => join(root, ...parts);
  const third = { relative_magnification_3: 1.1, delta_t_3: 2e6, delta_n_3: 1 };
  const parameters = { ...SOURCE, ...LENSING, ...third, luminosity_distance: 4500 };
  await simulate({ parameters, detectors: ['H1'], samplingFrequency: 512, out: path('simulate') });
  writeFileSync(path('heavy.prior'), 'chirp_mass = Uniform(30, 70)\n');

  const small = { prior: path('heavy.prior'), targetEss: 50, targetError: 0.2, posteriorSamples: 100 };
  const events = [];
  for (const image of 'abc') {
    await infer(path('simulate', `sim${image}.yaml`), { ...small, out: path('infer', image) });
    events.push(path('infer', image, 'event.yaml'));
  }
  const unrefined = { ...small, refine: 'never' } as const;
  await pair(events[0], events[1], { ...small, refine: 'always', out: path('pair') });
  await odds(path('pair'), { days: 365, out: path('pair') });
  await joint(events.slice(0, 2), { ...small, out: path('joint') });
  await multiplet(events, { ...unrefined, out: path('multiplet') });
  await catalog(events.slice(0, 2), { ...unrefined, threshold: -50, out: path('catalog') });
  await submitCatalog(events, { ...unrefined, scheduler: 'slurm', submit: false, out: path('submitted') });

  // Prepared events are a cache, and job scripts name this machine's programs.
  for (const folder of ['catalog', 'submitted']) rmSync(path(folder, '.golum', 'events'), { recursive: true });
  for (const file of readdirSync(path('submitted', 'jobs', '1')))
    if (file !== 'plan.json') rmSync(path('submitted', 'jobs', '1', file), { recursive: true });
  const { version } = JSON.parse(readFileSync(join(__dirname, '..', '..', 'package.json'), 'utf8'));
  writeFileSync(path('made-by.txt'), version);
  relocate(root, root, '@FOLDER@');
  cpSync(root, join(__dirname, 'fixtures', name), { recursive: true, force: false, errorOnExist: true });
  rmSync(root, { recursive: true });
}

void main(process.argv[2]);
