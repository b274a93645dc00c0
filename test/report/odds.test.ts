import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { InputError } from '../../lib/model/errors.js';
import { spheres } from '../../lib/model/lens/spheres.js';
import { Random } from '../../lib/model/statistics/random.js';
import { loadD3 } from '../../lib/report/figures/d3.js';
import { levelHolding, pairDensity } from '../../lib/report/figures/lens-plane.js';
import { waterfallFigure } from '../../lib/report/figures/waterfall.js';
import { reportFiles } from '../../lib/report/files.js';
import { chanceOf } from '../../lib/report/numbers.js';
import { report } from '../../lib/report/report.js';
import { writeReport } from '../../lib/report/run-page.js';
import { madeUpOdds, madeUpPair, ODD_NAMES, saveCatalogWithOdds, saveRun } from './fixtures.js';

const root = mkdtempSync(join(tmpdir(), 'golum-'));
afterAll(() => rmSync(root, { recursive: true }));
const fresh = () => mkdtempSync(join(root, 'run-'));
const read = (path: string) => readFileSync(path, 'utf8');
const wordsOf = (page: string) =>
  read(page)
    .replace(/<(style|svg|script)[^]*?<\/\1>|<[^>]*>/g, ' ')
    .replace(/\s+/g, ' ');
const namesOf = (figures: string[]) => ['report.html', ...figures.map((path) => `figures/${basename(path)}`)];

function runWith(odds: object) {
  const run = madeUpPair();
  return { ...run, summary: { ...run.summary, ...odds } };
}
const pageWith = async (odds: object) => (await report(await saveRun(fresh(), runWith(odds)))).page;

describe("a run's page", () => {
  test('leads with the odds, explains them, and only then gives ln C', async () => {
    const run = runWith(madeUpOdds(-10));
    const [stored, direct] = [await report(await saveRun(fresh(), run)), await writeReport(fresh(), run)];
    expect(read(stored.page) === read(direct.page)).toBe(true);
    // A made-up run has no strain to draw.
    expect([...namesOf(stored.figures), ...stored.sky_maps.map((path) => basename(path))]).toEqual(
      reportFiles('pair').filter((name) => name !== 'figures/signal.svg'),
    );
    const words = wordsOf(stored.page);
    expect(words).toMatch(/A and B Very unlikely to be lensed by galaxies: about 1 in 22,000\./);
    expect(words).toMatch(/\+7\.5.*Population, −5\.0.*commoner.*Delay, \+2\.0.*likelier.*−3\.5.*worse.*Rate, −11\.0/);
    expect(words).toMatch(/lensing 4\.5e−5 ln prior odds −11\.00 ln Bayes factor 1\.00.*20\.5 detections, and 0\.0035/);
    expect(words).toMatch(/sis below −20\.0 below 2\.1e−9 gwtc4-masses galaxies never 0 .*ln C = 7\.50/);
    expect(words).not.toMatch(/77\.7|candidate|consistent with|golum odds|True redshift|NaN|undefined/);
  });

  test("gives a likely pair's source", async () => {
    expect(wordsOf(await pageWith(madeUpOdds(3)))).toMatch(
      /True redshift 2\.0 .*30 solar.*20 solar.*magnification 8\.0/,
    );
  });

  test('shows nothing that follows from the rough value beneath a ceiling', async () => {
    const [one, other] = [await pageWith(madeUpOdds(-3.33, -2)), await pageWith(madeUpOdds(-44, -2))];
    expect(read(one) === read(other)).toBe(true);
    expect(wordsOf(one)).toMatch(/odds are below −2\.0.*lensing below 0\.12.*Bayes factor below 9\.0/);
  });

  test("keeps a table's path as text", async () => {
    expect(read(await pageWith(madeUpOdds(-10, undefined, ODD_NAMES[0])))).not.toContain('<script');
  });

  test.each<[object, RegExp]>([
    [{ log_posterior_odds: undefined }, /summary.json: log_posterior_odds: expected number/],
    [{ probability_lensed: 2 }, /summary.json: probability_lensed/],
    [{ odds: { ...madeUpOdds(0).odds, terms: { waveforms: '1' } } }, /summary.json: odds.terms.waveforms/],
  ])('is refused for damaged odds, case %#', async (damage, message) => {
    const page = pageWith({ ...madeUpOdds(0), ...damage });
    await expect(page).rejects.toThrow(message);
    await expect(page).rejects.toBeInstanceOf(InputError);
  });
});

