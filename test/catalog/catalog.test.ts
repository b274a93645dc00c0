import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pair } from '../../lib/analysis/pair/pair.js';
import { catalog } from '../../lib/catalog/catalog.js';
import { htcondor } from '../../lib/catalog/cluster/htcondor.js';
import { runJob } from '../../lib/catalog/cluster/job.js';
import { clusterStatus, resubmit, submitCatalog } from '../../lib/catalog/cluster/submit.js';
import type { CatalogPair } from '../../lib/catalog/journal.js';
import type { CatalogOptions } from '../../lib/catalog/options.js';
import type { CatalogSummary } from '../../lib/catalog/publish.js';
import { noteAwaited } from '../../lib/store/fetched.js';
import { readPairsTable } from '../../lib/store/pairs-table.js';
import { InputError } from '../../lib/model/errors.js';
import { COMMAND, golum } from '../support.js';
import { makeEvents, NAMES, QUICK, QUICK_FLAGS, savedPairs, tableOf } from './support.js';

const root = fs.mkdtempSync(join(tmpdir(), 'golum-'));
const [events, whole] = [join(root, 'events'), join(root, 'whole')];
let files: Awaited<ReturnType<typeof makeEvents>>;
let summary: CatalogSummary;

const run = (out: string, options: Partial<CatalogOptions> = {}, paths = [events]): Promise<CatalogSummary> =>
  catalog(paths, { ...QUICK, out, ...options });
const linesOf = (out: string): string => fs.readFileSync(join(out, 'pairs.jsonl'), 'utf8');
const pairsOf = (out: string): CatalogPair[] => JSON.parse(`[${linesOf(out).trim().replaceAll('\n', ',')}]`);

function copyOfWhole(name: string): string {
  fs.cpSync(whole, join(root, name), { recursive: true });
  return join(root, name);
}

/** An event file beside the others, but hidden from a search of their folder. */
function variant(of: string, name: string, edit: (text: string) => string): string {
  fs.writeFileSync(join(events, `.${name}.yaml`), edit(fs.readFileSync(of, 'utf8')));
  return join(events, `.${name}.yaml`);
}

beforeAll(async () => {
  files = await makeEvents(events);
  summary = await run(whole);
});
afterAll(() => fs.rmSync(root, { recursive: true }));

