/** The distribution of ln C over a catalogue. Unrelated pairs reach far below zero, so the axis is logarithmic on both sides. */
import type { PairColumns } from '../catalog-digest.js';
import { whole } from '../numbers.js';
import type { D3 } from './d3.js';
import { axes, bars, type Figure, figure, INK, legend, line, MIDDLE, PALE, stroke, symbol } from './drawing.js';

/** Of the axis, in pixels. */
const BIN = 12;

export function histogramFigure(d3: D3, { logRatios, screened }: PairColumns): Figure {
  const box = { x: 74, y: 36, width: 720, height: 270 };
  const bottom = box.y + box.height;
  const low = logRatios.reduce((least, value) => Math.min(least, value), -5);
  const high = logRatios.reduce((most, value) => Math.max(most, value), 5);
  const x = d3.scaleSymlog([1.3 * low - 2, 1.3 * high + 2], [box.x, box.x + box.width]).constant(5);
  // Zero is an edge between bins.
  const origin = box.x + ((x(0) - box.x) % BIN) - BIN;
  const binned = (chosen: readonly number[]): number[] => {
    const counts = new Array<number>(box.width / BIN + 1).fill(0);
    for (const value of chosen) counts[Math.floor((x(value) - origin) / BIN)]++;
    return counts;
  };
  const [all, sampled] = [binned(logRatios), binned(logRatios.filter((_, i) => !screened[i]))];
  const y = d3.scaleLog([0.5, Math.max(10, 1.6 * Math.max(...all))], [bottom, box.y]);
  const edge = (i: number): number => Math.min(box.x + box.width, Math.max(box.x, origin + i * BIN));
  const top = (count: number): number => (count > 0 ? y(count) : bottom);
  const [first, last] = x.domain();
  const decades = (limit: number): number[] => d3.range(Math.floor(Math.log10(limit)) + 1).map((i) => 10 ** i);
  const roomy = last - first < 30_000;
  const marks = decades(Math.max(-first, last))
    .flatMap((decade) => (roomy ? [3 * decade, 10 * decade] : [10 * decade]))
    .flatMap((value) => [value, -value])
    .filter((value) => value > first && value < last);
  const caption =
    'Coherence ratios of all pairs. The horizontal axis is linear near zero and logarithmic beyond about ±5.';
  return figure('histogram', [810, 356], caption, [
    bars(box, edge, all.map(top), PALE),
    bars(box, edge, sampled.map(top), MIDDLE),
    stroke(line(x(0), box.y, x(0), bottom), INK, 0.8, true),
    legend(box.x, 10, [{ label: 'All pairs', fill: PALE }]),
    legend(box.x + 120, 10, [{ label: 'Sampled or refined', fill: MIDDLE }]),
    axes(
      box,
      { ticks: [0, ...marks].map((value) => ({ at: x(value), label: whole(value) })), title: symbol('ln *C*') },
      {
        ticks: decades(y.domain()[1]).map((value) => ({ at: y(value), label: whole(value) })),
        title: 'Pairs in a bin',
        gap: 56,
      },
    ),
  ]);
}
