/** The pages in Chromium, which is GOLUM_CHROMIUM or else `chromium` on the PATH. */
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { report } from '../../lib/report/report.js';
import { madeUpPair, madeUpRows, ODD_NAMES, saveCatalog, saveCatalogWithOdds, saveRun } from '../report/fixtures.js';

const root = mkdtempSync(join(tmpdir(), 'golum-'));
let browser: Browser;
let page: Page;
/** Errors on the console, and requests for anything but a page. */
const faults: string[] = [];

beforeAll(async () => {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.GOLUM_CHROMIUM ?? onPath.find(existsSync);
  if (executablePath === undefined) throw new Error('install chromium, or set GOLUM_CHROMIUM to a browser');
  const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((part) => `--disable-${part}`);
  browser = await chromium.launch({ executablePath, args: [...quiet, '--no-first-run'] });
  page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  page.on('console', (message) => faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => request.isNavigationRequest() || faults.push(request.url()));
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  rmSync(root, { recursive: true });
});

const open = (path: string) => page.goto(pathToFileURL(path).href);
const column = (index: number) => page.locator(`#pairs td:nth-child(${index + 1})`).allTextContents();
const numbers = async (index: number) => (await column(index)).map((cell) => Number(cell.replace('−', '-')));
const press = (name: string) => page.locator('button', { hasText: name }).click();

test("a pair's names stay text, and its figures stand alone as SVG and PNG", async () => {
  const folder = await saveRun(join(root, 'pair'), madeUpPair(ODD_NAMES.slice(0, 2)));
  const written = await report(folder, { png: true });
  await open(written.page);
  expect(await page.locator('h1').textContent()).toBe(`${ODD_NAMES[0]} and ${ODD_NAMES[1]}`);
  expect(await page.locator('.warnings').textContent()).toBe(`of ${ODD_NAMES[0]}`);
  expect([await page.locator('script').count(), await page.locator('svg').count()]).toEqual([0, 4]);
  expect(await page.locator('svg').nth(1).textContent()).toContain(ODD_NAMES[1]);
  for (const path of written.figures.filter((own) => own.endsWith('.svg'))) {
    const width = await page.evaluate(
      `new DOMParser().parseFromString(${JSON.stringify(readFileSync(path, 'utf8'))}, 'image/svg+xml')
        .querySelector('svg:not(:has(parsererror))').getAttribute('width')`,
    );
    expect(readFileSync(path.replace(/svg$/, 'png')).readUInt32BE(16)).toBe(3 * Number(width));
  }
});

test("a catalogue's table sorts, filters, turns pages and links to a candidate", async () => {
  const events = [...ODD_NAMES, ...Array.from({ length: 12 }, (_, i) => `GW${i + 1}`)];
  const rows = madeUpRows(events);
  Object.assign(rows[0], { folder: `pairs/a "b" #1?%`, false_alarm_probability: 2e-5 });
  const folder = saveCatalog(join(root, 'catalog'), events, rows, {
    skipped: [{ file: ODD_NAMES[0], message: 'bad' }],
  });
  await saveRun(join(folder, rows[0].folder!), madeUpPair([rows[0].event_1, rows[0].event_2]));
  await open((await report(folder)).page);
  const values = rows.map((row) => Number(Number(row.log_coherence_ratio.toFixed(3)).toFixed(2)));

  expect(await numbers(2)).toEqual(values.slice(0, 50));
  await press('Next');
  expect(await numbers(2)).toEqual(values.slice(50, 100));
  await press('ln C');
  expect(await numbers(2)).toEqual(values.toReversed().slice(0, 50));
  await press('Later event');
  expect([...new Set(await column(1))].slice(2, 5)).toEqual(['GW1', 'GW2', 'GW3']);
  await press('False alarm, pair');
  expect((await column(7)).slice(0, 2)).toEqual(['2.0e-5', '']);

  await page.fill('#filter', 'window.hit and gw12');
  expect([await column(0), await column(1)]).toEqual([[ODD_NAMES[0]], ['GW12']]);
  expect(await page.evaluate('window.hit')).toBeUndefined();
  expect(await page.locator('.warnings').textContent()).toBe(`${ODD_NAMES[0]}: bad`);

  await page.fill('#filter', '');
  await page.locator('#pairs a').click();
  await page.waitForURL(/pairs\/.*report.html/);
  expect(await page.locator('h1').textContent()).toBe(`${rows[0].event_1} and ${rows[0].event_2}`);
});

test('a screened pair shows its ceiling in place of its value, and every row its doubts', async () => {
  const [best, doubted, screened] = madeUpRows(['A', 'B', 'C']);
  const rows = [
    { ...best, log_coherence_ratio: 5, stage: 'sampled', reliable: true, doubts: [], log_coherence_ratio_ceiling: 6 },
    {
      ...doubted,
      log_coherence_ratio: 1,
      stage: 'refined',
      doubts: ['glitch', 'missed-mode'],
      log_coherence_ratio_ceiling: 9,
    },
    {
      ...screened,
      log_coherence_ratio: -14.06,
      stage: 'screened',
      doubts: ['only-screened'],
      log_coherence_ratio_ceiling: -3.2,
    },
  ];
  await open((await report(saveCatalog(join(root, 'bounds'), ['A', 'B', 'C'], rows))).page);
  expect([await column(2), await column(3), await column(6)]).toEqual([
    ['5.00', '1.00', 'below\u00a0−3.2'],
    ['0.10', '0.10', ''],
    ['', 'glitch, missed-mode', 'only-screened'],
  ]);
});

test('a table with odds is ranked by their values, shows ceilings as such, and fits a phone', async () => {
  const folder = saveCatalogWithOdds(join(root, 'odds'), ODD_NAMES[0], [...ODD_NAMES, 'D']);
  await open((await report(folder)).page);
  const cells = async (index: number) => (await column(index)).map((cell) => cell.replaceAll('\u00a0', ' '));
  const ranked = ['−3.00 ± 0.20', '−9.00 ± 0.20', 'below −1.0', 'never'];
  expect([await cells(2), await cells(3), await cells(4)]).toEqual([
    ranked,
    ['0.047', '1.2e−4', 'below 0.27', '0'],
    ['', '', 'glitch', ''],
  ]);
  await press('ln C');
  expect(await numbers(5)).toEqual([12, 9, 5, 2]);
  await press('Probability');
  expect(await cells(2)).toEqual(ranked);
  expect(await page.locator('figcaption').first().textContent()).toContain(ODD_NAMES[0]);
  expect(await page.evaluate('window.hit')).toBeUndefined();
  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  await page.setViewportSize({ width: 1280, height: 720 });
});

test('100,000 pairs make a page of few elements and a few megabytes, which still sorts', async () => {
  const events = Array.from({ length: 447 }, (_, i) => `GW${i}`);
  const rows = madeUpRows(events);
  const written = await report(saveCatalog(join(root, 'large'), events, rows));
  expect(readFileSync(written.page).length).toBeLessThan(6e6);
  await open(written.page);
  expect(await page.locator('#count').textContent()).toBe('1 to 50 of 99,681');
  expect(await page.locator('*').count()).toBeLessThan(1500);
  await press('ln C');
  expect((await numbers(2))[0]).toBeCloseTo(rows.at(-1)!.log_coherence_ratio, 1);
});
