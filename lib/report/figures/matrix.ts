/** ln C for every event against every other. Cells of one colour are one path, so a large catalogue stays light. */
import type { PairRow } from '../../store/pairs-table.js';
import type { PairColumns } from '../catalog-digest.js';
import { type Content, markup } from '../markup.js';
import { fixed, shortened } from '../numbers.js';
import { type Figure, figure, INK, polyline, rectangle, stroke, symbol, text } from './drawing.js';

const EDGES = [-100, -30, -10, -3, 0, 3, 6, 10];
/** One more than the edges: blue for unrelated, and orange to red for alike. */
const COLOURS = ['#eef3f8', '#d9e6f2', '#bad4e9', '#8fbbdb', '#5c9bc8', '#fdc980', '#f58f3f', '#d4481b', '#8c1007'];
/** Past this many events, only some have their names shown. */
const MOST_LABELS = 90;
const MOST_RINGS = 20;
/** Along a side. With more events, a square of the picture stands for several pairs. */
const MOST_SQUARES = 380;

const cellAt = (a: number, b: number): [column: number, row: number] => [Math.min(a, b), Math.max(a, b) - 1];

/** For each colour, its squares of `block` by `block` cells. A square has the colour of its highest pair. */
function pathsOf({ earlier, later, logRatios }: PairColumns, count: number, block: number): string[] {
  const side = Math.ceil(count / block);
  const highest = new Float64Array(side * side).fill(-Infinity);
  logRatios.forEach((value, i) => {
    const [column, row] = cellAt(earlier[i], later[i]);
    const square = Math.floor(row / block) * side + Math.floor(column / block);
    highest[square] = Math.max(highest[square], value);
  });
  const paths = COLOURS.map(() => '');
  highest.forEach((value, square) => {
    if (value > -Infinity)
      paths[EDGES.findLastIndex((edge) => value >= edge) + 1] += `M${square % side} ${Math.floor(square / side)}h1`;
  });
  return paths;
}

function colourBar(x: number, y: number): Content {
  const step = 22;
  const bottom = y + step * COLOURS.length;
  return [
    text(x + 9, y - 9, symbol('ln *C*'), { size: 14 }),
    COLOURS.map((colour, i) => rectangle({ x, y: bottom - step * (i + 1), width: 18, height: step }, colour)),
    rectangle({ x, y, width: 18, height: bottom - y }, 'none', INK),
    EDGES.map((edge, i) => text(x + 24, bottom - step * (i + 1) + 4, fixed(edge, 0), { anchor: 'start', size: 12 })),
  ];
}

/** `pairs` are the leading ones of `all`, with the highest ln C first. */
export function matrixFigure(events: readonly string[], all: PairColumns, pairs: readonly PairRow[]): Figure {
  const count = events.length - 1;
  const cell = Math.min(64, 760 / count);
  const side = cell * count;
  const every = count > MOST_LABELS ? Math.ceil(count / 45) : 1;
  const size = Math.min(12, 0.95 * cell * every);
  const margin = 16 + 0.68 * size * events.reduce((most, name) => Math.max(most, [...shortened(name)].length), 0);
  const top = 28;
  const index = new Map(events.map((name, i) => [name, i]));
  const block = Math.ceil(count / MOST_SQUARES);
  const [paths, square] = [pathsOf(all, count, block), block * cell];
  const centre = (pair: PairRow): number[] =>
    cellAt(index.get(pair.event_1)!, index.get(pair.event_2)!).map(
      (own, axis) => (axis ? top : margin) + (own + 0.5) * cell,
    );
  const value = (pair: PairRow): Content => {
    const [[x, y], own] = [centre(pair), pair.log_coherence_ratio];
    const label = text(x, y + 4.5, fixed(own, Math.abs(own) < 100 ? 1 : 0));
    return own >= 6 ? markup`<g fill="#fff">${label}</g>` : label;
  };
  const ringed = cell < 12 ? pairs.slice(0, MOST_RINGS).filter((pair) => pair.log_coherence_ratio > 0) : [];
  const rings = ringed
    .map(centre)
    .map(([x, y]) => markup`<circle cx="${x}" cy="${y}" r="${3 + 0.6 * cell}" fill="none" stroke="${INK}"/>`);
  const labels = Array.from({ length: Math.ceil(count / every) }, (_, step) => {
    const [i, along] = [step * every, (step * every + 0.5) * cell];
    return [
      text(margin - 6, top + along + size / 3, shortened(events[i + 1]), { anchor: 'end', size }),
      text(margin + along + size / 3, top + side + 6, shortened(events[i]), { anchor: 'end', size, turn: -90 }),
    ];
  });
  // Beside odds, a high ln C does not make a pair the best.
  const marked = pairs[0].probability_lensed === undefined ? `best ${ringed.length}` : `${ringed.length} highest`;
  const caption =
    'ln C of each pair of events. A blank cell has no result.' +
    (block > 1 ? ` Each cell has the highest of ${block} by ${block} events.` : '') +
    (all.screened.includes(true) ? ' A screened pair has its rough value, which is probably low.' : '') +
    (ringed.length > 0 ? ` Rings mark the ${marked}.` : '') +
    (every > 1 ? ` One event in ${every} is named.` : '');
  const barX = margin + side + (side > 400 ? -60 : 24);
  return figure('matrix', [Math.ceil(barX + 70), Math.ceil(top + Math.max(side + margin, 210))], caption, [
    // A unit of these coordinates is one square, and a stroke of unit width fills it.
    markup`<g transform="translate(${margin} ${top + square / 2}) scale(${square.toFixed(6)})" shape-rendering="crispEdges">${paths.map(
      (path, i) => path !== '' && markup`<path d="${path}" fill="none" stroke="${COLOURS[i]}"/>`,
    )}</g>`,
    stroke(
      polyline([
        [margin, top],
        [margin, top + side],
        [margin + side, top + side],
      ]),
    ),
    cell >= 48 && pairs.map(value),
    rings,
    labels,
    colourBar(barX, top),
  ]);
}