describe('a catalogue', () => {
  test('has every pair, best first, and samples for the lensed one', () => {
    const rows = readPairsTable(join(whole, 'pairs.csv'));
    expect(summary).toMatchObject({ pairs: 10, computed: 10, candidates: 1, skipped: [], failed: 0 });
    expect(rows[0]).toMatchObject({ event_1: NAMES.lensa, event_2: NAMES.lensb, stage: 'sampled' });
    const values = rows.map((row) => row.log_coherence_ratio);
    expect(values).toEqual(values.toSorted((a, b) => b - a));
    expect(rows.at(-1)).toMatchObject({ stage: 'screened', folder: undefined });
    expect(rows[0].folder).toMatch(/^candidates\/\w[\w.-]+$/);
    const saved = JSON.parse(fs.readFileSync(join(whole, rows[0].folder!, 'summary.json'), 'utf8'));
    expect(saved.log_coherence_ratio).toBe(summary.best[0].log_coherence_ratio);
    expect(saved.delta_n['1']).toBe(1);
    expect(tableOf(whole).split('\n')[1]).toMatch(/^"'=cmd/);
  });

  test('gives what golum pair does on the same samples, whatever the durations and bands', async () => {
    const fileOf = (name: string): string =>
      files[Object.entries(NAMES).find((entry) => entry[1] === name)![0] as 'heavy'];
    for (const found of pairsOf(whole)) {
      const [a, b] = found.events.map(fileOf);
      const alone = await pair(a, b, { ...QUICK, samples: found.directions[0].samples });
      expect(found.log_coherence_ratio).toBeCloseTo(alone.summary.log_coherence_ratio, 2);
    }
  });

  test('is the same to the last digit with other threads, less memory and added events', async () => {
    const out = join(root, 'added');
    await run(out, { threads: 3, maxMemory: 318 * 2 ** 20 }, [files.narrow, files.lensb, files.light, files.heavy]);
    // The settings are remembered.
    expect(await catalog([], { out, add: [files.lensa], threads: 2 })).toMatchObject({ computed: 4, pairs: 10 });
    expect(linesOf(out)).toBe(linesOf(whole));
    expect(tableOf(out)).toBe(tableOf(whole));
  });

  test('refines an unreliable pair, within its budget', async () => {
    const options = { refine: 'auto', targetEss: 1, maxEvaluations: 1000 } as const;
    const refined = await run(join(root, 'refined'), options, [files.lensa, files.lensb]);
    expect(refined.best[0]).toMatchObject({ stage: 'refined', reliable: false });
    expect(pairsOf(join(root, 'refined'))[0].refinement![0].evaluations).toBeLessThan(5000);
    const again = await run(join(root, 'refined'), { ...options, refineFloor: 1e3 }, [files.lensa, files.lensb]);
    expect(again).toMatchObject({ computed: 1, stages: { sampled: 1 } });
  });
});

describe('against weak triggers', () => {
  const weak = [NAMES.lensa, NAMES.light, NAMES.narrow];
  const linesWithout = (names: string[]): string =>
    pairsOf(whole)
      .filter(({ events }) => !events.every((name) => names.includes(name)))
      .map((pair) => `${JSON.stringify(pair)}\n`)
      .join('');

  test("the rows are the whole catalogue's, but for the triggers' with each other", async () => {
    const out = join(root, 'against');
    // The folder has the two events as well, and one trigger comes before both.
    const found = await run(out, { against: [events] }, [files.lensb, files.heavy]);
    expect(found).toMatchObject({ pairs: 7, computed: 7, events: summary.events, triggers: weak, skipped: [] });
    expect(found.notes.join()).toMatch(/p_astro/);
    expect(linesOf(out)).toBe(linesWithout(weak));

    // An added event meets the remembered triggers, and stops being one.
    expect(await catalog([], { out, add: [files.light] })).toMatchObject({ pairs: 9, computed: 2 });
    expect(linesOf(out)).toBe(linesWithout([NAMES.lensa, NAMES.narrow]));
    expect((await run(out)).computed).toBe(1);
    expect(tableOf(out)).toBe(tableOf(whole));
  });

  test("a whole catalogue's folder gives them without any work, from the command line", () => {
    const out = copyOfWhole('against-whole');
    const flags = QUICK_FLAGS.filter((flag) => flag !== '--no-report');
    const { status, stdout } = golum(['catalog', files.heavy, '--against', events, '--out', out, ...flags]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/4 pairs \(0 computed now\)\n +weak triggers +4 /)]);
    expect(fs.readFileSync(join(out, 'report.html'), 'utf8')).toMatch(
      /5 events, 4 pairs[^]*4 events are weak triggers/,
    );
  });

  test("triggers alone join the folder's catalogue, under its flags", async () => {
    const out = join(root, 'against-later');
    await run(out, {}, [files.lensb, files.heavy]);
    expect(golum(['catalog', '--against', events, '--out', out, '--no-report']).status).toBe(0);
    expect(linesOf(out)).toBe(linesWithout(weak));
  });

  test('a fetched folder of triggers says what it still lacks', async () => {
    const fetched = join(root, 'fetched');
    fs.mkdirSync(fetched);
    fs.symlinkSync(files.light, join(fetched, 'light.yaml'));
    await noteAwaited(fetched, ['GW250114']);
    const { notes } = await run(copyOfWhole('against-fetched'), { against: [fetched] }, [files.heavy]);
    expect(notes).toContainEqual(expect.stringContaining('still lacks GW250114'));
  });

  test('shards give the same rows', async () => {
    const out = join(root, 'against-shards');
    const options = { ...QUICK, out, against: [events], scheduler: 'slurm', shards: 2, submit: false } as const;
    const { folder } = await submitCatalog([files.lensb, files.heavy], options);
    for (const step of [0, 1, 'merge'] as const) await runJob(folder, step);
    expect([savedPairs(out), linesOf(out)]).toEqual([7, linesWithout(weak)]);
  });

  test('triggers alone are refused, as is a list that is none', async () => {
    await expect(run(join(root, 'no-list'), { against: events })).rejects.toThrow(/an array of paths.*against/);
    await expect(run(join(root, 'only-weak'), { against: [events] }, [join(root, 'none.yaml')])).rejects.toThrow(
      /an event to pair the triggers.*none\.yaml/,
    );
  });
});

