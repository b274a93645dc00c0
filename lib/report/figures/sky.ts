/** The sky map: every 90% region in Mollweide's projection, and a closer view of the joint one. East is to the left. */
import { dot, type Vector } from '../../model/detectors/detectors.js';
import { type Content, markup } from '../markup.js';
import { fixed, shortened, whole } from '../numbers.js';
import type { D3 } from './d3.js';
import {
  type Box,
  clipped,
  credibleRegions,
  type Field,
  type Figure,
  figure,
  INK,
  legend,
  line,
  outline,
  PALE,
  polyline,
  type Position,
  rectangle,
  SERIES,
  stroke,
  text,
} from './drawing.js';
import { coordinates, Projection, unitVector, type SkyDensity } from './sky-density.js';

export interface NamedSky {
  name: string;
  density: SkyDensity;
}

const WHOLE: Box = { x: 44, y: 14, width: 600, height: 300 };
const CLOSE: Box = { x: 668, y: 34, width: 260, height: 260 };
const GRID = '#d4d4d4';
const DEGREE = Math.PI / 180;
/** With fewer effective samples than this, an area would mislead. */
export const ENOUGH = 30;

/** Where on the page a place on the sky falls, by bisection for Mollweide's auxiliary angle. */
function mollweide(ra: number, dec: number): Position {
  let [low, high] = [-Math.PI / 2, Math.PI / 2];
  while (high - low > 1e-4) {
    const middle = (low + high) / 2;
    if (2 * middle + Math.sin(2 * middle) < Math.PI * Math.sin(dec)) low = middle;
    else high = middle;
  }
  const { x, y, width, height } = WHOLE;
  return [x + (width / 2) * (1 - (ra / Math.PI - 1) * Math.cos(low)), y + (height / 2) * (1 - Math.sin(low))];
}

/** The point at a fraction across and down the map. It carries on a little past the edge, so that regions reach it. */
function fromMollweide(across: number, down: number): Vector | undefined {
  const sine = 1 - 2 * down;
  const cosine = Math.sqrt(1 - sine * sine);
  if (Math.abs(1 - 2 * across) > cosine + 0.03) return undefined;
  const dec = Math.asin((2 * Math.asin(sine) + 2 * sine * cosine) / Math.PI);
  return unitVector(Math.PI * (1 + (1 - 2 * across) / cosine), dec);
}

/** Values of the log density, which is smoother than the density and so gives better contours, start from this. */
const FLOOR = -30;

const logDensity = (density: SkyDensity, point: Vector | undefined): number =>
  Math.max(FLOOR + 1, Math.log(point ? density.at(point) : 0));

/** Most of the sky is empty, so cells are filled outwards from the samples, until they fall below the 90% level. */
function wholeField(density: SkyDensity): Field {
  const [columns, rows] = [300, 150];
  const values = new Float64Array(rows * columns).fill(FLOOR);
  const level = Math.log(density.level(0.9));
  const pending: number[] = [];
  const visitAround = (column: number, row: number): void => {
    for (let j = Math.max(0, row - 1); j <= Math.min(rows - 1, row + 1); j++) {
      for (let i = Math.max(0, column - 1); i <= Math.min(columns - 1, column + 1); i++) {
        const cell = j * columns + i;
        if (values[cell] > FLOOR) continue;
        values[cell] = logDensity(density, fromMollweide((i + 0.5) / columns, (j + 0.5) / rows));
        if (values[cell] >= level) pending.push(cell);
      }
    }
  };
  const inside = density.inside(0.9);
  // The faintest samples come last, and are the likeliest to mark an island.
  for (let back = 1; back <= inside.length; back += Math.ceil(back / 50)) {
    const [x, y] = mollweide(...coordinates(inside[inside.length - back]));
    visitAround(Math.floor(((x - WHOLE.x) / WHOLE.width) * columns), Math.floor(((y - WHOLE.y) / WHOLE.height) * rows));
  }
  for (let cell = pending.pop(); cell !== undefined; cell = pending.pop())
    visitAround(cell % columns, Math.floor(cell / columns));
  return { values, columns, box: WHOLE };
}

/** `half` is half the view's side, in radians. The grid reaches past the frame, so that outlines close out of sight. */
function closeField(density: SkyDensity, view: Projection, half: number): Field {
  const [columns, extra] = [52, 0.04];
  const at = (index: number): number => half * (1 + 2 * extra) * (1 - (2 * (index + 0.5)) / columns);
  const values = new Float64Array(columns ** 2).map((_, cell) =>
    logDensity(density, view.invert(at(cell % columns), at(Math.floor(cell / columns)))),
  );
  const [margin, side] = [extra * CLOSE.width, (1 + 2 * extra) * CLOSE.width];
  return { values, columns, box: { x: CLOSE.x - margin, y: CLOSE.y - margin, width: side, height: side } };
}

