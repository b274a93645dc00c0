/** The rivals' Python environments: installed from PyPI into the cache, and run on one thread. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cachePath } from '../campaign.js';

const works = (python: string, code: string): boolean => spawnSync(python, ['-c', code]).status === 0;

/** The original's pinned packages need Python 3.9. */
function findPython39(): string | undefined {
  const versions = join(process.env.PYENV_ROOT ?? join(homedir(), '.pyenv'), 'versions');
  const fromPyenv = existsSync(versions)
    ? readdirSync(versions).map((version) => join(versions, version, 'bin', 'python3.9'))
    : [];
  return ['python3.9', ...fromPyenv].find((python) => works(python, 'import venv'));
}

const has = (python: string, name: string): boolean =>
  works(python, `import importlib.metadata as m; m.version("${name}")`);
const listed = (file: string): string[] => ['-r', join(__dirname, file)];

/** The Python of the cache's environment `folder`. If that lacks the package `name`, `base` makes it, with these lists for pip. */
function environment(folder: string, name: string, base: string, ...installs: string[][]): string {
  const python = cachePath(folder, 'bin', 'python');
  if (has(python, name)) return python;
  console.error(`Installing ${name} in ${cachePath(folder)}`);
  execFileSync(base, ['-m', 'venv', '--clear', cachePath(folder)]);
  for (const words of installs)
    execFileSync(python, ['-m', 'pip', 'install', '-q', '--no-compile', ...words], { stdio: ['ignore', 2, 2] });
  return python;
}

/** A Python with the original in it, or undefined if there is none and none can be made. */
export function originalPython(): string | undefined {
  const python = process.env.GOLUM_ORIGINAL_PYTHON ?? cachePath('original', 'bin', 'python');
  if (has(python, 'golum')) return python;
  const base = findPython39();
  return base && environment('original', 'golum', base, listed('original.txt'));
}

export const hanabiPython = (): string =>
  process.env.GOLUM_HANABI_PYTHON ??
  environment('hanabi', 'hanabi-gw', 'python3', listed('hanabi.txt'), [
    '--no-deps',
    'hanabi-gw==0.4.9',
    'parallel_bilby==2.0.2',
  ]);

/** With cogwheel and phazap. */
export const othersPython = (): string => environment('cogwheel', 'phazap', 'python3', listed('others.txt'));

/** Runs a script on one thread, with JSON on its input and its output. */
export function askPython<Answer>(python: string, script: string, problem: object): Answer {
  const input = JSON.stringify(problem, (_, value: unknown) => (value instanceof Float64Array ? [...value] : value));
  // The last two slow a current numpy where they are set.
  const env = {
    ...process.env,
    OMP_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: '1',
    TQDM_DISABLE: '1',
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
  };
  return JSON.parse(
    execFileSync(python, ['-W', 'ignore', script], { input, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 }),
  ) as Answer;
}

export interface RivalTimings {
  original: {
    table: { seconds: number; rows: number[]; peak: number };
    call_seconds: number;
    peak_bytes: number;
    sampler: { seconds: number; calls: number; log_evidence: number; error: number };
    reweighting_seconds: number;
  };
  marginalised: { seconds: number; log_mean: number };
  /** The environment's root, where its LALSimulation is. */
  prefix: string;
}

export const runRivals = (python: string, problem: object): RivalTimings =>
  askPython(python, join(__dirname, 'original.py'), problem);

// CI installs the same environment for its second suite.
if (require.main === module) console.log(originalPython() ?? '');
