import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { simulate } from '../../lib/index.js';
import { COMMAND, golum, LENSING, scratch, SOURCE } from '../support.js';

const { folder, write } = scratch();
const path = (...parts) => join(folder, ...parts);
const prior = ['--prior', write('heavy.prior', 'chirp_mass = Uniform(30, 70)\n')];
const quick = [...prior, '--target-ess', '300', '--target-error', '0.1', '--json'];
let first;

beforeAll(async () => {
  await simulate({
    parameters: { ...SOURCE, ...LENSING },
    detectors: ['H1', 'L1'],
    maximumFrequency: 448,
    out: folder,
  });
  first = golum(['infer', path('sima.yaml'), ...quick, '--out', path('a')]);
  golum(['infer', path('simb.yaml'), ...quick, '--out', path('b')]);
});

test('infer writes an event that passes its check, and that pair takes', () => {
  expect(first.json()).toMatchObject({ converged: true, log_bayes_factor: expect.any(Number) });
  const checked = golum(['check', path('a', 'event.yaml'), '--json']);
  expect([checked.status, checked.json().max_log_likelihood_difference < 0.01]).toEqual([0, true]);

  const { status, stdout } = golum([
    'pair',
    path('b', 'event.yaml'),
    path('a', 'event.yaml'),
    ...prior,
    '--refine',
    'never',
    '--out',
    path('pair'),
  ]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^[^\n]* lensed by a galaxy: [^]*\nsima and simb\n {2}ln C +-?\d+\.\d\d ± [^]*relative magnification[^]*11\.57 days[^]*Morse difference/,
  );
  expect(readdirSync(path('pair'))).toEqual(expect.arrayContaining(['summary.json', 'result.json']));
});

test.each(['SIGKILL', 'SIGINT'])(
  'infer resumes after %s, to the same result on another number of threads',
  async (signal) => {
    const words = ['infer', path('sima.yaml'), ...quick, '--out', path(signal)];
    const checkpoints = path(signal, '.golum-checkpoint', 'infer');
    const child = spawn(process.execPath, [COMMAND, ...words, '--threads', '1']);
    const ended = new Promise((resolve) => child.on('exit', resolve));
    while (!existsSync(join(checkpoints, 'batch-1.bin'))) await setTimeout(10);
    child.kill(signal);
    expect(await ended).toBe(signal === 'SIGINT' ? 1 : null);
    expect(existsSync(path(signal, 'result.json'))).toBe(false);

    // A damaged batch is made again.
    if (signal === 'SIGKILL') writeFileSync(join(checkpoints, 'batch-1.bin'), 'damaged');
    expect(golum(words).json()).toEqual(first.json());
    expect(existsSync(checkpoints)).toBe(false);
  },
);

test('an event opens through a symbolic link to its folder', () => {
  mkdirSync(path('deep'));
  symlinkSync(path('a'), path('deep', 'link'));
  expect(golum(['check', path('deep', 'link', 'event.yaml'), '--samples', '5']).status).toBe(0);
});

test('a run that is cut short says that it has not converged', () => {
  const { json, stderr } = golum([
    'infer',
    path('sima.yaml'),
    '--max-evaluations',
    '1000',
    '--json',
    '--out',
    path('short'),
  ]);
  expect(json().converged).toBe(false);
  expect(stderr).toMatch(/has NOT converged/);

  const words = [path('short'), path('b'), ...quick, '--refine', 'always', '--no-report', '--out', path('doubtful')];
  expect(golum(['pair', ...words]).json()).toMatchObject({
    reliable: false,
    doubts: expect.arrayContaining([
      { code: 'not-converged', event: 'sima', message: expect.stringMatching(/NOT converged/) },
    ]),
  });
});

test("check exits 2 on another event's noise level, and says why", () => {
  const text = readFileSync(path('a', 'event.yaml'), 'utf8').replace(/window_factor: false/, 'window_factor: true');
  const { status, stderr, json } = golum(['check', write(join('a', 'wrong.yaml'), text), '--json']);
  expect([status, json().consistent]).toEqual([2, false]);
  expect(stderr).toMatch(/wrong\.yaml: log_likelihood is not reproduced.*try window_factor: false/);
});

test.each([
  [[], /name a command/],
  [['piar'], /no command piar. Did you mean pair/],
  [['pair', 'a.yaml'], /Not enough non-option arguments/],
  [['pair', 'missing.yaml', 'other.yaml'], /missing\.yaml: .*no such file/],
  [['pair', 'a', 'b', '--samples', 'many'], /expected a number for --samples, received "many"/],
  [['pair', 'a', 'b', '--threads', '0'], /for threads, received 0/],
  [['pair', 'a', 'b', '--sample', '5'], /Unknown argument: sample/],
  [['pair', path('sima.yaml'), path('simb.yaml')], /sima\.yaml: no result is given/],
  [['pair', 'a', 'b', '--target-es', '5'], /argument: target-es; did you mean --target-ess\? \(see golum pair --help/],
  [['pair', 'a', 'b', '--no-refine'], /expected one of .*never.* for --refine, received false/],
  [['pair', 'a', 'b', '--prior', 'wdie'], /wdie: .*did you mean wide/],
  [['catalog', '--against', 'a', 'b'], /before --against/],
  [['joint', path('sima.yaml')], /two to four/],
  [['infer', path('sima.yaml'), '--prior', write('phase.prior', 'phase = 0\n')], /the prior fixes phase/],
])('%j exits 2 with one line', (words, message) => {
  const { status, stdout, stderr } = golum(words);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^golum: .*\n$/);
  expect(stderr).toMatch(message);
});

test('GOLUM_SIMD must name an instruction set that this processor has', () => {
  const { status, stderr } = golum(['check', path('a', 'event.yaml')], { GOLUM_SIMD: 'mmx' });
  expect(status).toBe(2);
  expect(stderr).toMatch(/^golum: expected one of .* for GOLUM_SIMD/);
});
