/** A catalogue with more pairs than a page can hold. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../../lib/report/catalog-digest.js';
import { report } from '../../lib/report/report.js';
import { scratch } from '../support.js';
import { madeUpRows, saveCatalog } from './fixtures.js';

const { folder } = scratch();
const namesOf = (count) => Array.from({ length: count }, (_, i) => `E${i}`);

test('the rows that are kept lead by odds, by its ceiling or by ln C, wherever they are in the table', async () => {
  const events = namesOf(20);
  const rows = madeUpRows(events).map((row, i) => ({ ...row, log_posterior_odds: -((i * 37 + 100) % 190) }));
  rows[150].log_posterior_odds_ceiling = 3;
  rows[160].log_posterior_odds_ceiling = 2;
  const table = join(saveCatalog(join(folder, 'ranked'), events, rows.toReversed()), 'pairs.csv');
  const digest = await digestOf(table, events, 10);
  const leading = rows.filter((row, i) => i < 5 || i === 150 || row.log_posterior_odds > -5);
  const nameOf = (row) => `${row.event_1} ${row.event_2}`;
  expect(digest.rows.map(nameOf)).toEqual(
    leading.sort((a, b) => b.log_posterior_odds - a.log_posterior_odds).map(nameOf),
  );
  expect(digest.all.logRatios).toHaveLength(190);
  expect((await digestOf(table, events, 190)).rows).toHaveLength(190);
});

test("a table that a spreadsheet saved as UTF-16, with a Mac's line ends, is read", async () => {
  const events = namesOf(4);
  const table = join(saveCatalog(join(folder, 'saved'), events, madeUpRows(events)), 'pairs.csv');
  const plain = await digestOf(table, events);
  writeFileSync(table, Buffer.from(`\ufeff${readFileSync(table, 'utf8').replaceAll('\n', '\r')}`, 'utf16le').swap16());
  expect(await digestOf(table, events)).toEqual(plain);
});

test('the page counts and draws every pair, and says that its table has only some', async () => {
  const events = namesOf(450);
  const rows = madeUpRows(events);
  const { page } = await report(saveCatalog(join(folder, 'large'), events, rows));
  const text = readFileSync(page, 'utf8');
  const count = (chosen) => rows.filter(chosen).length.toLocaleString('en');
  expect(text).toContain('450 events, 101,025 pairs');
  expect(text).toContain(`${count((row) => row.log_coherence_ratio >= 0.0005)} pairs have ln C above 0`);
  expect(text).toContain(`${count((row) => row.stage === 'screened')} pairs had only a screening`);
  expect(text).toContain('This table has only the 50,000 pairs with the highest ln C.\nThe other 51,025 are in');
  expect(JSON.parse(/id="data"[^>]*>(.*?)<\/script>/.exec(text)[1]).rows).toHaveLength(50_000);

  const matrix = readFileSync(join(folder, 'large', 'figures', 'matrix.svg'), 'utf8');
  expect(matrix.match(/M\d+ \d+h1/g)).toHaveLength((225 * 226) / 2);
  const [column, row] = [rows[0].event_1.slice(1), rows[0].event_2.slice(1) - 1].map((index) => index >> 1);
  expect(matrix.match(/<path d="M[^"]*h1"/g).at(-1)).toContain(`M${column} ${row}h1`);
});
