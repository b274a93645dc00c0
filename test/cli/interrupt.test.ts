import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { makeEvents } from '../catalog/support.js';
import { COMMAND, scratch } from '../support.js';

const { folder, write } = scratch();
const event = (name) => join(folder, 'events', `${name}.yaml`);
const [a, b, c] = ['lensa', 'lensb', 'heavy'].map(event);
const silentServer = createServer(() => undefined);

beforeAll(async () => {
  await makeEvents(join(folder, 'events'));
  await once(silentServer.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => silentServer.close());

/** Sends the signal `delay` ms after the command starts its work. `then` is code that runs in the command at that start. */
async function interrupted(words, signal, delay, then = '') {
  const code = `process.on('newListener', (name) => name === 'SIGTERM' && setImmediate(async () => {
    require('node:fs').writeSync(1, 'started');
    ${then}
  }))`;
  const env = { ...process.env, GWOSC_SERVER_URL: `http://127.0.0.1:${silentServer.address()['port']}` };
  const child = spawn(process.execPath, ['--require', write('start.cjs', code), COMMAND, ...words], { env });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const closed = once(child, 'close');
  await once(child.stdout, 'data');
  await setTimeout(delay);
  child.kill(signal);
  // Every job here would run for minutes. This limit is only to tell stopping from not stopping.
  const [status] = await Promise.race([closed, setTimeout(10_000, ['still running'], { ref: false })]);
  child.kill('SIGKILL');
  return { status, stderr };
}

const endless = ['--target-ess', '1000000', '--threads', '1'];

test.each([
  ['pair', a, b, '--refine', 'always', ...endless],
  ['pair', a, b, '--backend', 'reference'],
  ['infer', a, ...endless],
  ['joint', a, b, ...endless],
  ['multiplet', a, b, c, '--refine', 'always', ...endless],
  ['catalog', a, b, c, '--backend', 'reference'],
  ['simulate', '--unlensed', '100000'],
  ['fetch', 'GW010101'],
])('Ctrl-C stops %s in the middle of its work, and leaves whole files (%#)', async (...words) => {
  const out = join(folder, `out-${words.length}-${words[0]}`);
  const { status } = await interrupted([...words, '--out', out], 'SIGINT', 700);
  const files = existsSync(out) ? readdirSync(out, { recursive: true, encoding: 'utf8' }) : [];
  expect([status, files.filter((name) => /\.tmp$|summary\.json$/.test(name))]).toEqual([1, []]);
  for (const name of files.filter((name) => name.endsWith('.json')))
    expect(JSON.parse(readFileSync(join(out, name), 'utf8')).format_version).toBe(1);
});

test.each(['SIGINT', 'SIGTERM'])('%s stops a command whose JavaScript never yields', async (signal) => {
  expect((await interrupted(['report', folder], signal, 0, 'for (;;);')).status).toBe(1);
});

test('a write that is under way is removed, and the old file stays', async () => {
  const target = write('kept.txt', 'old');
  const slowWrite = `
    setInterval(() => undefined, 100);
    require(${JSON.stringify(join(COMMAND, '..', '..', 'formats', 'atomic.js'))}).writeAtomically(
      ${JSON.stringify(target)},
      (path) => new Promise(() => require('node:fs').writeFileSync(path, 'half')),
    );`;
  const { status, stderr } = await interrupted(['fetch', 'GW010101', '--out', folder], 'SIGINT', 700, slowWrite);
  expect([status, stderr, readFileSync(target, 'utf8')]).toEqual([1, 'golum: interrupted\n', 'old']);
  expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});
