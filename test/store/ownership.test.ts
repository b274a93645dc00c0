/** Which files the library takes for its own, and what it does with the rest. */
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { withOddsFolder } from '../../lib/store/run.js';
import { Occupied, WriteError, writeAtomically } from '../../lib/store/atomic.js';
import * as golum from '../../lib/index.js';
import { holdFolder, saveInto } from '../../lib/store/hold.js';
import { scratch } from '../support.js';
import { contents, hashOf, HEAVY, released, ROUGH, SMALL, UNREFINED, visible } from './support.js';

const { folder: root } = scratch();
const old = released(join(root, 'released'));
const [a, b, c] = ['a', 'b', 'c'].map((name) => join(old, 'infer', name));
const prior = join(old, 'heavy.prior');
const fresh = () => fs.mkdtempSync(join(root, 'out-'));
const put = (path, text = 'mine') => (
  fs.mkdirSync(dirname(path), { recursive: true }),
  fs.writeFileSync(path, text),
  path
);
const copy = (from, to = fresh()) => (fs.cpSync(from, to, { recursive: true }), to);

const catalogOptions = {
  prior,
  threads: 1,
  refine: 'never',
  targetEss: 1,
  threshold: -50,
  posteriorSamples: 100,
} as const;
const COMMANDS = {
  pair: (out, more = {}) => golum.pair(a, b, { ...UNREFINED, prior, out, ...more }),
  multiplet: (out, more = {}) => golum.multiplet([a, b, c], { ...UNREFINED, prior, out, ...more }),
  joint: (out, more = {}) => golum.joint([a, b], { ...ROUGH, prior, out, ...more }),
  infer: (out, more = {}) => golum.infer(a, { ...ROUGH, prior, out, ...more }),
  inferMany: (out, more = {}) => golum.inferMany([a, b], { ...ROUGH, prior, out, ...more }),
  catalog: (out, more = {}) => golum.catalog([a, b], { ...catalogOptions, out, ...more }),
  submitCatalog: (out, more = {}) =>
    golum.submitCatalog([a, b], { ...catalogOptions, out, scheduler: 'slurm', submit: false, ...more }),
  submitInfer: (out, more = {}) =>
    golum.submitInfer([a, b], { ...ROUGH, out, scheduler: 'slurm', submit: false, ...more }),
  simulate: (out, more = {}) => golum.simulate({ ...SMALL, parameters: HEAVY, out, ...more }),
  odds: (out, more = { onProgress: undefined }) =>
    withOddsFolder(out, [], async () => (more.onProgress?.({ stage: 'Odds' }), {})),
};

/** The command is refused, has begun no work, and has changed nothing. */
async function expectRefused(out, command: (more: object) => Promise<unknown>, message) {
  const before = contents(out);
  const stages = new Set<string>();
  const refusal = await command({ onProgress: ({ stage }) => stages.add(stage) }).catch((error) => error);
  expect(refusal).toBeInstanceOf(Occupied);
  expect((refusal as Error).message).toMatch(message);
  stages.delete('Reading events');
  expect([[...stages], contents(out)]).toEqual([[], before]);
}

test.each([
  ['pair', 'summary.json'],
  ['pair', 'singles.json'],
  ['multiplet', 'result.json'],
  ['joint', 'summary.json'],
  ['infer', 'event.yaml'],
  ['inferMany', 'events.json'],
  ['inferMany', 'simb/event.yaml'],
  ['submitInfer', 'simb/result.json'],
  ['catalog', 'pairs.csv'],
  ['catalog', 'candidates'],
  ['submitCatalog', 'summary.json'],
  ['submitCatalog', 'jobs'],
  ['simulate', 'simb.yaml'],
  ['simulate', 'noise/sim_H1_psd.txt'],
  ['simulate', 'strain/H-H1_sima-1399999998-4.hdf5'],
  ['odds', 'odds.json'],
])("%s leaves a user's %s alone", async (command, name) => {
  const out = fresh();
  put(join(out, name));
  await expectRefused(
    out,
    (more) => COMMANDS[command](out, more),
    new RegExp(`${name} (was not written by golum|is not a folder)`),
  );
});

