/** A catalogue's table. The pairs travel as data, and the browser sorts, filters and shows a page of them at a time. */
import { boundOf, type PairRow, STAGES } from '../store/pairs-table.js';
import { oddsDoubtsOf } from './catalog-digest.js';
import { oddsOfRow } from './catalog-odds.js';
import { Markup, markup } from './markup.js';

interface Column {
  heading: string;
  kind: 'event' | 'odds' | 'chance' | 'value' | 'number' | 'text' | 'probability' | 'flag' | 'stage' | 'link';
  /** Its place in a row of the data. What few pairs have comes last there, and is cut off. */
  key: number;
  digits?: number;
}

const COLUMNS: Column[] = [
  { heading: 'Earlier event', kind: 'event', key: 0 },
  { heading: 'Later event', kind: 'event', key: 1 },
  { heading: 'ln odds', kind: 'odds', key: 8, digits: 2 },
  { heading: 'Probability', kind: 'chance', key: 8 },
  { heading: 'Odds’ doubts', kind: 'text', key: 10 },
  { heading: 'ln C', kind: 'value', key: 2, digits: 2 },
  { heading: 'Error', kind: 'number', key: 3, digits: 2 },
  { heading: 'Effective samples', kind: 'number', key: 4, digits: 0 },
  { heading: 'Reliable', kind: 'flag', key: 5 },
  { heading: 'Doubts', kind: 'text', key: 6 },
  { heading: 'Stage', kind: 'stage', key: 7 },
  { heading: 'False alarm, pair', kind: 'probability', key: 11 },
  { heading: 'False alarm, search', kind: 'probability', key: 12 },
  { heading: 'Details', kind: 'link', key: 13 },
];

const NUMERIC: Column['kind'][] = ['odds', 'chance', 'value', 'number', 'probability'];

/** Runs in the browser. Every value reaches the page as text, never as HTML. */
export const TABLE_SCRIPT = `
const byId = (id) => document.getElementById(id);
const { columns, events, stages, texts, partial, rows } = JSON.parse(byId('data').textContent);
const headings = [...document.querySelectorAll('#pairs th')];
const collator = new Intl.Collator('en', { numeric: true });
const ranks = [];
[...events.keys()].sort((a, b) => collator.compare(events[a], events[b])).forEach((event, rank) => (ranks[event] = rank));
const size = 50;
let sorted = rows;
let shown = rows;
let first = 0;
const places = new Map(rows.map((row, place) => [row, place]));
const small = (value) => (value > 0 && value < 0.001 ? value.toExponential(1) : value.toPrecision(2));

function chance(logOdds, bound) {
  const value = 1 / (1 + Math.exp(-logOdds));
  if (value > 0.99) return bound ? 'unknown' : 'above\\u00a00.99';
  return (bound || value < 1e-99 ? 'below\\u00a0' : '') + small(Math.max(value, 1e-99)).replace('-', '−');
}

function fill(cell, { key, kind, digits }, row) {
  const value = row[key];
  const error = row[key + 1] ?? null;
  if (${JSON.stringify(NUMERIC)}.includes(kind)) cell.className = 'number';
  if (value === undefined || value === null) return;
  if (kind === 'link') cell.append(Object.assign(document.createElement('a'), { href: value, textContent: 'open' }));
  else if (kind === 'event') cell.textContent = events[value];
  else if (kind === 'stage') cell.textContent = stages[value];
  else if (kind === 'flag') cell.textContent = value ? 'yes' : 'no';
  else if (kind === 'text') cell.textContent = texts[value];
  else if (value === 'never') cell.textContent = kind === 'odds' ? value : '0';
  else if (kind === 'chance') cell.textContent = chance(value, error === null);
  else if (kind === 'odds' && error !== null) cell.textContent = [value, Math.max(error, 0.01)].map((own) => own.toFixed(digits)).join('\\u00a0±\\u00a0').replace('-', '−');
  else if (kind === 'odds' || (kind === 'value' && error === null)) cell.textContent = 'below\\u00a0' + value.toFixed(1).replace('-', '−');
  else if (kind === 'value' || kind === 'number') cell.textContent = value.toFixed(digits).replace('-', '−');
  else cell.textContent = small(value);
}

function show(from) {
  first = from;
  const page = shown.slice(first, first + size);
  const body = byId('pairs').tBodies[0];
  body.replaceChildren();
  for (const row of page) {
    const line = body.insertRow();
    for (const column of columns) fill(line.insertCell(), column, row);
  }
  const [start, end, total] = [first + 1, first + page.length, shown.length].map((count) => count.toLocaleString('en'));
  byId('count').textContent = (page.length ? start + ' to ' + end + ' of ' + total : 'No pair matches') + (partial ? ' on this page; pairs.csv has more' : '');
  byId('previous').disabled = first === 0;
  byId('next').disabled = first + size >= shown.length;
}

function filter() {
  const words = byId('filter').value.toLowerCase().split(' ').filter((word, i) => word && (i !== 1 || word !== 'and'));
  const matches = words.map((word) => events.map((name) => name.toLowerCase().includes(word)));
  shown = sorted.filter((row) => matches.every((match) => match[row[0]] || match[row[1]]));
  show(0);
}

function sort(index) {
  const { key, kind } = columns[index];
  const state = headings[index].getAttribute('aria-sort');
  const rising = state ? state === 'descending' : kind === 'event' || kind === 'probability';
  for (const heading of headings) heading.removeAttribute('aria-sort');
  headings[index].setAttribute('aria-sort', rising ? 'ascending' : 'descending');
  // The rows come ranked by their odds, so a loose ceiling never leads.
  const byOdds = kind === 'odds' || kind === 'chance';
  const value = (row) => (kind === 'event' ? ranks[row[key]] : kind === 'link' ? 0 : byOdds ? -places.get(row) : row[key]);
  const empty = (row) => row[key] === undefined || row[key] === null;
  const filled = rows.filter((row) => !empty(row)).sort((a, b) => (rising ? 1 : -1) * (value(a) - value(b)));
  sorted = filled.concat(rows.filter(empty));
  filter();
}

headings.forEach((heading, index) => heading.addEventListener('click', () => sort(index)));
byId('filter').addEventListener('input', filter);
byId('previous').addEventListener('click', () => show(first - size));
byId('next').addEventListener('click', () => show(first + size));
filter();
`;