describe('a second run', () => {
  test('computes nothing, even if a file was touched', async () => {
    const out = copyOfWhole('again');
    fs.appendFileSync(files.heavy, '# a remark\n');
    expect((await run(out)).computed).toBe(0);
    expect(tableOf(out)).toBe(tableOf(whole));
  });

  test('redoes the pairs of a changed event, and only those', async () => {
    const out = copyOfWhole('changed');
    const changed = variant(files.heavy, 'changed', (text) => text);
    const paths = Object.values({ ...files, heavy: changed });
    expect((await run(out, {}, paths)).computed).toBe(0);
    fs.appendFileSync(changed, 'log_bayes_factor: 500\n');
    expect((await run(out, {}, paths)).computed).toBe(4);
    const fresh = pairsOf(out).filter((found) => !linesOf(whole).includes(JSON.stringify(found)));
    expect(fresh.map((found) => found.events.includes(NAMES.heavy))).toEqual([true, true, true, true]);
  });

  test('redoes the pairs that a changed setting touches, and sets old candidates aside', async () => {
    const out = copyOfWhole('settings');
    expect((await run(out, { posteriorSamples: 120 })).computed).toBe(1);
    expect(fs.readdirSync(join(out, 'candidates'))).toHaveLength(1);
    expect(fs.readdirSync(join(out, 'superseded'))).toEqual(fs.readdirSync(join(whole, 'candidates')));
    expect((await run(out)).computed).toBe(1);
    expect((await run(out, { seed: 2 }, [files.heavy, files.light])).computed).toBe(1);
  });

  test('after a kill, keeps the finished pairs and passes over half a line', async () => {
    const out = join(root, 'killed');
    // The command ends itself as soon as its first pairs are on the disk.
    const hook = join(root, 'kill.cjs');
    fs.writeFileSync(hook, "require('node:fs').fdatasyncSync = () => process.kill(process.pid, 'SIGKILL');");
    const words = ['catalog', events, '--out', out, '--threads', '1', '--max-memory', '318', ...QUICK_FLAGS];
    expect(spawnSync(process.execPath, ['--require', hook, COMMAND, ...words]).signal).toBe('SIGKILL');
    const saved = savedPairs(out);
    expect([saved > 0, saved < 10]).toEqual([true, true]);
    // A damaged line, and one that is cut short.
    const [journal] = fs.readdirSync(join(out, '.golum', 'pairs'));
    fs.appendFileSync(join(out, '.golum', 'pairs', journal), '{"format_version":1,"k\n{"format_version":1,"key":"');
    expect((await run(out)).computed).toBe(10 - saved);
    expect(tableOf(out)).toBe(tableOf(whole));
  });

  test('at the same time as another loses neither added event', async () => {
    const out = join(root, 'together');
    await run(out, {}, [files.lensa, files.heavy, files.light]);
    const both = await Promise.all([files.lensb, files.narrow].map((file) => run(out, { add: [file] }, [])));
    expect(both.map(({ computed }) => computed).sort()).toEqual([3, 4]);
    expect(tableOf(out)).toBe(tableOf(whole));
  });
});

describe('bad input', () => {
  test('a bad event is reported and skipped, and the exit status is 2', () => {
    const out = copyOfWhole('bad');
    const bad = [
      join(events, 'missing.yaml'),
      variant(files.heavy, 'twin', (text) => text.replace(/^name: .*/m, 'name: twin')),
      variant(files.heavy, 'bare', (text) => text.replace(/^result: .*/m, '')),
    ];
    const { status, stdout, stderr } = golum([
      'catalog',
      events,
      ...bad,
      '--out',
      out,
      '--json',
      '--no-infer',
      ...QUICK_FLAGS,
    ]);
    expect(status).toBe(2);
    expect(JSON.parse(stdout).skipped.map(({ file }: { file: string }) => file)).toEqual(bad);
    expect(stderr).toMatch(/Skipped: .*missing.yaml.*\nSkipped: .*less than a second apart.*\nSkipped: .*no posterior/);
    expect(tableOf(out)).toBe(tableOf(whole));
  });

  test('a bad added event does not join the catalogue', async () => {
    const out = copyOfWhole('typo');
    expect((await run(out, { add: ['missing.yaml'] }, [])).skipped).toHaveLength(1);
    expect((await run(out, { add: [] }, [])).skipped).toEqual([]);
  });

  test.each([
    [{ maxMemory: 2 ** 26 }, /expected at least \d+ MB.* for max memory, received "64 MB"/],
    [{ screenSamples: 3 }, /screen samples/],
    [{ floor: NaN }, /expected a number for floor/],
    [{ background: 'nowhere' }, /nowhere: expected the folder of a finished catalogue/],
    [{ add: ['a.yaml'] }, /no catalogue here to add to/],
    [{}, /at least two events/],
  ])('%j is refused', async (options, message) => {
    const refusal = run(join(root, 'refused'), options, []);
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.toThrow(InputError);
  });

  test("another command's folder is left alone", async () => {
    await expect(run(join(whole, summary.best[0].folder!))).rejects.toThrow(/holds a result of golum pair/);
  });

  (fs.existsSync('/dev/full') ? test : test.skip)('a full disk is named, and loses no finished pair', async () => {
    const out = join(root, 'full');
    const folder = join(out, '.golum', 'pairs');
    let journal: string | undefined;
    const fill = (): void => {
      if (journal !== undefined || savedPairs(out) === 0) return;
      journal = join(folder, fs.readdirSync(folder)[0]);
      fs.renameSync(journal, join(folder, 'before.jsonl'));
      fs.symlinkSync('/dev/full', journal);
    };
    await expect(run(out, { onProgress: fill })).rejects.toThrow(/jsonl: cannot write the file: the disk .* is full/);
    fs.rmSync(journal!);
    expect((await run(out)).computed).toBeLessThan(10);
    expect(tableOf(out)).toBe(tableOf(whole));
  });
});