describe('with a finished pair', () => {
  const made = join(root, 'pair');
  let result;
  beforeAll(async () => {
    result = await COMMANDS.pair(made);
    await golum.report(made);
    await golum.writeReweightJson(join(made, 'x_reweight.json'), result.samples);
    await COMMANDS.odds(made);
  });

  test.each<[string, (out, more) => Promise<unknown>]>([
    ['summary.json', COMMANDS.pair],
    ['result.json', COMMANDS.infer],
    ['report.html', (out) => golum.report(out)],
    ['figures/sky.svg', (out) => golum.writeReport(out, result)],
    ['x_reweight.json', (out) => golum.writeReweightJson(join(out, 'x_reweight.json'), result.samples)],
    ['odds.json', COMMANDS.odds],
  ])('an edited %s is not replaced', async (name, command) => {
    const out = copy(made);
    fs.appendFileSync(join(out, name), ' ');
    await expectRefused(out, (more) => command(out, more), new RegExp(`${name} has been changed`));
  });

  test("another command moves it aside whole, but not the user's files, and it is still golum's there", async () => {
    const out = copy(made);
    put(join(out, 'figures', 'own.svg'));
    await COMMANDS.catalog(out);
    const aside = join(out, 'superseded', 'pair-sima-simb');
    expect(visible(aside)).toEqual(visible(made));
    expect(fs.readdirSync(join(out, 'figures'))).toEqual(['own.svg']);
    await golum.report(aside);
    expect(visible(aside)).toEqual(visible(made));
  });

  test('the same command on other events moves it aside too', async () => {
    const out = copy(made);
    await golum.pair(a, c, { ...UNREFINED, prior, out });
    expect(visible(join(out, 'superseded', 'pair-sima-simb'))).toEqual(visible(made));
  });

  test('the same run leaves nothing of the last beside it, and keeps what was edited', async () => {
    const out = copy(made);
    fs.appendFileSync(join(out, 'report.html'), 'my remarks');
    await COMMANDS.pair(out, { seed: 2 });
    expect(Object.keys(visible(out))).toEqual([
      ...['result.json', 'singles.json', 'summary.json'],
      ...['odds.json', 'report.html', 'x_reweight.json'].map((name) => `superseded/run/${name}`),
      'traces.json',
    ]);
  });

  test('a file that the user saves during the work is not replaced either', async () => {
    const out = fresh();
    const onProgress = () => put(join(out, 'summary.json'));
    await expect(COMMANDS.pair(out, { onProgress })).rejects.toThrow(Occupied);
    expect(contents(out)).toEqual({ 'summary.json': hashOf('mine') });
  });

  test('a run that has lost its lock saves nothing', async () => {
    const out = fresh();
    const onProgress = () => put(join(out, '.golum', 'lock'), 'elsewhere 1 token');
    await expect(COMMANDS.pair(out, { onProgress })).rejects.toThrow(WriteError);
    expect(visible(out)).toEqual({});
  });
});

describe('an input is never replaced or moved', () => {
  const linked = (link: typeof fs.linkSync) => (out) => {
    const home = fresh();
    link(join(out, 'result.json'), join(home, 'samples.json'));
    const text = fs.readFileSync(join(out, 'event.yaml'), 'utf8').replaceAll('../..', old);
    return put(join(home, 'event.yaml'), text.replace('result.json', 'samples.json'));
  };
  const throughFolder = (out) => (fs.symlinkSync(out, `${out}-link`), `${out}-link`);

  test.each<[string, (out) => string]>([
    ['the folder itself', (out) => out],
    ['a link to the folder', throughFolder],
    ['a symbolic link to its result', linked(fs.symlinkSync)],
    ['a hard link to its result', linked(fs.linkSync)],
  ])('%s', async (_, eventIn) => {
    const out = copy(a, join(old, 'infer', `copy-${_.replaceAll(' ', '-')}`));
    const event = eventIn(out);
    for (const command of [
      (more) => golum.pair(event, b, { ...UNREFINED, out, ...more }),
      (more) => golum.infer(event, { ...ROUGH, out, ...more }),
      (more) => golum.inferMany([event, b], { ...ROUGH, out, ...more }),
      (more) => golum.catalog([event, b], { ...catalogOptions, out, ...more }),
    ])
      await expectRefused(out, command, /is an input of this run/);
  });

  test("one event's folder, in an infer on many", () => {
    const out = fresh();
    copy(a, join(out, 'sima'));
    return expectRefused(out, (more) => golum.inferMany([out], { ...ROUGH, out, ...more }), /sima\/\S+ is an input/);
  });

  test("a prior among a catalogue's candidates", () => {
    const out = copy(join(old, 'catalog'));
    const own = put(join(out, 'candidates', 'sima-simb-6b8da1f5', 'my.prior'), 'chirp_mass = Uniform(30, 70)\n');
    return expectRefused(out, (more) => COMMANDS.pair(out, { prior: own, ...more }), /6b8da1f5 is an input/);
  });

  test("a simulation's own noise curve, and a lens table", async () => {
    const out = fresh();
    await COMMANDS.simulate(out);
    const noiseCurves = { H1: join(out, 'noise', 'sim_H1_psd.txt') };
    await expectRefused(out, (more) => COMMANDS.simulate(out, { noiseCurves, ...more }), /psd.txt is an input/);
    await COMMANDS.odds(out);
    await expectRefused(out, () => withOddsFolder(out, [join(out, 'odds.json')], async () => ({})), /is an input/);
  });
});

