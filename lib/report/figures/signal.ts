/** The data with the signal over them, and what is left without it. */
import type { DetectorTrace, EventTraces } from '../../model/traces.js';
import type { Content } from '../markup.js';
import { fixed, shortened } from '../numbers.js';
import type { D3 } from './d3.js';
import {
  axes,
  BLUE,
  figure,
  INK,
  legend,
  linearTicks,
  polyline,
  rectangle,
  stroke,
  text,
  type Box,
  type Figure,
  type Tick,
} from './drawing.js';
import { markup } from '../markup.js';

const [WIDTH, LEFT, TOP, GAP] = [940, 58, 50, 26];
const DATA = '#9a9a9a';
const unlabelled = (ticks: Tick[]): Tick[] => ticks.map(({ at }) => ({ at }));
const titleOf = ({ x, y }: Box, title: string): Content => text(x, y - 6, title, { anchor: 'start' });

function tracePanel(
  d3: D3,
  box: Box,
  { window }: EventTraces,
  trace: DetectorTrace,
  reach: number,
  last: boolean,
): Content {
  const across = d3.scaleLinear(window, [box.x, box.x + box.width]);
  const up = d3.scaleLinear([-reach, reach], [box.y + box.height, box.y]);
  const curve = (values: number[]): string =>
    polyline(values.map((value, i) => [box.x + (box.width * i) / (values.length - 1), up(value)]));
  const ticks = linearTicks(across, box.width > 500 ? 8 : 4);
  return [
    stroke(curve(trace.data), DATA, 1.1),
    stroke(curve(trace.signal), BLUE, 1.8),
    axes(box, last ? { ticks, title: 'Time from the trigger [s]' } : { ticks: unlabelled(ticks) }, {
      ticks: linearTicks(up, 3),
      title: 'σ',
      gap: 32,
    }),
  ];
}

/** A column for each event, or for every other one of more than two; and a row for each detector. */
export function signalFigure(d3: D3, events: readonly EventTraces[]): Figure {
  const [columns, height] = [Math.min(2, events.length), 110];
  const all = events.flatMap(({ detectors }) => detectors.flatMap(({ data, signal }) => [...data, ...signal]));
  const reach = 1.05 * all.reduce((most, value) => Math.max(most, Math.abs(value)), 3);
  const bottoms = new Array<number>(columns).fill(TOP);
  const panels = events.map((event, i) => {
    const [column, width] = [i % columns, WIDTH / columns - LEFT - 14];
    const own = event.detectors.map((trace, d) => {
      const box = { x: LEFT + (column * WIDTH) / columns, y: bottoms[column] + d * (height + GAP), width, height };
      const title = `${shortened(event.name, 24)}, ${shortened(trace.name, 8)}: SNR ${fixed(trace.snr, 1)}, ${trace.band.join(' to ')} Hz`;
      return [titleOf(box, title), tracePanel(d3, box, event, trace, reach, d === event.detectors.length - 1)];
    });
    bottoms[column] += event.detectors.length * (height + GAP) + 44;
    return own;
  });
  const [label, which] =
    events.length === 1
      ? ['Best signal', 'the best signal of the posterior']
      : [
          'One source, as each image',
          'one joint signal: a single source, only rescaled, delayed and given its Morse phase',
        ];
  const caption = `Each detector's whitened data in the signal's band, in standard deviations of the noise, with ${which}.`;
  return figure('signal', [WIDTH, Math.max(...bottoms) - 22], caption, [
    legend(LEFT, 4, [{ label: 'Data', colour: DATA }]),
    legend(LEFT + 90, 4, [{ label, colour: BLUE }]),
    panels,
  ]);
}

/** From each SNR up. Gaussian noise reaches the first two somewhere in most segments. */
const SHADES: [snr: number, colour: string][] = [
  [2.5, '#dcebf5'],
  [3.5, '#8fc1e1'],
  [4.5, BLUE],
  [5.5, '#e69f00'],
  [7, '#a33000'],
];

function residualPanel(
  d3: D3,
  box: Box,
  segment: EventTraces['segment'],
  { frequencies, snrs }: NonNullable<DetectorTrace['residual']>,
  last: boolean,
): Content {
  const [rows, columns] = [snrs.length, snrs[0].length];
  const [width, height] = [box.width / columns, box.height / rows];
  const paths = SHADES.map(() => '');
  snrs.forEach((row, j) =>
    row.forEach((snr, i) => {
      const [shade, x, y] = [
        SHADES.findLastIndex(([least]) => snr >= least),
        box.x + i * width,
        box.y + box.height - j * height,
      ];
      if (shade >= 0)
        paths[shade] += `${polyline([
          [x, y],
          [x + width, y],
          [x + width, y - height],
          [x, y - height],
        ])}Z`;
    }),
  );
  const [low, high] = [frequencies[0], frequencies[rows - 1]];
  const up = (frequency: number): number =>
    box.y + box.height - height * (0.5 + ((rows - 1) * Math.log(frequency / low)) / Math.log(high / low));
  const marks = d3
    .range(1, 14)
    .map((power) => 2 ** power)
    .filter((frequency) => frequency >= low && frequency <= high);
  const ticks = linearTicks(d3.scaleLinear(segment, [box.x, box.x + box.width]), 8);
  return [
    paths.map(
      (path, shade) => path && markup`<path d="${path}" fill="${SHADES[shade][1]}" shape-rendering="crispEdges"/>`,
    ),
    axes(box, last ? { ticks, title: 'Time from the trigger [s]' } : { ticks: unlabelled(ticks) }, {
      ticks: marks.map((frequency) => ({ at: up(frequency), label: `${frequency}` })),
      title: 'Hz',
      gap: 42,
    }),
  ];
}

export function residualFigure(d3: D3, { detectors, segment }: EventTraces): Figure | undefined {
  const [shown, height] = [detectors.filter(({ residual }) => residual), 130];
  if (shown.length === 0) return undefined;
  const panels = shown.map(({ name, residual }, d) => {
    const box = { x: LEFT, y: TOP + d * (height + GAP), width: WIDTH - LEFT - 14, height };
    return [titleOf(box, shortened(name, 40)), residualPanel(d3, box, segment, residual!, d === shown.length - 1)];
  });
  const key = SHADES.map(([snr, colour], i) => [
    rectangle({ x: LEFT + 110 * i, y: 7, width: 20, height: 10 }, colour, INK),
    text(LEFT + 110 * i + 27, 16.5, `SNR ≥ ${snr}`, { anchor: 'start' }),
  ]);
  const caption =
    'The data less the best signal: the loudest short wavelet in each cell. Gaussian noise gives scattered blue cells; ' +
    'a glitch, or a part of the signal that the fit misses, gives an orange or red patch.';
  return figure('residual', [WIDTH, TOP + shown.length * (height + GAP) + 22], caption, [key, panels]);
}
