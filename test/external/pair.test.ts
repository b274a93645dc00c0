/** Real events, against values computed independently with bilby, LALSimulation and numpy. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { infer, joint, loadEvent, pair } from '../../lib/index.js';
import { codes, expectAgreement, expectWithin, golum, scratch } from '../support.js';
import { dataPath, runOriginalPython, runPython } from './environment.js';

const { folder, write } = scratch();
const event = (name) => dataPath('events', `${name}.yaml`);
const withLal = () => ['--waveform-source', 'lal', '--lal-library', runPython('import sys; print(sys.prefix)').trim()];
const NO_LAL = { PATH: '', HOME: folder, VIRTUAL_ENV: '', CONDA_PREFIX: '', GOLUM_LAL_LIBRARY: '' };

/** GW170814's event file with absolute paths, and then one change. */
const altered = (name, from, to) =>
  write(name, readFileSync(event('GW170814'), 'utf8').replaceAll('../', `${dataPath()}/`).replace(from, to));

test.each([
  ['the built-in waveform', () => []],
  ['LALSimulation', withLal],
])("check reproduces bilby's likelihood on draws from a wide prior, with %s", (_, flags) => {
  const summary = golum(
    ['check', dataPath('vectors', 'GW170814_prior_draws.yaml'), '--json', ...flags()],
    NO_LAL,
  ).json();
  expect(summary.samples).toBe(500);
  expect(summary.median_log_likelihood_difference).toBeLessThan(0.01);
  expect(summary.max_log_likelihood_difference).toBeLessThan(0.2);
});

test.each(['GW150914', 'GW170104', 'GW170809', 'GW170814'])('check passes on %s', (name) => {
  expect(golum(['check', event(name), '--samples', '200'], NO_LAL).status).toBe(0);
});

test('check tells a wrong noise curve from wrong strain', async () => {
  const noise = golum(['check', altered('noise.yaml', 'GW170814/L1_ASD', 'GW170104/L1_ASD')]);
  expect(noise.status).toBe(2);
  expect(noise.stderr).toMatch(/optimal SNR differs \(L1 [^,]*\): the noise curve/);

  const script = `
import h5py, numpy, shutil, sys
shutil.copyfile(sys.argv[1], sys.argv[2])
with h5py.File(sys.argv[2], "r+") as file:
    file["strain/Strain"][:] = numpy.roll(file["strain/Strain"][:], 8 * 4096)`;
  const original = dataPath('gwtc1', 'GW170814', 'H-H1_GWOSC_4KHZ_R1-1186741846-32.hdf5');
  runPython(script, original, join(folder, 'shifted.hdf5'));
  const strain = golum(['check', altered('strain.yaml', original, join(folder, 'shifted.hdf5'))]);
  expect(strain.status).toBe(2);
  expect(strain.stderr).toMatch(/matched-filter SNR differs \(H1 [^,]*\): the strain/);
});

test('another approximant goes to LALSimulation, or to a message on how to get it', () => {
  const file = altered('other.yaml', 'duration: 4', 'duration: 4\nwaveform_approximant: IMRPhenomPv2');
  const missing = golum(['check', file], NO_LAL);
  expect(missing.status).toBe(2);
  expect(missing.stderr).toMatch(/IMRPhenomPv2.*pip install lalsuite/);
  const found = golum(['check', file, '--samples', '20', '--json', ...withLal().slice(2)]).json();
  expect(found.median_log_likelihood_difference).toBeGreaterThan(1);
});

test('GW170104 and GW170814 are found, with no LAL, and bilby opens the result', () => {
  const words = ['pair', event('GW170104'), event('GW170814'), '--samples', 'all', '--json', '--out', folder];
  const summary = golum(words, NO_LAL).json();
  expectWithin(summary.directions[0].log_coherence_ratio, 11.63, 0.1);
  expectWithin(summary.directions[1].log_coherence_ratio, 12.21, 0.1);
  expectWithin(summary.log_coherence_ratio, 12.23, 0.1);
  expectWithin(summary.relative_magnification.median, 0.39, 0.02);
  expectWithin(summary.delta_t.median, 19181924.9444, 0.0004);
  expect(summary).toMatchObject({ reliable: true, refined: false, warnings: [] });
  expect(summary.delta_n['1']).toBeGreaterThan(0.99);

  const script = `
import bilby, sys
result = bilby.read_in_result(sys.argv[1])
figure = result.plot_corner(["chirp_mass", "relative_magnification", "delta_t"], save=False)
figure.canvas.draw()
print(len(figure.axes), len(result.posterior), result.log_bayes_factor, len(result.meta_data["golum"]["events"][0]["sha256"]))`;
  const [axes, rows, logBayesFactor, hashes] = runPython(script, join(folder, 'result.json')).split(' ').map(Number);
  expect([axes, rows, hashes]).toEqual([9, 5000, 6]);
  expectWithin(logBayesFactor, 171.24, 0.1);
});

