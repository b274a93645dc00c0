// Compiling the addon with node-gyp, without a download wherever Node's headers are installed with it.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { availableParallelism, homedir } from 'node:os';
import { dirname, join } from 'node:path';

export function run(command, ...words) {
  const { status, error } = spawnSync(command, words, { stdio: ['ignore', 2, 2] });
  if (error) console.error(`cannot run ${command}: building the addon needs make, Python 3 and a C++17 compiler`);
  if (status !== 0) process.exit(status ?? 1);
}

const changed = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

/** Outside the package, for what is large and can be made again. */
export const cachePath = (name) => join(process.env.GOLUM_CACHE ?? join(homedir(), '.cache', 'golum-native'), name);

export const jobs = () => process.env.JOBS ?? String(Math.min(8, availableParallelism()));

/** The folder of this Node, if its headers are installed with it. */
export function localHeaders() {
  const prefix = dirname(dirname(process.execPath));
  return existsSync(join(prefix, 'include/node/common.gypi')) ? prefix : undefined;
}

/** Does only what is out of date. */
export function buildAddon() {
  if (changed('build/Makefile') < Math.max(changed('binding.gyp'), changed('native/sources.txt'))) {
    const local = localHeaders() ? [`--nodedir=${localHeaders()}`] : [];
    // A checkout has its own node-gyp; an installed package uses npm's.
    const script = 'node_modules/node-gyp/bin/node-gyp.js';
    const npms = join(dirname(process.execPath), '../lib/node_modules/npm', script);
    const gyp = [script, process.env.npm_config_node_gyp, npms].find((path) => path && existsSync(path));
    run(...(gyp ? [process.execPath, gyp] : ['node-gyp']), 'configure', '--silent', ...local);
  }
  run('make', '-s', '-C', 'build', `-j${jobs()}`);
}
