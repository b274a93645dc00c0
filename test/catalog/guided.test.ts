/** A catalogue under an isotropic prior, whose starved pairs are refined from a guide. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catalog, inferMany, joint, pair, simulate } from '../../lib/index.js';
import { expectAgreement, scratch, SOURCE } from '../support.js';

const { folder } = scratch();
const path = (...parts) => join(folder, ...parts);
const prior = { chirp_mass: 'Uniform(25, 70)' };
// With fewer samples, the share that counts can by chance be high enough for a second round.
const options = { prior, screenSamples: 512, out: path('run'), posteriorSamples: 100, odds: false, exact: false };
const event = (name) => path('posteriors', name);
const pairs = () =>
  readFileSync(path('run', 'pairs.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

beforeAll(async () => {
  const data = { samplingFrequency: 512, zeroNoise: true, out: path('events') };
  const lensing = { relative_magnification: 1.2, delta_t: 1044000, delta_n: 1 };
  await simulate({ ...data, name: 'lens', parameters: { ...SOURCE, luminosity_distance: 5200, ...lensing } });
  await inferMany([path('events')], { prior, targetEss: 1000, out: path('posteriors') });
});

test('a lensed pair gets the ln C of joint inference, and of a refinement that has no guide', async () => {
  await catalog([path('posteriors')], options);
  const [row] = pairs();
  expect(row).toMatchObject({ stage: 'refined', reliable: true, directions: [{ samples: 512 }, { samples: 512 }] });
  expect(row.refinement).toHaveLength(1);
  expect(row.refinement[0].evaluations).toBeLessThan(2500);
  const [events, goal] = [[event('lensa'), event('lensb')], { prior, targetEss: 300, odds: false }];
  expectAgreement(row, (await joint(events, { ...goal, firstImage: 'I' })).summary);
  const unguided = { ...goal, direction: 'forward', refine: 'always', samples: 500, exact: false } as const;
  expectAgreement(row, (await pair(events[0], events[1], unguided)).summary);
});

test('refinement gives up below the floor with a ceiling that holds, and is done again only if the floor matters', async () => {
  const [whole] = pairs();
  const run = (floor) => catalog([path('posteriors')], { ...options, floor, refineFloor: 0 });
  expect((await run(1)).computed).toBe(0);

  const floor = whole.log_coherence_ratio + 1.6;
  expect((await run(floor)).computed).toBe(1);
  const [row] = pairs();
  expect(row).toMatchObject({ stage: 'screened', reliable: false, refinement: [{ converged: false }] });
  expect(row.folder).toBeUndefined();
  expect(row.refinement[0].evaluations).toBeLessThan(whole.refinement[0].evaluations / 2);
  expect(row.log_coherence_ratio_ceiling).toBeGreaterThan(whole.log_coherence_ratio);
  expect(row.log_coherence_ratio_ceiling).toBeLessThan(floor);
  expect((await run(floor + 1e-6)).computed).toBe(0);
});
