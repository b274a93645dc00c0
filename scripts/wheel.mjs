// Writes the pip package to wheelhouse/: npm run wheel [-- x64 arm64]. By default it is for this machine's processor.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import './build.mjs';
import { run } from './addon.mjs';
import { makeMissingPrebuilds, OLDEST_GLIBC } from './portable.mjs';

const GLIBC = OLDEST_GLIBC.replace('.', '_');
const TAGS = {
  'linux-x64': `manylinux_${GLIBC}_x86_64`,
  'linux-arm64': `manylinux_${GLIBC}_aarch64`,
  'darwin-x64': 'macosx_11_0_x86_64',
  'darwin-arm64': 'macosx_11_0_arm64',
};

function wheel(arch, stage) {
  const [system, app] = [`${process.platform}-${arch}`, join(stage, 'golum_native', 'app')];
  if (!(system in TAGS)) throw new Error(`expected one of ${Object.keys(TAGS).join(', ')}, received ${system}`);
  makeMissingPrebuilds([arch]);
  const isSource = (path) => !/__pycache__|\.d\.ts$|\.tsbuildinfo$/.test(path);
  cpSync('python', stage, { recursive: true, filter: isSource });
  for (const name of ['README.md', 'LICENSE']) cpSync(name, join(stage, name));
  for (const path of ['dist', 'examples', `prebuilds/${system}`, 'package.json', 'package-lock.json'])
    cpSync(path, join(app, path), { recursive: true, filter: isSource });
  const only = ['--omit=dev', '--ignore-scripts', '--no-bin-links', `--cpu=${arch}`];
  run('npm', 'ci', '--silent', '--prefer-offline', '--prefix', app, ...only);
  for (const unused of ['package-lock.json', 'node_modules/@types', `node_modules/@resvg/resvg-js-${system}-musl`])
    rmSync(join(app, unused), { recursive: true, force: true });
  writeFileSync(join(stage, 'VERSION'), JSON.parse(readFileSync('package.json', 'utf8')).version);
  writeFileSync(join(stage, 'setup.cfg'), `[bdist_wheel]\nplat_name = ${TAGS[system]}\n`);
  run('python3', '-m', 'pip', 'wheel', '-q', '--disable-pip-version-check', '--no-deps', '-w', 'wheelhouse', stage);
}

for (const arch of process.argv.length > 2 ? process.argv.slice(2) : [process.arch]) {
  const stage = mkdtempSync(join(tmpdir(), 'golum-wheel-'));
  process.once('exit', () => rmSync(stage, { recursive: true, force: true }));
  wheel(arch, stage);
}
