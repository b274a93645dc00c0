/** The rivals' Python environment: installed from PyPI into the cache, and run on one thread. */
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

/** A Python with the original in it, or undefined if there is none and none can be made. */
export function originalPython(): string | undefined {
  const python = process.env.GOLUM_ORIGINAL_PYTHON ?? cachePath('original', 'bin', 'python');
  if (works(python, 'import importlib.metadata as m; m.version("golum")')) return python;
  const base = findPython39();
  if (!base) return undefined;
  console.error(`Installing the rivals in ${cachePath('original')}`);
  execFileSync(base, ['-m', 'venv', '--clear', cachePath('original')]);
  const made = cachePath('original', 'bin', 'python');
  execFileSync(made, ['-m', 'pip', 'install', '-q', '-r', join(__dirname, 'original.txt')], {
    stdio: ['ignore', 2, 2],
  });
  return made;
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

export function runRivals(python: string, problemFile: string): RivalTimings {
  // These two slow a current numpy where they are set.
  const env = {
    ...process.env,
    OMP_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: '1',
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
  };
  const words = ['-W', 'ignore', join(__dirname, 'original.py'), problemFile];
  return JSON.parse(
    execFileSync(python, words, { env, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 }),
  ) as RivalTimings;
}

// CI installs the same environment for its second suite.
if (require.main === module) console.log(originalPython() ?? '');
