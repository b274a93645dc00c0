/** The part of a catalogue's page that gives the odds of lensing. */
import { statSync } from 'node:fs';
import { loadLens } from '../analysis/odds/lenses.js';
import { BUILT_IN_LENSES } from '../analysis/odds/options.js';
import { InputError } from '../model/errors.js';
import type { LensModel } from '../model/lens/lens-model.js';
import type { OddsValue } from '../model/odds.js';
import type { PairRow } from '../store/pairs-table.js';
import type { CatalogKeys, CatalogOddsKeys } from '../store/summaries.js';
import { oddsDoubtsOf, type Digest } from './catalog-digest.js';
import type { D3 } from './figures/d3.js';
import type { Figure } from './figures/drawing.js';
import { lensPlaneFigure, type Candidate } from './figures/lens-plane.js';
import { markup, type Content } from './markup.js';
import { below, chanceOf, counted, logOddsOf, significant } from './numbers.js';
import { figureList, gridTable } from './page.js';

const LISTED = 5;

/** A row with a probability and no ln odds is of images that the lenses never make. */
export const oddsOfRow = (pair: PairRow): OddsValue | undefined =>
  pair.probability_lensed === undefined
    ? undefined
    : {
        log_posterior_odds: pair.log_posterior_odds ?? null,
        log_posterior_odds_error: pair.log_posterior_odds_error ?? 0,
        log_posterior_odds_ceiling: pair.log_posterior_odds_ceiling,
      };

/** A pipe or a device could be read for ever. */
function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The reason for a failure is dropped: it could quote any file that a summary names into a page that is then mailed. */
async function lensIfReadable(name: string): Promise<LensModel | undefined> {
  if (!BUILT_IN_LENSES.includes(name) && !isFile(name)) return undefined;
  return loadLens(name).catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });
}

function candidatesOf({ events, trigger_times = [] }: CatalogKeys, pairs: readonly PairRow[]): Candidate[] {
  const times = new Map(events.map((name, i) => [name, trigger_times[i]]));
  return pairs
    .filter(({ folder }) => folder !== undefined)
    .map(({ event_1, event_2, relative_magnification = NaN }) => ({
      events: [event_1, event_2],
      days: ((times.get(event_2) ?? NaN) - (times.get(event_1) ?? NaN)) / 86400,
      ratio: relative_magnification,
    }));
}

function likeliest(pairs: readonly PairRow[], links: Map<string, string>): Content {
  const rows = pairs.slice(0, LISTED).flatMap((pair) => {
    const [odds, link] = [oddsOfRow(pair), pair.folder && links.get(pair.folder)];
    if (!odds) return [];
    const name = `${pair.event_1} and ${pair.event_2}`;
    const doubts = oddsDoubtsOf(pair).join(', ') || 'none';
    return [[link ? markup`<a href="${link}">${name}</a>` : name, chanceOf(odds), logOddsOf(odds), doubts]];
  });
  return (
    rows.length > 0 &&
    markup`<h2>The likeliest pairs</h2>${gridTable(['Pair', 'Probability', 'ln odds', 'Odds’ doubts'], rows)}\n`
  );
}

/** The verdict is on the first pair, and a ceiling above its odds leaves open that another is likelier. */
function rivals({ rows: [first], oddsCeilings }: Digest): Content {
  const stated = first.log_posterior_odds_ceiling ?? first.log_posterior_odds ?? -Infinity;
  const ceilings = oddsCeilings.filter((own) => own > stated);
  if (ceilings.length === 0) return false;
  const highest = ceilings.reduce((most, own) => Math.max(most, own));
  return markup`<p>${counted(ceilings.length, 'other pair')} could be likelier than the first: too few samples count to
say more than that the ln odds are ${below(highest)}.</p>\n`;
}

export async function oddsLead(
  d3: D3,
  summary: CatalogKeys & { odds: CatalogOddsKeys },
  digest: Digest,
  links: Map<string, string>,
): Promise<{ verdict: Content; body: Content; figure: Figure }> {
  const { verdict, population, lens, expected_detections, expected_lensed_pairs, lensed_pairs } = summary.odds;
  const bounded = digest.oddsCeilings.length > 0;
  const figure = lensPlaneFigure(
    d3,
    candidatesOf(summary, digest.rows),
    digest.candidates,
    lens,
    await lensIfReadable(lens),
  );
  return {
    verdict: markup`<p class="verdict"><strong>${verdict}.</strong>
Given their data, the expected number of lensed pairs among these events is ${bounded && 'roughly '}${significant(lensed_pairs)}.</p>
<p>Before any data are seen it is ${significant(expected_lensed_pairs)}, among the ${significant(expected_detections, 3)}
detections expected in the observing time. The mergers are those of ${population}, and the lenses those of ${lens}.</p>\n`,
    body: [
      likeliest(digest.rows, links),
      rivals(digest),
      markup`<h2>Delay and magnification</h2>${figureList([figure])}`,
    ],
    figure,
  };
}