describe('a background', () => {
  test('gives candidates their false-alarm probabilities', async () => {
    const background = copyOfWhole('background');
    await run(background, {}, [files.lensa, files.heavy, files.light, files.narrow]);
    const out = copyOfWhole('foreground');
    const { warnings, computed } = await run(out, { background });
    const [first, second] = readPairsTable(join(out, 'pairs.csv'));
    expect(first.false_alarm_probability).toBeCloseTo(1 / 7, 3);
    expect(first.search_false_alarm_probability).toBeCloseTo(1 - (6 / 7) ** 10, 3);
    expect([second.false_alarm_probability, computed]).toEqual([undefined, 0]);
    expect(warnings.join()).toMatch(/upper limits/);

    fs.writeFileSync(join(root, 'other.prior'), 'chirp_mass = Uniform(10, 90)\n');
    await expect(run(out, { background, prior: join(root, 'other.prior') })).rejects.toThrow(/another prior/);
  });
});

describe('on a cluster', () => {
  test('shards and a merge give the same table, and only a failed shard is sent again', async () => {
    const tools = join(root, 'tools');
    const tool = (name: string, reply: string): void =>
      fs.writeFileSync(join(tools, name), `#!/bin/sh\necho '${reply}'\n`, { mode: 0o755 });
    fs.mkdirSync(tools);
    tool('condor_submit_dag', '1 job(s) submitted to cluster 41.');
    tool('condor_q', '41 undefined 2\n42 shard_0 2\n43 shard_2 5');
    const { PATH } = process.env;
    process.env.PATH = `${tools}:${PATH}`;
    try {
      const out = join(root, 'cluster');
      const options = { ...QUICK, out, scheduler: 'htcondor', shards: 3, account: 'ligo.dev.o4.cbc' } as const;
      const { folder, jobs, warnings } = await submitCatalog([events], options);
      expect(warnings.some((text) => text.includes('DAGMan refuses'))).toBe(root.startsWith('/tmp/'));
      const states = async (): Promise<string[]> => (await clusterStatus(out)).shards.map(({ state }) => state);
      expect([jobs, await states()]).toEqual([['41'], ['running', 'queued', 'held']]);
      await expect(submitCatalog([events], options)).rejects.toThrow(/still in the queue/);
      expect((await resubmit(out)).jobs).toEqual([]);

      for (const shard of [0, 2]) await runJob(folder, shard);
      await expect(runJob(folder, 'merge')).rejects.toThrow(/have not finished: 1;/);
      tool('condor_q', '');
      expect(await states()).toEqual(['done', 'failed', 'done']);
      expect((await resubmit(out, { maxMemory: 2 ** 32 })).shards).toEqual([1]);
      expect(fs.readFileSync(join(folder, 'golum-1.dag'), 'utf8').match(/^JOB \w+/gm)).toEqual([
        'JOB shard_1',
        'JOB merge',
      ]);
      expect(fs.readFileSync(join(folder, 'shard.sub'), 'utf8')).toMatch(/request_memory = 4096MB[^]*ligo.dev.o4.cbc/);

      for (const step of [1, 'merge'] as const) await runJob(folder, step);
      expect((await clusterStatus(out)).state).toBe('done');
      expect([savedPairs(out), tableOf(out)]).toEqual([10, tableOf(whole)]);
    } finally {
      process.env.PATH = PATH;
    }
  });

  test.each([
    [{ account: 'a\nb' }, /for account/],
    [{ schedulerOptions: { comment: 'a\nrm x' } }, /on one line/],
    [{ accountUser: 'albert.einstein' }, /setting of HTCondor/],
    [{ shards: 0 }, /for shards/],
  ])('%j is refused', async (options, message) => {
    const out = join(root, 'unsent');
    await expect(submitCatalog([events], { out, scheduler: 'slurm', submit: false, ...options })).rejects.toThrow(
      message,
    );
  });

  test('a path that HTCondor would expand is refused', () => {
    expect(() => htcondor.check('/data/$(x)/jobs/1', {})).toThrow(/misreads/);
  });
});
