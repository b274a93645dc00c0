import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import fc from 'fast-check';
import { falseAlarms } from '../../lib/catalog/background.js';
import { planBudget } from '../../lib/catalog/budget.js';
import { shellQuoted } from '../../lib/catalog/cluster/scheduler.js';
import { arrayRanges } from '../../lib/catalog/cluster/slurm.js';
import { findEvents } from '../../lib/catalog/find.js';
import { allPairs, pairCount, pairIndex } from '../../lib/catalog/pairing.js';
import type { CatalogEvent } from '../../lib/catalog/events.js';
import { cut, pendingIn, shardTiles } from '../../lib/catalog/tiles.js';
import { parseMemory } from '../../lib/cli/cluster.js';
import { withLock } from '../../lib/store/lock.js';
import { slug } from '../../lib/store/stored.js';

const root = mkdtempSync(join(tmpdir(), 'golum-'));
afterAll(() => rmSync(root, { recursive: true }));
const SEEDED = { seed: 1, numRuns: 100 };

function folderWith(...files: string[]): string {
  const folder = mkdtempSync(join(root, 'folder-'));
  for (const file of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), 'elsewhere 1 token');
  }
  return folder;
}

describe('tiles', () => {
  test('shards hold each pending pair once, however they are cut', () => {
    const upTo = (max: number): fc.Arbitrary<number> => fc.integer({ min: 1, max });
    fc.assert(
      fc.property(upTo(40), upTo(80), upTo(30), upTo(9), upTo(5), (events, most, count, side, every) => {
        const confident = Math.min(events, most);
        const all = allPairs(Array.from({ length: events }, (_, i) => (i < confident ? {} : { trigger: true })));
        const finished = (i: number, j: number): boolean => pairIndex(i, j, confident) % every !== 0;
        const shards = shardTiles(all, count, finished);
        const tiles = shards.flat().flatMap((tile) => [...cut(tile, side, finished)]);
        const indices = tiles.flatMap((tile) =>
          [...pendingIn(tile, finished)].map(([i, j]) => pairIndex(i, j, confident)),
        );
        const pending = [...Array(pairCount(events, confident)).keys()].filter((index) => index % every === 0);
        expect(indices.sort((a, b) => a - b)).toEqual(pending);
        expect(shards).toHaveLength(Math.min(count, pending.length));
      }),
      SEEDED,
    );
  });

  test('shards are of about one size, and each waveform serves many pairs', () => {
    const tiles = shardTiles(allPairs(Array(87).fill({})), 8, () => false).map((shard) =>
      shard.map((tile) => [...pendingIn(tile, () => false)]),
    );
    expect(Math.max(...tiles.map((shard) => shard.flat().length))).toBeLessThan((1.25 * 3741) / 8);
    const sources = tiles.flat().reduce((sum, pairs) => sum + new Set(pairs.flat()).size, 0);
    expect((2 * 3741) / sources).toBeGreaterThan(10);
  });
});

describe('the budget', () => {
  const events = (count: number, bytes: number): CatalogEvent[] => Array(count).fill({ bytes, samples: 30_000 });

  test('uses the threads that it is given, and no more', () => {
    for (const threads of [1, 2, 3, 7, 64])
      expect(planBudget(events(10, 1e6), { threads }).lanes.reduce((a, b) => a + b)).toBe(threads);
  });

  test('holds fewer events as they grow, and not more as the catalogue does', () => {
    const side = (count: number, bytes: number): number => planBudget(events(count, bytes), { threads: 2 }).side;
    expect(side(100, 4e7)).toBeLessThan(side(100, 1e6));
    expect(side(3000, 4e7)).toBeLessThanOrEqual(side(100, 4e7));
  });

  test('overlaps two tiles only with lanes and memory to spare', () => {
    const tiles = (threads, maxMemory) => planBudget(events(100, 1e6), { threads, maxMemory }).tiles;
    expect([tiles(2, 2 ** 32), tiles(1, 2 ** 32), tiles(2, 2 ** 30)]).toEqual([2, 1, 1]);
  });

  test('sizes', () => {
    expect(['2G', '1.5 gb', '500MiB', '300'].map((text) => parseMemory(text) / 2 ** 20)).toEqual([
      2048, 1536, 500, 300,
    ]);
    for (const text of ['', 'lots', '-1G', '0', '2X']) expect(() => parseMemory(text)).toThrow(/a size such as/);
  });
});

describe('the lock', () => {
  test('is taken from a holder on another host that has stopped touching it', async () => {
    const stages = new Set<string>();
    const hooks = { onProgress: ({ stage }: { stage: string }) => stages.add(stage) };
    expect(await withLock(folderWith('.golum/lock'), hooks, async () => 'mine', 50)).toBe('mine');
    expect([...stages]).toEqual(['Waiting for process 1 on elsewhere']);
  });

  test('is waited for until the run is interrupted, and is freed after an error', async () => {
    const out = folderWith();
    const holding = withLock(out, {}, () => withLock(out, { signal: AbortSignal.timeout(20) }, async () => 'both'));
    await expect(holding).rejects.toThrow(/abort/);
    expect(await withLock(out, { signal: AbortSignal.abort() }, async () => 'free')).toBe('free');
  });
});

test.each([
  [
    ['b.yaml', 'a.yml', 'a_result.json', 'results/b_result.json', 'strain/x.hdf5', '.c.yaml'],
    ['a.yml', 'b.yaml'],
  ],
  [
    ['a/event.yaml', 'b/b.ini', 'c/result.json', 'pair/result.json', 'pair/summary.json'],
    ['a', 'b', 'c'],
  ],
  [
    ['a_result.hdf5', 'b_mixed_nocosmo.h5', 'H-H1-1-32.hdf5'],
    ['a_result.hdf5', 'b_mixed_nocosmo.h5'],
  ],
  [['event.yaml', 'result.json'], ['']],
  [['run.ini', 'result/a_par0_result.json', 'result/a_merge_result.json'], ['']],
])('a folder of %j holds the events %j', (files, events) => {
  const folder = folderWith(...files);
  expect(findEvents([folder, folder]).map((path) => relative(folder, path))).toEqual(events);
});

test('false-alarm probabilities count ties, fall as ln C rises, and are never zero', () => {
  const eighths = fc.integer({ min: -40, max: 40 }).map((count) => count / 8);
  fc.assert(
    fc.property(fc.array(eighths, { minLength: 1 }), eighths, (values, value) => {
      const background = { folder: '', logRatios: Float64Array.from(values).sort(), warnings: [] };
      const found = falseAlarms(background, value, 3);
      const expected = (values.filter((other) => other >= value).length + 1) / (values.length + 1);
      expect(found.false_alarm_probability).toBe(expected);
      expect(found.search_false_alarm_probability).toBeCloseTo(1 - (1 - expected) ** 3, 12);
    }),
    SEEDED,
  );
});

test('any text is one word to the shell, and a harmless part of a path', () => {
  const words = fc.sample(fc.string({ unit: fc.constantFrom(...'\'"$()`\\; \n*/.-a') }), SEEDED);
  const printed = execFileSync('sh', ['-c', `printf '%s|' ${words.map(shellQuoted).join(' ')}`], { encoding: 'utf8' });
  expect(printed.split('|').slice(0, -1)).toEqual(words);
  for (const word of words) expect(slug(word)).toMatch(/^\w[\w.-]*$/);
});

test("Slurm's array ranges", () => {
  expect(arrayRanges([0, 1, 2, 4, 7, 8])).toBe('0-2,4,7-8');
});
