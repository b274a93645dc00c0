// What the package asks of a prebuilt binary: that it is made from these sources and, on Linux, suits an old system.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './addon.mjs';

/** The file beside each binary that holds the hash of its sources. */
export const STAMP = 'sources.sha256';

export function sourceHash(root = '.') {
  const sources = readdirSync(join(root, 'native'), { recursive: true }).filter((name) => name.includes('.'));
  const hash = createHash('sha256').update(readFileSync(join(root, 'binding.gyp')));
  for (const name of sources.sort()) hash.update(readFileSync(join(root, 'native', name)));
  return hash.digest('hex');
}

export const isCurrent = (folder) =>
  existsSync(join(folder, STAMP)) && readFileSync(join(folder, STAMP), 'utf8') === sourceHash();

/** For these processors, on this kind of system. */
export function makeMissingPrebuilds(arches) {
  const missing = arches.filter((arch) => !isCurrent(`prebuilds/${process.platform}-${arch}`));
  if (missing.length > 0) run(process.execPath, 'scripts/prebuild.mjs', ...missing);
}

export const OLDEST_GLIBC = '2.28';

const GLIBC_LIBRARY = /^(lib(c|m|dl|pthread|rt)\.so|ld-linux)/;
const newer = (a, b) => a.localeCompare(b, 'en', { numeric: true }) > 0;

/** Throws unless `file` needs only glibc, at versions that OLDEST_GLIBC has, and Node-API. */
export function checkPortable(file) {
  const read = (flag) => execFileSync('readelf', ['--wide', flag, file], { encoding: 'utf8', maxBuffer: 2 ** 26 });
  const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  const libraries = matches(read('--dynamic'), /\(NEEDED\).*\[(.*)\]/g);
  const imported = matches(read('--dyn-syms'), /GLOBAL +\w+ +UND (\S+)/g);
  const glibcVersion = (symbol) => /@GLIBC_([\d.]+)$/.exec(symbol)?.[1];
  const faults = [
    ...libraries.filter((library) => !GLIBC_LIBRARY.test(library)),
    ...imported.filter((symbol) => !symbol.startsWith('napi_') && newer(glibcVersion(symbol) ?? '99', OLDEST_GLIBC)),
  ];
  if (imported.length === 0) throw new Error(`readelf shows no imports in ${file}`);
  if (faults.length > 0) throw new Error(`${file} needs more than glibc ${OLDEST_GLIBC}: ${faults.join(', ')}`);
  const newest = imported.map((symbol) => glibcVersion(symbol) ?? '0').reduce((a, b) => (newer(a, b) ? a : b));
  console.log(`${file.split('/').slice(-2).join('/')} needs glibc ${newest}, and only ${libraries.join(', ')}`);
}
