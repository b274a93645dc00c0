// Before packing, or installing from git: builds everything, and drops binaries that are out of date. If none is left for
// this system, the local one stands in, so that the package installs without a compiler on systems like it. npm publish
// accepts no such stand-in.
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import './build.mjs';
import { isCurrent } from './portable.mjs';

for (const name of existsSync('prebuilds') ? readdirSync('prebuilds') : [])
  if (!isCurrent(`prebuilds/${name}`)) rmSync(`prebuilds/${name}`, { recursive: true });

if (process.env.npm_command === 'publish' && !['x64', 'arm64'].every((arch) => existsSync(`prebuilds/linux-${arch}`))) {
  console.error('The Linux binaries are missing or out of date; npm run prebuilds makes them');
  process.exit(1);
}

const own = `prebuilds/${process.platform}-${process.arch}`;
if (!existsSync(own)) {
  mkdirSync(own, { recursive: true });
  copyFileSync('build/Release/golum.node', `${own}/local.node`);
}
