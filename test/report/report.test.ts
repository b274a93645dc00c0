import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { InputError } from '../../lib/model/errors.js';
import { Random } from '../../lib/model/statistics/random.js';
import { cornerFigure } from '../../lib/report/figures/corner.js';
import { loadD3 } from '../../lib/report/figures/d3.js';
import { markup } from '../../lib/report/markup.js';
import { report } from '../../lib/report/report.js';
import { writeReport } from '../../lib/report/run-page.js';
import { doubtsOf, verdict } from '../../lib/report/verdict.js';
import { madeUpPair, madeUpRows, saveCatalog, saveRun } from './fixtures.js';

const root = mkdtempSync(join(tmpdir(), 'golum-'));
afterAll(() => rmSync(root, { recursive: true }));
const fresh = () => mkdtempSync(join(root, 'run-'));
const read = (path: string) => readFileSync(path, 'utf8');

test('text in a template opens no element or attribute, and reads back as itself', () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      const { code } = markup`${text}`;
      expect(code).not.toMatch(/[<>"']/);
      expect(code.replace(/&#(\d+);/g, (_, digits) => String.fromCharCode(digits))).toBe(text);
    }),
    { seed: 1 },
  );
});

test("a pair's folder gives the page that its result in memory does", async () => {
  const run = madeUpPair();
  const [stored, direct] = [await report(await saveRun(fresh(), run)), await writeReport(fresh(), run)];
  expect(stored.figures.map((path) => basename(path))).toEqual([
    'corner.svg',
    'sky.svg',
    'morse.svg',
    'convergence.svg',
  ]);
  expect(read(stored.page) === read(direct.page)).toBe(true);
  expect(read(stored.page)).toMatch(/ln C = 7.50\s±\s0.10[^]*10.00 days/);
  // The joint region is 12 degrees across.
  expect(read(stored.figures[1])).toMatch(/>5°<\/text>/);
  expect(read(stored.page)).not.toMatch(/NaN|undefined|Infinity/);
});

test('one sample is drawn without NaN, and is given no area', async () => {
  const page = read((await writeReport(fresh(), madeUpPair(['A', 'B'], 1))).page);
  expect(page).toContain('too few samples for an area');
  expect(page).not.toMatch(/NaN|undefined|Infinity/);
});

test("a Gaussian's regions in the corner plot have areas in the ratio ln 10 to ln 2", async () => {
  const random = new Random(1);
  const variables = ['x', 'y'].map((label) => ({ label, values: new Float64Array(5000).map(() => random.normal()) }));
  const paths = [...cornerFigure(await loadD3(), variables, 5000)!.svg.code.matchAll(/d="M([^"]*)Z"/g)];
  const [outer, inner] = paths.slice(1, 3).map(([, path]) => {
    const n = path.split(' ').map(Number);
    return n.reduce((sum, x, i) => (i % 2 || i + 3 >= n.length ? sum : sum + x * n[i + 3] - n[i + 1] * n[i + 2]), 0);
  });
  expect(Math.abs(outer / inner / (Math.LN10 / Math.LN2) - 1)).toBeLessThan(0.08);
});

test.each([
  [7.5, true, /consistent with being images of one source\.$/],
  [7.5, false, /but the value is not reliable/],
  [2.1, true, /do not tell/],
  [-9, true, /favour unrelated/],
])('the verdict on ln C = %d, reliable %s', (log_coherence_ratio, reliable, words) => {
  const summary = { ...madeUpPair().summary, log_coherence_ratio, reliable };
  expect(verdict(summary).headline).toMatch(words);
  expect(doubtsOf(summary).map(({ code }) => code)).toEqual(reliable ? [] : ['unreliable-input']);
});

test.each([
  ['infer', ['A'], /ln B = 50.00/],
  ['joint', ['A', 'B'], /A and B/],
  ['multiplet', ['A', 'B', 'C'], /A, B and C[^]*Delay of C/],
])('%s has a corner plot and a sky map', async (command, events, words) => {
  const { summary, samples } = madeUpPair();
  const { relative_magnification, delta_t, delta_n } = samples;
  const images = events.slice(1).map((event) => ({ ...summary, event }));
  const own = {
    ...summary,
    command,
    events,
    images,
    log_bayes_factor: 50,
    log_bayes_factor_error: 0.1,
    converged: true,
  };
  const third = { relative_magnification_3: relative_magnification, delta_t_3: delta_t, delta_n_3: delta_n };
  const { page, figures } = await report(await saveRun(fresh(), { summary: own, samples: { ...samples, ...third } }));
  expect(figures.map((path) => basename(path))).toEqual(['corner.svg', 'sky.svg']);
  expect(read(page)).toMatch(words);
});

describe('a catalogue', () => {
  const events = ['A', 'B', 'C'];

  test('links only to candidates inside its folder, and says so of the others', async () => {
    const folders = ['../elsewhere', 'missing', 'javascript:x #1'];
    const folder = saveCatalog(
      fresh(),
      events,
      madeUpRows(events).map((row, i) => ({ ...row, folder: folders[i] })),
    );
    await saveRun(join(folder, folders[2]), madeUpPair());
    const { page, warnings } = await report(folder);
    expect(warnings).toEqual([
      expect.stringMatching(/a folder inside/),
      expect.stringMatching(/missing: no summary.json/),
    ]);
    expect(read(page).match(/"[^"]*report\.html"/g)).toEqual(['"./javascript%3Ax%20%231/report.html"']);
    expect(read(join(folder, folders[2], 'report.html'))).toContain('A and B');
  });

  test('says once what holds for several events', async () => {
    const notes = ['A: it is loud', 'B: it is faint', 'C: it is loud', 'the time is O3'];
    const { page } = await report(saveCatalog(fresh(), events, madeUpRows(events), { notes }));
    expect(read(page)).toMatch(/<li>A, C: it is loud<\/li>\s*<li>B: it is faint<\/li>\s*<li>the time is O3/);
  });

  test('may have no pairs', async () => {
    const { page } = await report(
      saveCatalog(fresh(), ['A'], [], { skipped: [{ file: 'b.yaml', message: 'no strain' }] }),
    );
    expect(read(page)).toMatch(/No pair has a result[^]*b.yaml: no strain/);
  });
});

test.each<[string, (text: string) => string, RegExp]>([
  ['summary.json', (text) => text.slice(0, 50), /summary.json: not valid JSON/],
  ['summary.json', (text) => text.replace('"format_version":1', '"format_version":2'), /later golum/],
  ['summary.json', (text) => text.replace('"pair"', '"odds"'), /command: expected pair, infer/],
  ['summary.json', (text) => text.replace('7.5', 'NaN'), /log_coherence_ratio: expected number/],
  [
    'result.json',
    (text) => text.replace(/"ra": \[[^,]*/, '"ra": [NaN'),
    /result.json: expected a finite number for ra/,
  ],
  ['result.json', (text) => text.replace('"delta_t"', '"other"'), /for delta_t/],
  ['singles.json', (text) => text.replace('"ra":[', '"ra":[1,'), /singles.json: events.0: ra and dec differ/],
])('a damaged %s is refused, case %#', async (file, damage, message) => {
  const folder = await saveRun(fresh(), madeUpPair(['A', 'B'], 5));
  writeFileSync(join(folder, file), damage(read(join(folder, file))));
  const run = report(folder);
  await expect(run).rejects.toThrow(message);
  await expect(run).rejects.toBeInstanceOf(InputError);
});

test('a folder without a run is refused', () => expect(report(fresh())).rejects.toThrow(/no summary.json/));
