// Before packing, or installing from git: builds everything, and drops binaries that are out of date. A tarball gets the
// portable binaries, for the processors in GOLUM_PREBUILDS or else for both. An install from git is for this machine alone,
// so the local build serves it.
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import './build.mjs';
import { isCurrent, makeMissingPrebuilds } from './portable.mjs';

const [command, BOTH] = [process.env.npm_command, ['x64', 'arm64']];

for (const name of existsSync('prebuilds') ? readdirSync('prebuilds') : [])
  if (!isCurrent(`prebuilds/${name}`)) rmSync(`prebuilds/${name}`, { recursive: true });
if (command === 'pack' || command === 'publish') makeMissingPrebuilds(process.env.GOLUM_PREBUILDS?.split(',') ?? BOTH);

if (command === 'publish' && !BOTH.every((arch) => existsSync(`prebuilds/linux-${arch}`))) {
  console.error('The Linux binaries are missing or out of date; npm run prebuilds makes them there');
  process.exit(1);
}

const own = `prebuilds/${process.platform}-${process.arch}`;
if (!existsSync(own)) {
  mkdirSync(own, { recursive: true });
  copyFileSync('build/Release/golum.node', `${own}/local.node`);
}
