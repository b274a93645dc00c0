// Prints the translation units for binding.gyp and clang-tidy. Most of their time goes on headers, so the files of
// native/sources.txt are grouped into two, as CMake's unity build groups them. Kernels, and the tables of fits, reuse names
// and stand alone.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

/** Two levels below the root. */
const folder = process.argv[2] ?? 'build/units';
const sources = readFileSync('native/sources.txt', 'utf8').split('\n').filter(Boolean);
const alone = sources.filter((path) => path.includes('/fits/') || readFileSync(path, 'utf8').includes('GOLUM_KERNELS'));
const grouped = sources.filter((path) => !alone.includes(path));

mkdirSync(folder, { recursive: true });
for (const [name, waveform] of Object.entries({ Analysis: false, Waveform: true })) {
  // Clang's analyzer looks into included sources only if the unit's name starts like this.
  const unit = `${folder}/UnifiedSource${name}.cpp`;
  const members = grouped.filter((path) => path.startsWith('native/waveform/') === waveform);
  const include = (path) => `#include "../../${path}"  // NOLINT(bugprone-suspicious-include)\n`;
  writeFileSync(unit, members.map(include).join(''));
  console.log(unit);
}
console.log(alone.join('\n'));