/** `pairs` are likeliest first, and `partial` if they are not all. `links` gives the address for a pair's `folder`. Columns that no pair has are left out. */
export function pairTable(
  events: readonly string[],
  pairs: readonly PairRow[],
  links: Map<string, string>,
  partial: boolean,
): Markup {
  const index = new Map(events.map((name, i) => [name, i]));
  const texts = new Map<string, number>();
  const textOf = (codes: readonly string[] = []): number | undefined => {
    const doubts = codes.join(', ');
    if (doubts && !texts.has(doubts)) texts.set(doubts, texts.size);
    return texts.get(doubts);
  };
  const rows = pairs.map((pair) => {
    const [ceiling, odds] = [boundOf(pair), oddsOfRow(pair)];
    const row = [
      index.get(pair.event_1),
      index.get(pair.event_2),
      // A value without an error is a ceiling.
      ceiling ?? pair.log_coherence_ratio,
      ceiling === undefined ? pair.log_coherence_ratio_error : undefined,
      pair.effective_samples,
      Number(pair.reliable),
      textOf(pair.doubts),
      STAGES.indexOf(pair.stage),
      odds && (odds.log_posterior_odds_ceiling ?? odds.log_posterior_odds ?? 'never'),
      odds?.log_posterior_odds_ceiling === undefined ? odds?.log_posterior_odds_error : undefined,
      textOf(oddsDoubtsOf(pair)),
      pair.false_alarm_probability,
      pair.search_false_alarm_probability,
      pair.folder && links.get(pair.folder),
    ];
    while (row.at(-1) === undefined) row.pop();
    return row;
  });
  const columns = COLUMNS.filter(({ key }) => rows.some((row) => row[key] !== undefined));
  // The odds make the table wider than the page, and the links must stay in sight.
  if (columns.at(-1)?.kind === 'link' && columns[2].kind === 'odds') columns.splice(4, 0, columns.pop()!);
  // Without a "<", nothing in the data can end its element.
  const data = new Markup(
    JSON.stringify({ columns, events, stages: STAGES, texts: [...texts.keys()], partial, rows }).replaceAll(
      '<',
      '\\u003c',
    ),
  );
  const ranking = columns.find(({ kind }) => NUMERIC.includes(kind))?.heading;
  const headings = columns.map(({ heading, kind }) => {
    const style = NUMERIC.includes(kind) && markup` class="number"`;
    return markup`<th scope="col"${style}${heading === ranking && markup` aria-sort="descending"`}><button>${heading}</button></th>`;
  });
  return markup`<p><label>Events <input id="filter" type="search" placeholder="One name, or two"></label>
<button id="previous">Previous</button> <button id="next">Next</button> <span id="count" role="status"></span></p>
<noscript><p>This table needs JavaScript. The same pairs are in pairs.csv.</p></noscript>
<div class="scroll"><table id="pairs"><thead><tr>${headings}</tr></thead><tbody></tbody></table></div>
<script id="data" type="application/json">${data}</script>`;
}
