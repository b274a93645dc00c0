// Makes the package's binaries with prebuildify: npm run prebuilds [-- x64 arm64]
//
// On Linux the compiler is Zig's clang, from PyPI. It targets an old glibc and either processor from any machine, and
// links its C++ library in. On macOS it is the system's.
import { cpSync, existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';

import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import prebuildify from 'prebuildify';
import { cachePath, jobs, localHeaders, run } from './addon.mjs';
import { checkPortable, OLDEST_GLIBC, sourceHash, STAMP } from './portable.mjs';

const ZIG = 'ziglang==0.13.0';
// Without evex512, Zig forbids 512-bit registers even in functions that ask for AVX-512. It enables no instruction itself.
const TARGETS = {
  x64: `-target x86_64-linux-gnu.${OLDEST_GLIBC} -mcpu=baseline+evex512`,
  arm64: `-target aarch64-linux-gnu.${OLDEST_GLIBC}`,
};

function installZig() {
  const folder = cachePath(ZIG.replace('==', '-'));
  const zig = join(folder, 'ziglang', 'zig');
  if (!existsSync(zig)) run('python3', '-m', 'pip', 'install', '-q', '--target', folder, ZIG);
  return zig;
}

/** node-gyp takes a compiler's name without arguments, so each is a script in `folder`. */
function useZig(arch, folder) {
  process.env.GOLUM_ZIG = installZig();
  for (const [variable, command] of Object.entries({ CC: 'cc', CXX: 'c++' })) {
    process.env[variable] = join(folder, `zig-${variable}`);
    writeFileSync(process.env[variable], `#!/bin/sh\nexec "$GOLUM_ZIG" ${command} ${TARGETS[arch]} -g0 -s "$@"\n`, {
      mode: 0o755,
    });
  }
}

/** In a copy, since prebuildify clears build/. */
async function prebuild(arch) {
  const copy = cachePath(`prebuild-${arch}`);
  rmSync(copy, { recursive: true, force: true });
  for (const path of ['native', 'scripts', 'binding.gyp', 'package.json'])
    cpSync(path, join(copy, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  if (process.platform === 'linux') useZig(arch, copy);
  await promisify(prebuildify)({ cwd: copy, arch, napi: true, targets: [process.versions.node] });
  const folder = join('prebuilds', `${process.platform}-${arch}`);
  if (process.platform === 'linux') checkPortable(join(copy, folder, 'golum-native.node'));
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(copy, folder), folder, { recursive: true });
  writeFileSync(join(folder, STAMP), sourceHash(copy));
}

process.env.JOBS = jobs();
if (localHeaders()) process.env.npm_config_nodedir = localHeaders();
for (const arch of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TARGETS)) {
  if (!(arch in TARGETS)) throw new Error(`expected x64 or arm64, received ${arch}`);
  await prebuild(arch);
}