describe('a folder of version 0.1.0, which has no ledger', () => {
  test.each([
    ['pair', 'pair'],
    ['multiplet', 'multiplet'],
    ['catalog', 'catalog'],
    ['simulate', 'simulate'],
    ['infer', 'infer/c'],
  ])('takes %s again, and none of its files is lost', async (command, name) => {
    const out = copy(join(old, name));
    const before = Object.values(visible(out));
    await COMMANDS[command](out);
    expect(Object.values(visible(out))).toEqual(expect.arrayContaining(before));
    const kept = fs.readdirSync(join(out, 'superseded'));
    await COMMANDS[command](out);
    expect(fs.readdirSync(join(out, 'superseded'))).toEqual(kept);
  });

  test('is refused where an edit shows', async () => {
    const out = copy(c);
    fs.appendFileSync(join(out, 'event.yaml'), '# my remark\n');
    await expectRefused(
      out,
      (more) => COMMANDS.infer(out, more),
      /event.yaml was not written by golum, or has been changed/,
    );
  });
});

test('a catalogue is moved aside with all that it resumes from, but not while its jobs are out', async () => {
  const out = fresh();
  await COMMANDS.catalog(out);
  const { folder } = await COMMANDS.submitCatalog(out);
  const plan = fs.readFileSync(join(folder, 'plan.json'), 'utf8');
  put(join(folder, 'plan.json'), plan.replace('"attempts": []', '"attempts": [{ "shards": [], "ids": ["7"] }]'));
  await expectRefused(out, (more) => COMMANDS.pair(out, more), /jobs on a cluster have not finished/);
  put(join(folder, 'plan.json'), plan);
  await COMMANDS.pair(out);
  expect(fs.readdirSync(out)).toEqual([
    '.golum',
    'result.json',
    'singles.json',
    'summary.json',
    'superseded',
    'traces.json',
  ]);
  expect((await COMMANDS.catalog(join(out, 'superseded', 'catalog'))).computed).toBe(0);
});

test("a smaller simulation leaves none of the last one's events beside it, and another name is left alone", async () => {
  const out = fresh();
  await COMMANDS.simulate(out, { name: 'other' });
  const other = visible(out);
  await COMMANDS.simulate(out);
  await COMMANDS.simulate(out, { parameters: { chirp_mass: 60 } });
  expect(fs.readdirSync(out).filter((name) => /^sim.*yaml/.test(name))).toEqual(['sim.yaml']);
  expect(visible(out)).toMatchObject(other);
  await expectRefused(
    out,
    (more) => COMMANDS.simulate(out, { name: 'othera', parameters: { chirp_mass: 60 }, ...more }),
    /belongs to another run/,
  );
});

test('after any story of runs and edits, every file that the user wrote is still somewhere, and the last run is whole', async () => {
  const names = fc.subarray(['summary.json', 'result.json', 'report.html', 'figures/sky.svg'], { minLength: 1 });
  const step = fc.record({ who: fc.constantFrom('user', 'pair', 'infer', 'report'), names });
  const story = async (steps) => {
    const out = fresh();
    const mine = new Set<string>();
    for (const [turn, { who, names: writes }] of steps.entries()) {
      const textOf = (name) => `${who} ${turn} ${name}`;
      const before = visible(out);
      if (who === 'user') {
        for (const name of writes) {
          mine.delete(before[name]);
          mine.add(hashOf(textOf(name)));
          put(join(out, name), textOf(name));
        }
        continue;
      }
      const claim =
        who === 'report' ? { owner: who, writes } : { owner: 'run', run: { command: who, events: [] }, writes };
      const saved = await saveInto(out, claim, {}, async (draft) => {
        for (const name of writes) await writeAtomically(join(draft, name), textOf(name));
        return true;
      }).catch((error) => (error instanceof Occupied ? false : Promise.reject(error)));
      if (writes.some((name) => mine.has(before[name]))) expect(saved).toBe(false);
      else if (who !== 'report') expect(saved).toBe(true);
      expect(visible(out)).toMatchObject(
        saved ? Object.fromEntries(writes.map((name) => [name, hashOf(textOf(name))])) : before,
      );
      expect(Object.values(visible(out))).toEqual(expect.arrayContaining([...mine]));
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 7 }), story), { seed: 1, numRuns: 40 });
});

test('a damaged ledger, or one that names files outside its folder, is not believed', async () => {
  const out = join(fresh(), 'out');
  const outside = put(join(out, '..', 'thesis.tex'));
  const files = { '../thesis.tex': { owner: 'report', sha256: hashOf('mine') } };
  for (const ledger of ['{"format_version":1,"fi', JSON.stringify({ format_version: 1, files })]) {
    put(join(out, '.golum', 'written.json'), ledger);
    const claim = { owner: 'run', run: { command: 'pair', events: [] }, writes: [] } as const;
    await holdFolder(out, claim, {}, (held) => held.save(claim, async () => undefined));
    expect(fs.readFileSync(outside, 'utf8')).toBe('mine');
  }
});
