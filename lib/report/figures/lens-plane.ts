/** A catalogue's candidates by delay and relative magnification, over the pairs of images that the lenses make. */
import type { LensModel } from '../../model/lens/lens-model.js';
import { type Content, markup } from '../markup.js';
import { shortened, significant, whole } from '../numbers.js';
import type { D3 } from './d3.js';
import {
  axes,
  credibleRegions,
  type Figure,
  figure,
  INK,
  legend,
  MIDDLE,
  outline,
  PALE,
  SERIES,
  symbol,
  text,
  type Tick,
} from './drawing.js';

export interface Candidate {
  events: [string, string];
  days: number;
  /** `relative_magnification`. */
  ratio: number;
}

/** Powers of ten. */
type Decades = [first: number, last: number];

/** Of the source whose images are shaded. */
const REDSHIFT = 2;
const [COLUMNS, ROWS] = [42, 60];
const [MOST_POINTS, MOST_NAMED] = [300, 5];

/** The lenses' pairs in each cell, up to a factor, by rows from the highest ratio. */
export function pairDensity(lens: LensModel, days: Decades, ratios: Decades): Float64Array {
  const values = new Float64Array(COLUMNS * ROWS);
  for (let column = 0; column < COLUMNS; column++) {
    const delay = 86400 * 10 ** (days[0] + ((column + 0.5) / COLUMNS) * (days[1] - days[0]));
    const sets = lens.sets([delay]);
    for (let row = 0; row < ROWS; row++) {
      const logRatios = [Math.LN10 * (ratios[1] - ((row + 0.5) / ROWS) * (ratios[1] - ratios[0]))];
      for (const type of sets.types.keys())
        for (const node of sets.at(type, logRatios)) values[row * COLUMNS + column] += delay * node.density(REDSHIFT);
    }
  }
  return values;
}

/** The cells at or above this level hold the share. */
export function levelHolding(values: Float64Array, share: number): number {
  let left = share * values.reduce((sum, value) => sum + value, 0);
  return values.toSorted().findLast((value) => (left -= value) <= 0)!;
}

/** `least`, widened to hold the values. */
const decadesOf = (values: number[], least: Decades): Decades => [
  Math.min(least[0], ...values.map((value) => Math.floor(Math.log10(value) - 0.05))),
  Math.max(least[1], ...values.map((value) => Math.ceil(Math.log10(value) + 0.05))),
];

const dot = (x: number, y: number): Content =>
  markup`<circle cx="${x}" cy="${y}" r="3" fill="${INK}" stroke="#fff" stroke-width="0.6"/>`;

const numbered = (x: number, y: number, rank: number): Content =>
  markup`<circle cx="${x}" cy="${y}" r="8.5" fill="${SERIES[0]}" stroke="#fff"/><g fill="#fff" font-weight="bold">${text(x, y + 4.2, rank, { size: 12 })}</g>`;

function shadingWords(name: string, lens: LensModel | undefined, shaded: boolean): string {
  if (!lens) return `The table of lenses, ${name}, can no longer be read, so its pairs are not drawn.`;
  if (!shaded) return `The lenses (${name}) make no pairs inside the frame.`;
  return (
    `Shaded: the pairs of images that the lenses (${name}) make of a source at redshift ${REDSHIFT}, inside the frame, ` +
    'of all types and whether detectable or not. Detected pairs lie nearer to equal brightness.'
  );
}

/** `candidates` are the likeliest of `total`, in order. `lens` is absent if the model of that `name` could not be loaded. */
export function lensPlaneFigure(
  d3: D3,
  candidates: readonly Candidate[],
  total: number,
  name: string,
  lens?: LensModel,
): Figure {
  const points = candidates
    .filter(({ days, ratio }) => [days, ratio].every((value) => Math.abs(Math.log10(value)) < 8))
    .slice(0, MOST_POINTS);
  const named = points.slice(0, MOST_NAMED);
  const box = { x: 70, y: 36, width: 470, height: 320 };
  const days = decadesOf(
    points.map((point) => point.days),
    [-3, 4],
  );
  const ratios = decadesOf(
    points.map((point) => point.ratio),
    [-1, 2],
  );
  const x = d3.scaleLinear(days, [box.x, box.x + box.width]);
  const y = d3.scaleLinear(ratios, [box.y + box.height, box.y]);
  const place = (point: Candidate): [number, number] => [x(Math.log10(point.days)), y(Math.log10(point.ratio))];
  const ticks = ([first, last]: Decades, scale: (power: number) => number): Tick[] =>
    d3.range(first, last + 1).map((power) => ({
      at: scale(power),
      label: last - first > 9 && power % 2 ? undefined : significant(10 ** power, 1),
    }));
  const values = lens && pairDensity(lens, days, ratios);
  const shaded = values?.some((value) => value > 0) ?? false;
  const drawn =
    total === 0
      ? 'There is no candidate to draw.'
      : `Points: ${points.length < total ? `${whole(points.length)} of the ${whole(total)}` : 'the'} ` +
        'candidates, at their median relative magnification, the likeliest numbered. Above 1, the later event is the fainter.';
  const below = box.y + box.height + 62;
  return figure('lenses', [570, below + 21 * named.length - 6], `${drawn} ${shadingWords(name, lens, shaded)}`, [
    values &&
      shaded && [
        credibleRegions((share) => outline(d3, { values, columns: COLUMNS, box }, levelHolding(values, share))),
        legend(box.x, 10, [{ label: '50% of lensed pairs', fill: MIDDLE }]),
        legend(box.x + 170, 10, [{ label: '90%', fill: PALE }]),
      ],
    points.slice(MOST_NAMED).map((point) => dot(...place(point))),
    named.map((point, i) => numbered(...place(point), i + 1)).reverse(),
    axes(
      box,
      { ticks: ticks(days, x), title: symbol('Delay Δ*t* [days]') },
      { ticks: ticks(ratios, y), title: symbol('Relative magnification *μ*_{rel}'), gap: 52 },
    ),
    named.map(({ events }, i) => [
      numbered(box.x + 9, below + 21 * i, i + 1),
      text(box.x + 25, below + 21 * i + 4.5, events.map((event) => shortened(event)).join(' and '), {
        anchor: 'start',
      }),
    ]),
  ]);
}
