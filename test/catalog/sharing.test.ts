/** What tiles and shards share: lanes, the journal's folder, and the versions of an event. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Lanes } from '../../lib/catalog/lanes.js';
import { keptVersions } from '../../lib/catalog/versions.js';
import { Log } from '../../lib/store/log.js';
import { scratch } from '../support.js';

const { folder } = scratch();

describe('lanes', () => {
  test('do every item of every list once, and never two in one lane', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(fc.nat(5), { maxLength: 6 }), { maxLength: 4 }),
        fc.integer({ min: 1, max: 4 }),
        async (lists, count) => {
          const [lanes, busy] = [new Lanes([...Array(count).keys()]), new Set()];
          const run = async (list) => {
            const begun = [];
            await lanes.each([...list.entries()], async ([index, turns], lane) => {
              expect(busy.has(lane)).toBe(false);
              busy.add(lane);
              for (let turn = 0; turn < turns; turn++) await null;
              begun.push(index);
              busy.delete(lane);
            });
            expect(begun.sort()).toEqual([...list.keys()]);
          };
          await Promise.all(lists.map(run));
        },
      ),
      { seed: 1, numRuns: 100 },
    ));

  test("a list's slow item does not hold up the next list", async () => {
    const lanes = new Lanes(['a', 'b']);
    let release;
    const slow = lanes.each([0], () => new Promise((resolve) => (release = resolve)));
    const used = [];
    await lanes.each([1, 2], async (_, lane) => void used.push(lane));
    expect(used).toEqual(['b', 'b']);
    release();
    await slow;
  });

  test('after an error, they finish what they began and begin no more, in any list', async () => {
    const [lanes, done] = [new Lanes(['a', 'b']), []];
    const work = async (item) => {
      if (item === 1) throw new Error('one');
      done.push(await sleep(1, item));
    };
    const ends = await Promise.allSettled([lanes.each([0, 1, 2], work), lanes.each([3], work)]);
    expect(ends).toMatchObject([{ reason: { message: 'one' } }, { reason: { message: 'one' } }]);
    expect(done).toEqual([0]);
  });
});

test("a shard reads its own lines and earlier runs', but not those of its submission's other shards", async () => {
  const path = join(folder, 'log');
  const writers = {
    local: undefined,
    earlier: { team: 1, member: 12 },
    own: { team: 11, member: 2 },
    other: { team: 11, member: 12 },
  };
  for (const [line, writer] of Object.entries(writers)) new Log(path, writer).append([line]);
  const linesFor = async (writer) => {
    const lines = [];
    for await (const [line] of new Log(path, writer).lines()) lines.push(line);
    return lines.sort();
  };
  expect(await linesFor(writers.own)).toEqual(['earlier', 'local', 'own']);
  expect(await linesFor(undefined)).toEqual(['earlier', 'local', 'other', 'own']);
});

test('a version of an event is made once, without a copy of its data, and again if it is damaged or the event is another', async () => {
  const out = join(folder, 'versions');
  const original = {
    event: { segment: { data: new Float64Array(1000) }, notes: [] },
    samples: { phase: Float64Array.of(1), n_phase: Float64Array.of(0) },
    lensed: { logRatio: 1 },
  };
  const version = {
    event: { ...original.event, notes: ['made'] },
    samples: { phase: Float64Array.of(2, 3) },
    lensed: undefined,
  };
  const make = jest.fn(async () => version);
  const get = (steps, origin = 'first') => keptVersions(out, [{ id: 'a', origin }])(0, steps, original, make);
  await get(['model']);
  const recalled = await get(['model']);
  expect(make).toHaveBeenCalledTimes(1);
  expect(JSON.stringify(recalled)).toBe(JSON.stringify(version));
  expect(recalled.event.segment).toBe(original.event.segment);

  const store = join(out, '.golum', 'events');
  writeFileSync(join(store, readdirSync(store)[0]), 'cut');
  await get(['model']);
  await get(['model', 'lensed']);
  await get(['model'], 'second');
  expect(make).toHaveBeenCalledTimes(4);
});
