/** What the command line does with the files that it finds in its output folder. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { until } from '../catalog/support.js';
import { COMMAND, scratch } from '../support.js';
import { contents, released, visible } from './support.js';

const { folder: root } = scratch();
const old = released(join(root, 'released'));
const [a, b] = ['a', 'b'].map((name) => join(old, 'infer', name));
const strain = join(old, 'simulate', 'sima.yaml');
const SHARED = ['--prior', join(old, 'heavy.prior'), '--threads', '1'];
const QUICK = [...SHARED, '--samples', '32', '--refine', 'never', '--no-exact', '--posterior-samples', '100'];

let here: string;
beforeEach(() => void (here = fs.mkdtempSync(join(root, 'user-'))));
const path = (...parts) => join(here, ...parts);
const golum = (...words) => spawnSync(process.execPath, [COMMAND, ...words], { cwd: here, encoding: 'utf8' });
const summaryIn = (...parts) => JSON.parse(fs.readFileSync(path(...parts, 'summary.json'), 'utf8'));

test('a pair whose input is outdir goes beside it, and gives the same value again', () => {
  golum('infer', strain, ...SHARED, '--max-evaluations', '1000');
  const before = contents(path('outdir'));
  const [first, second] = [1, 2].map(() => golum('pair', 'outdir', b, ...QUICK, '--no-report', '--json'));
  expect([first.status, second.stdout]).toEqual([0, first.stdout]);
  expect(first.stderr).toMatch(
    /outdir\/result.json is an input of this run, so the results go to outdir-2\n[^]*Saved in outdir-2\n/,
  );
  expect(fs.readdirSync(here)).toEqual(['outdir', 'outdir-2']);

  const refused = golum('pair', 'outdir', b, ...QUICK, '--out', 'outdir');
  expect([refused.status, refused.stdout]).toEqual([2, '']);
  expect(refused.stderr).toMatch(/^golum: outdir\/result.json is an input of this run.*--out\n$/);
  expect(contents(path('outdir'))).toEqual(before);
});

test('a killed infer finds the folder that was chosen for it, even when outdir has become free', async () => {
  fs.writeFileSync(path('outdir'), 'a file');
  const words = ['infer', strain, ...SHARED, '--max-evaluations', '1000'];
  const child = spawn(process.execPath, [COMMAND, ...words.slice(0, -2)], { cwd: here, stdio: 'ignore' });
  const ended = once(child, 'exit');
  await until(
    () => fs.existsSync(path('outdir-2', '.golum-checkpoint', 'infer', 'batch-0.bin')) || child.exitCode !== null,
  );
  child.kill('SIGKILL');
  expect(await ended).toEqual([null, 'SIGKILL']);
  fs.rmSync(path('outdir'));
  expect(golum(...words).stderr).toMatch(/Saved in outdir-2;/);
  const figures = ['corner', 'residual', 'signal', 'sky'].map((name) => `figures/${name}.svg`);
  expect(Object.keys(visible(here))).toEqual(
    ['event.yaml', ...figures, 'report.html', 'result.json', 'summary.json', 'traces.json'].map(
      (name) => `outdir-2/${name}`,
    ),
  );
});

test("a user's report or reweight file stops a pair before its work, and only a pair that would write it", () => {
  fs.mkdirSync(path('out', 'figures'), { recursive: true });
  for (const name of ['figures/sky.svg', 'x_reweight.json']) fs.writeFileSync(path('out', name), 'mine');
  const before = contents(path('out'));
  const pair = (...more) => golum('pair', a, b, ...QUICK, '--out', 'out', ...more);
  expect(pair()).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/figures\/sky.svg was not written by golum/),
  });
  expect(pair('--no-report', '--reweight-json', 'x')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/x_reweight/),
  });
  expect(contents(path('out'))).toEqual(before);
  expect(pair('--no-report', '--reweight-json', 'y').status).toBe(0);
  expect(contents(path('out'))).toMatchObject({ ...before, 'y_reweight.json': expect.any(String) });
});

test('two pairs on one folder take turns, reports included, and --no-report then leaves none', async () => {
  const run = (seed) =>
    once(
      spawn(process.execPath, [COMMAND, 'pair', a, b, ...QUICK, '--seed', seed], { cwd: here, stdio: 'ignore' }),
      'exit',
    );
  expect((await Promise.all(['1', '2'].map(run))).map(([status]) => status)).toEqual([0, 0]);
  const together = visible(path('outdir'));
  expect(golum('report', 'outdir').status).toBe(0);
  expect(visible(path('outdir'))).toEqual(together);

  golum('pair', a, b, ...QUICK, '--no-report');
  expect(fs.readdirSync(path('outdir'))).toEqual([
    '.golum',
    'result.json',
    'singles.json',
    'summary.json',
    'traces.json',
  ]);
});

test('the folder stays locked from the result to the report', () => {
  const probe = `const fs = require('node:fs'), rename = fs.renameSync;
    fs.renameSync = (from, to) => {
      if (/^outdir.(summary.json|report.html)$/.test(to)) fs.appendFileSync('holders', fs.readFileSync('outdir/.golum/lock') + '\\n');
      rename(from, to);
    };`;
  fs.writeFileSync(path('probe.cjs'), probe);
  for (const words of [
    ['pair', a, b, ...QUICK],
    ['catalog', a, b, ...SHARED, '--refine', 'never', '--target-ess', '1'],
  ]) {
    fs.rmSync(path('holders'), { force: true });
    spawnSync(process.execPath, ['--require', './probe.cjs', COMMAND, ...words], { cwd: here });
    const [ofSummary, ofReport] = fs.readFileSync(path('holders'), 'utf8').split('\n');
    expect(ofReport).toBe(ofSummary);
  }
  expect([summaryIn('outdir').command, summaryIn('outdir', 'superseded', 'pair-sima-simb').command]).toEqual([
    'catalog',
    'pair',
  ]);
});

test('a catalogue that was given another folder is resumed and added to there', () => {
  fs.mkdirSync(path('outdir'));
  fs.writeFileSync(path('outdir', 'pairs.csv'), 'mine');
  const catalog = (...words) => JSON.parse(golum('catalog', ...words, '--no-report', '--json').stdout).computed;
  const words = [a, b, ...SHARED, '--refine', 'never', '--target-ess', '1', '--threshold', '100'];
  expect([catalog(...words), catalog(...words), catalog('--add', join(old, 'infer', 'c'))]).toEqual([1, 0, 2]);
  expect([fs.readdirSync(path('outdir')), summaryIn('outdir-2').pairs]).toEqual([['pairs.csv'], 3]);
});

describe('a place that takes no files is status 1 with one plain line', () => {
  /** The command, in a process in which `patch` has changed node:fs. */
  function patched(patch, ...words) {
    fs.writeFileSync(path('patch.cjs'), `const fs = require('node:fs');\n${patch}`);
    const options = { cwd: here, encoding: 'utf8' } as const;
    const { status, stderr } = spawnSync(process.execPath, ['--require', './patch.cjs', COMMAND, ...words], options);
    return [status, stderr, fs.readdirSync(here)];
  }
  const failure = (code, errno) => `throw Object.assign(new Error('${code}'), { code: '${code}', errno: ${errno} })`;
  // Would run for hours, were the fault found only afterwards.
  const endless = ['infer', strain, ...SHARED, '--target-ess', '1000000', '--max-evaluations', '10000000'];

  test('read-only', () => {
    expect(patched(`fs.mkdirSync = () => { ${failure('EROFS', -30)} };`, ...endless)).toEqual([
      1,
      'golum: outdir: cannot write to the folder: read-only file system\n',
      ['patch.cjs'],
    ]);
  });

  test('full from the start', () => {
    expect(patched('fs.statfsSync = () => ({ blocks: 9, bsize: 4096, bfree: 1, bavail: 1 });', ...endless)).toEqual([
      1,
      'golum: outdir: cannot write to the folder: the disk or your quota is full\n',
      ['patch.cjs'],
    ]);
  });

  test.each([0, 3000])('full under the HDF5 library, from byte %d', (from) => {
    const patch = `const write = fs.writeSync;
      fs.writeSync = (...words) => { if (words[0] > 2 && (words[4] ?? 0) + words[3] > ${from}) ${failure('ENOSPC', -28)}; return write(...words); };`;
    expect(
      patched(patch, 'simulate', '--detectors', 'H1', '--sampling-frequency', '512', '--set', 'chirp_mass=50'),
    ).toEqual([
      1,
      expect.stringMatching(/^golum: outdir\/strain\/\S+: cannot write the file: the disk or your quota is full\n$/),
      ['patch.cjs'],
    ]);
  });
});
