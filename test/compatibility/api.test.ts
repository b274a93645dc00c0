/** What users may rely on. Additions are recorded with `npm run api`; whatever a release has offered must stay. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { golum } from '../support.js';

test("the library's declarations are those of golum-native.api.md", () => {
  const extractor = require
    .resolve('@microsoft/api-extractor/package.json')
    .replace('package.json', 'bin/api-extractor');
  const words = [extractor, 'run', '--config', join(__dirname, 'api-extractor.json'), '--print-api-report-diff'];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  expect(status === 0 ? '' : stdout + stderr).toBe('');
});

test('the commands, their flags and their choices', () => {
  const commands = [...golum(['--help']).stdout.matchAll(/^ {2}golum (\w+)/gm)].map(([, name]) => name);
  const describe = (command) => {
    const [usage, ...entries] = golum([command, '--help']).stdout.split(/\n(?= +--)/);
    const flags = entries.map((entry) => {
      const choices = /\[choices:([^\]]*)\]/.exec(entry)?.[1].replace(/[\s"]/g, '');
      return `  ${/--[\w-]+(, --[\w-]+)*/.exec(entry)[0]}${choices ? ` ${choices}` : ''}`;
    });
    return [usage.split('\n')[0], ...flags.sort()].join('\n');
  };
  expect(commands.map(describe).join('\n')).toMatchSnapshot();
});