/** The last density is filled, and the others are outlined. */
function contours(d3: D3, densities: readonly SkyDensity[], fieldOf: (density: SkyDensity) => Field): Content {
  const fields = densities.map(fieldOf);
  const path = (i: number, share: number): string => outline(d3, fields[i], Math.log(densities[i].level(share)));
  const last = densities.length - 1;
  return [
    credibleRegions((share) => path(last, share)),
    densities.slice(0, last).map((_, i) => stroke(path(i, 0.9), SERIES[i % SERIES.length], 1.4)),
  ];
}

function wholeSky(d3: D3, densities: readonly SkyDensity[]): Content {
  const { x, y, width, height } = WHOLE;
  const ellipse = markup`cx="${x + width / 2}" cy="${y + height / 2}" rx="${width / 2}" ry="${height / 2}"`;
  const at = (ra: number, dec: number): Position => mollweide(ra * DEGREE, dec * DEGREE);
  const [ras, decs] = [d3.range(45, 360, 45), d3.range(-60, 90, 30)];
  const latitudes = [-90, -89, -88, -86, -83, ...d3.range(-80, 81, 5), 83, 86, 88, 89, 90];
  const meridians = ras.map((ra) => polyline(latitudes.map((dec) => at(ra, dec))));
  const parallels = decs.map((dec) => polyline([at(0, dec), at(360, dec)]));
  return [
    stroke([...meridians, ...parallels].join(''), GRID, 0.7),
    clipped('whole-sky', markup`<ellipse ${ellipse}/>`, contours(d3, densities, wholeField)),
    markup`<ellipse ${ellipse} fill="none" stroke="${INK}"/>`,
    ras.map((ra) => text(at(ra, 0)[0], at(ra, 0)[1] - 4, `${ra / 15}h`, { size: 11 })),
    decs.map((dec) =>
      text(at(360, dec)[0] - 6 - Math.abs(dec) / 8, at(360, dec)[1] + 4 - dec / 15, `${fixed(dec, 0)}°`, {
        anchor: 'end',
        size: 12,
      }),
    ),
  ];
}

/** Centred on the part of the last density's region that lies near its peak. */
function closeView(d3: D3, densities: readonly SkyDensity[]): Content {
  const inside = densities[densities.length - 1].inside(0.9);
  const near = inside.filter((point) => dot(point, inside[0]) > Math.cos(35 * DEGREE));
  if (near.length === 0) return [];
  const middle = (values: number[]): number => (Math.min(...values) + Math.max(...values)) / 2;
  const first = new Projection(inside[0]);
  const places = near.map((point) => first.project(point));
  const [xs, ys] = [places.map((place) => place.x), places.map((place) => place.y)];
  const view = new Projection(first.invert(middle(xs), middle(ys)));
  const half = Math.max(0.002, 1.6 * Math.max(...[xs, ys].map((own) => Math.max(...own) - middle(own))));
  const { x, y, width, height } = CLOSE;
  const [ra, dec] = coordinates(view.centre);
  const bar = d3.ticks(0, half / DEGREE, 2)[1];
  const length = (bar * DEGREE * width) / (2 * half);
  const [markX, markY] = mollweide(ra, dec);
  return [
    clipped(
      'close-sky',
      rectangle(CLOSE, '#000'),
      contours(d3, densities, (density) => closeField(density, view, half)),
    ),
    rectangle(CLOSE, 'none', INK),
    text(x + width / 2, y - 9, `Around RA ${fixed(ra / DEGREE / 15, 2)}h, Dec ${fixed(dec / DEGREE, 1)}°`, {
      size: 12,
    }),
    stroke(line(x + 12, y + height - 12, x + 12 + length, y + height - 12), INK, 2),
    text(x + 12 + length / 2, y + height - 18, `${bar}°`, { size: 12 }),
    // Marks the view on the whole sky, where a small region may be too small to see.
    half < 0.15 && rectangle({ x: markX - 9, y: markY - 9, width: 18, height: 18 }, 'none', INK),
  ];
}

function areaText(density: SkyDensity): string {
  if (density.effectiveSamples < ENOUGH) return 'too few samples for an area';
  const area = Number(density.area(0.9).toPrecision(2));
  return `${area < 10 ? area : whole(area)} deg²`;
}

/** `singles` are drawn as outlines, over the `main` posterior. */
export function skyFigure(d3: D3, main: NamedSky, singles: readonly NamedSky[]): Figure {
  const all = [...singles, main];
  const densities = all.map(({ density }) => density);
  const key = all.map(({ name }, i) => ({
    label: `${shortened(name, 40)}: ${areaText(densities[i])}`,
    ...(i < singles.length ? { colour: SERIES[i % SERIES.length] } : { fill: PALE }),
  }));
  const caption =
    `Regions of 90% probability on the sky, with their areas${singles.length > 0 ? ', for each event alone and for both as images' : ''}. ` +
    'The darker region holds 50%. North is up and east is to the left.';
  return figure('sky', [940, 336 + 19 * key.length], caption, [
    wholeSky(d3, densities),
    closeView(d3, densities),
    legend(WHOLE.x, 328, key),
  ]);
}