test.each([
  ['GW170809', 'GW170814', -27.7, -11.61],
  ['GW170104', 'GW170809', -13.85, -8.51],
])('%s and %s are starved in both directions, and not called reliable', async (a, b, forward, reverse) => {
  const { summary } = await pair(event(a), event(b), { samples: 'all', refine: 'never' });
  expectWithin(summary.directions[0].log_coherence_ratio, forward, 0.1);
  expectWithin(summary.directions[1].log_coherence_ratio, reverse, 0.1);
  expect(summary.reliable).toBe(false);
});

test('an older lalsuite wheel, whose library does not find its own dependencies, loads too', () => {
  const prefix = runOriginalPython('import sys; print(sys.prefix)').trim();
  expect(
    golum(['check', event('GW170814'), '--samples', '5', '--waveform-source', 'lal'], {
      VIRTUAL_ENV: prefix,
      GOLUM_LAL_LIBRARY: '',
    }).status,
  ).toBe(0);
});

test('LALSimulation gives the same table as the built-in waveform', () => {
  const words = [
    'pair',
    event('GW170104'),
    event('GW170814'),
    '--samples',
    '100',
    '--refine',
    'never',
    '--json',
    '--out',
    folder,
  ];
  const [ours, theirs] = [golum(words), golum([...words, ...withLal()])].map(({ json }) => json().directions);
  ours.forEach((direction, i) => expectWithin(direction.log_coherence_ratio, theirs[i].log_coherence_ratio, 0.03));
});

test.each([
  ['GW170104', 'forward', 12.23, 0.15],
  ['GW170809', 'reverse', -6.7, 0.5],
])(
  'refinement of %s and GW170814 from the %s direction gives what joint inference does',
  async (name, direction, value, tolerance) => {
    const { summary } = await pair(event(name), event('GW170814'), { samples: 2000, direction, targetEss: 400 });
    expect(summary).toMatchObject({ refined: true, reliable: true });
    expectWithin(summary.log_coherence_ratio, value, tolerance);
  },
);

test("infer gives GW170814's evidence", async () => {
  const { summary } = await infer(await loadEvent(event('GW170814')), { targetEss: 500 });
  expectWithin(summary.log_bayes_factor, 99.76, 0.15);
});

test('a direction that sees the other event only as noise is not believed, and refinement finds the match', async () => {
  const events = [];
  for (const name of ['GW170121', 'GW190503_185404'])
    events.push((await infer(dataPath('catalog', name), { targetEss: 1000 })).event);
  // About one sample in a thousand meets the match, and the case is a run in which none does.
  const reverse = { direction: 'reverse', refine: 'never', samples: 500, odds: false } as const;
  const runs = [];
  for (const seed of [1, 2, 3, 4, 5, 6, 7, 8])
    runs.push((await pair(events[0], events[1], { ...reverse, seed })).summary);
  const [alone] = runs
    .filter(({ directions }) => directions[0].as_noise)
    .sort((a, b) => b.effective_samples - a.effective_samples);
  expect(alone.effective_samples).toBeGreaterThan(100);
  expect(codes(alone)).toContain('few-samples');
  const goal = { targetEss: 200, targetError: 0.1 };
  const full = (await joint(events, { ...goal, firstImage: 'I' })).summary;
  expect(full.log_coherence_ratio - alone.log_coherence_ratio).toBeGreaterThan(10);
  const { summary } = await pair(events[0], events[1], goal);
  expectAgreement(summary, full, 0.8);
  expect(codes(summary).filter((code) => code !== 'glitch')).toEqual([]);
});
