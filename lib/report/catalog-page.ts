/** The page of a catalogue: its verdict, the figures and the table. */
import { doubtsIn } from '../formats/results/bilby-result.js';
import { remembered } from '../model/remembered.js';
import { describeDoubt, DOUBTS } from '../model/trust.js';
import { boundOf, type PairRow } from '../store/pairs-table.js';
import type { CatalogKeys } from '../store/summaries.js';
import { highestFirst, type Digest } from './catalog-digest.js';
import { oddsLead } from './catalog-odds.js';
import { loadD3 } from './figures/d3.js';
import { histogramFigure } from './figures/histogram.js';
import { matrixFigure } from './figures/matrix.js';
import { markup, type Content, type Markup } from './markup.js';
import { counted, fixed, whole, withError } from './numbers.js';
import { figureList, listSection, type Page } from './page.js';
import { pairTable, TABLE_SCRIPT } from './pair-table.js';
import { ODDS_CAVEATS } from './verdict.js';

function verdict(best: PairRow, { all }: Digest): Markup {
  const above = all.logRatios.filter((value) => value > 0).length;
  const headline = above === 0 ? 'No pair has' : `${counted(above, 'pair')} ${above === 1 ? 'has' : 'have'}`;
  const ceiling = boundOf(best);
  const why = best.doubts?.length ? ` (${best.doubts.join(', ')})` : '';
  const value =
    ceiling === undefined
      ? `= ${withError(best.log_coherence_ratio, best.log_coherence_ratio_error)}${best.reliable ? '' : `, which is not reliable${why}`}`
      : `below ${fixed(ceiling, 1)}`;
  const chance = best.search_false_alarm_probability;
  return markup`<p class="verdict"><strong>${headline} ln C above 0.</strong>
The best is ${best.event_1} and ${best.event_2}, with ln C ${value}.
${chance !== undefined && `Its false-alarm probability over the whole search is ${chance.toPrecision(2)}.`}</p>\n`;
}

function oddsCaveats(bounded: number): string[] {
  const ceilings =
    `For ${counted(bounded, 'pair')}, too few samples count to give more than a ceiling on the odds. The ranking and ` +
    'the number of lensed pairs use their rough values, which are probably low. golum pair spends more on one pair.';
  return [...ODDS_CAVEATS, ...(bounded > 0 ? [ceilings] : [])];
}

function caveats({ rows, all, oddsCeilings }: Digest, withOdds: boolean): string[] {
  const screened = all.screened.reduce((count, own) => count + Number(own), 0);
  const background = rows.some((pair) => pair.false_alarm_probability !== undefined);
  return [
    ...(withOdds ? oddsCaveats(oddsCeilings.length) : []),
    'C leaves out selection effects and the rarity of lensing, and some unrelated pairs reach a high C by chance. ' +
      (background
        ? 'The false-alarm probabilities say how often.'
        : withOdds
          ? 'The odds allow for that.'
          : 'A background of unlensed injections says how often.'),
    ...(screened > 0
      ? [
          `${counted(screened, 'pair')} had only a screening, which shows only that ln C is below a ceiling. The figures use the screening's own values, which are rough and probably low.`,
        ]
      : []),
  ];
}

const triggerNote = ({ triggers = [], odds }: CatalogKeys): Content =>
  triggers.length > 0 &&
  markup`<details><summary>${counted(triggers.length, 'event')} ${triggers.length === 1 ? 'is a weak trigger' : 'are weak triggers'}, paired only with the confident events.${
    odds && " A trigger's odds take it to be a signal: multiply them by its p_astro."
  }</summary><p>${triggers.join(', ')}</p></details>\n`;

/** What is said of many events alike is said once, after their names. */
function mergedNotes(notes: readonly string[], events: readonly string[]): string[] {
  const namesOf = new Map<string, string[]>();
  for (const note of notes) {
    const name = events.find((own) => note.startsWith(`${own}: `));
    const names = remembered(namesOf, note.slice(name?.length), () => []);
    if (name !== undefined) names.push(name);
  }
  return [...namesOf].map(([text, names]) => names.join(', ') + text);
}

const shortened = ({ rows, all }: Digest, withOdds: boolean): Content =>
  rows.length < all.logRatios.length &&
  markup`<p>This table has only the ${counted(rows.length, 'pair')} with the highest ${withOdds && 'odds, ceilings on the odds or '}ln C.
The other ${whole(all.logRatios.length - rows.length)} are in <a href="pairs.csv">pairs.csv</a>, and in the figures of ln C.</p>`;

export async function catalogPage(summary: CatalogKeys, digest: Digest, links: Map<string, string>): Promise<Page> {
  const { events, rows, all } = digest;
  const title = `Catalogue of ${counted(events.length, 'event')}, ${counted(all.logRatios.length, 'pair')}`;
  const skipped = (summary.skipped ?? []).map(({ file, message }) =>
    message.includes(file) ? message : `${file}: ${message}`,
  );
  const trouble = [
    triggerNote(summary),
    listSection('Doubts about events', doubtsIn(summary.event_doubts).map(describeDoubt), 'warnings'),
    listSection('Warnings', summary.warnings ?? [], 'warnings'),
    listSection('Skipped', skipped, 'warnings'),
  ];
  if (rows.length === 0)
    return { title, figures: [], body: [markup`<p class="verdict">No pair has a result.</p>`, trouble] };
  const d3 = await loadD3();
  const byRatio = rows.toSorted(highestFirst);
  const figures = [histogramFigure(d3, all), matrixFigure(events, all, byRatio)];
  const odds = summary.odds && (await oddsLead(d3, { ...summary, odds: summary.odds }, digest, links));
  const caveatList = listSection('Caveats', caveats(digest, odds !== undefined));
  const table = markup`<h2>Pairs</h2>${shortened(digest, odds !== undefined)}${pairTable(events, rows, links, rows.length < all.logRatios.length)}`;
  const body = [
    odds
      ? [
          odds.verdict,
          trouble,
          odds.body,
          caveatList,
          table,
          markup`<h2>Coherence ratios</h2>
<p>ln C is how well the waveforms agree. It is not the odds of lensing, but only one of their terms.</p>${figureList(figures)}`,
        ]
      : [verdict(byRatio[0], digest), trouble, caveatList, markup`<h2>Figures</h2>${figureList(figures)}`, table],
    listSection(
      'What the doubts mean',
      [...digest.doubts].map((code) => `${code}: ${DOUBTS[code]}.`),
    ),
    listSection('Notes', mergedNotes(summary.notes ?? [], summary.events)),
  ];
  return { title, body, figures: odds ? [odds.figure, ...figures] : figures, script: TABLE_SCRIPT };
}