test('a probability never reads as certain or impossible', () => {
  fc.assert(
    fc.property(fc.double({ min: -2000, max: 2000, noNaN: true }), (value) => {
      const shown = chanceOf({ log_posterior_odds: value, log_posterior_odds_error: 0 });
      const number = Number(shown.replace(/^\D+/, '').replace('−', '-'));
      expect(number > 0 && number < 1).toBe(true);
      if (Math.abs(value) < 4) expect(Math.abs(number * (1 + Math.exp(-value)) - 1)).toBeLessThan(0.05);
    }),
    { seed: 1 },
  );
});

test("the waterfall's bars join, and the last spans their sum", async () => {
  const terms = [4, -6, 1].map((value) => ({ label: 'term', value }));
  const { code } = waterfallFigure(await loadD3(), terms).svg;
  const bars = [...code.matchAll(/<rect x="([\d.]+)" y="[\d.]+" width="([\d.]+)" height="18"/g)];
  const [zero, unit] = [Number(bars[0][1]), Number(bars[0][2]) / 4];
  const ends = bars.flatMap(([, x, width]) => [+x, +x + +width].map((at) => (at - zero) / unit));
  expect(ends).toEqual([0, 4, -2, 4, -2, -1, -1, 0].map((end) => expect.closeTo(end, 2)));
});

test.each([0.5, 0.9])('the region shaded for a share of %d holds that share of drawn lenses', (share) => {
  const values = pairDensity(spheres, [-3, 4], [-1, 2]);
  const level = levelHolding(values, share);
  const random = new Random(1);
  const inside = Array.from({ length: 10000 }, () => spheres.draw(2, random).images).flatMap(([first, later]) => {
    const column = Math.floor(6 * (Math.log10((later.time - first.time) / 86400) + 3));
    const row = Math.floor(20 * (2 - Math.log10(Math.abs(first.magnification / later.magnification))));
    return column >= 0 && column < 42 && row >= 0 ? [values[42 * row + column] >= level] : [];
  });
  expect(Math.abs(inside.filter(Boolean).length / inside.length - share)).toBeLessThan(0.02);
});

describe("a catalogue's page", () => {
  test('leads with the verdict, and ranks, links and draws by the odds', async () => {
    const folder = saveCatalogWithOdds(fresh());
    await saveRun(join(folder, 'ab'), madeUpPair());
    await saveRun(join(folder, 'ac'), madeUpPair());
    const { page, figures } = await report(folder);
    expect(namesOf(figures)).toEqual(reportFiles('catalog'));
    const words = wordsOf(page);
    expect(words).toMatch(/pairs Unlikely, for A\. .* is roughly 0\.048\. Before any data are seen it is 0\.0072/);
    expect(words).toMatch(/A and B 0\.047 .*A and C .*A and D below 0\.27 below −1\.0 .*B and C 0 never/);
    expect(words).toMatch(/1 other pair could be likelier/);
    expect(read(page)).toContain('<a href="./ab/report.html">A and B</a>');
    expect(read(page)).not.toMatch(/33\.33|ln C above 0|NaN/);

    const svg = read(figures[0]);
    const across = (label: string) => new RegExp(`<text x="([\\d.]+)" y="374"[^>]*>${label}<`).exec(svg)![1];
    const up = (label: string) =>
      (Number(new RegExp(`<text x="63" y="([\\d.]+)"[^>]*>${label}<`).exec(svg)![1]) - 4).toFixed(2);
    expect(svg).toMatch(new RegExp(`cx="${across('10')}" cy="${up('1')}"[^>]*><g[^>]*><text[^>]*>1<`));
    expect(svg).toContain(`cx="${across('100')}" cy="${up('10')}"`);
    expect(svg).toContain('50% of lensed pairs');
  });

  test("shades a table's lenses, and draws the points alone once it is damaged or gone", async () => {
    const table = join(fresh(), 'lenses.csv');
    const folder = saveCatalogWithOdds(fresh(), table);
    const figure = async () => read((await report(folder)).figures[0]);
    writeFileSync(table, ['delta_t_days', ...Array.from({ length: 50 }, (_, i) => 1 + i)].join('\n'));
    expect(await figure()).toContain('50% of lensed pairs');
    for (const spoil of [() => writeFileSync(table, 'delta_t\nprivate'), () => rmSync(table)]) {
      spoil();
      const svg = await figure();
      expect(svg).toMatch(/can no longer be read[^]*A and B/);
      expect(svg).not.toMatch(/50%|private/);
    }
  });

  test('is refused if an event has no time', async () => {
    const path = join(saveCatalogWithOdds(fresh()), 'summary.json');
    writeFileSync(path, read(path).replace('[1000000000,', '['));
    await expect(report(join(path, '..'))).rejects.toThrow(/trigger_times: expected one for each event/);
  });
});
