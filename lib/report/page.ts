/** The page round a report, and its files. The page holds everything that it shows, and may load nothing. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { Progress } from '../analysis/options.js';
import { InputError } from '../model/errors.js';
import { FUNCTION, OBJECT, SWITCH, type OptionTable } from '../model/options.js';
import { writeAtomically } from '../store/atomic.js';
import { saveInto, type Placing } from '../store/hold.js';
import { packageVersion } from '../store/version.js';
import type { Figure } from './figures/drawing.js';
import { figureName, PAGE_NAME } from './files.js';
import { Markup, markup, type Content } from './markup.js';

export interface Page {
  title: string;
  body: Content;
  /** Those in the body, to be saved as files too. */
  figures: Figure[];
  script?: string;
  /** By the names of their files. */
  skyMaps?: Record<string, Uint8Array>;
}

export interface ReportOptions {
  /** Also save each figure as PNG, at three times its size. This needs the optional package `@resvg/resvg-js`. */
  png?: boolean;
  /** Aborting it ends a wait for another run on the folder. */
  signal?: AbortSignal;
  /** Called during such a wait, and for each event's page. */
  onProgress?: (progress: Progress) => void;
}

export const REPORT_OPTIONS = {
  png: { ...SWITCH, help: 'Also save the figures as PNG' },
  signal: OBJECT,
  onProgress: FUNCTION,
} satisfies OptionTable<ReportOptions>;

/** Paths of what was written. */
export interface ReportFiles {
  page: string;
  figures: string[];
  /** Multi-order HEALPix FITS: the run's own, and then each event's alone. */
  sky_maps: string[];
}

const STYLE = new Markup(`
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 980px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; margin-bottom: 0.6rem; }
h2 { font-size: 1.2rem; margin-top: 2rem; }
h1, li, p, figcaption, td, th { overflow-wrap: break-word; }
.verdict { font-size: 1.1rem; background: #eef5fa; border-left: 4px solid #0072b2; padding: 0.7rem 1rem; }
.warnings { background: #fdf3e7; border-left: 4px solid #d55e00; padding: 0.7rem 1rem 0.7rem 2.2rem; }
.figures { display: flex; flex-wrap: wrap; gap: 1.5rem; }
.terms { flex: 1 1 300px; margin: 0; padding: 0; list-style: none; }
.terms li { margin-bottom: 0.5rem; }
figure { margin: 0; max-width: 100%; }
svg { max-width: 100%; height: auto; }
figcaption, footer { font-size: 0.9rem; color: #555; }
footer { margin-top: 2.5rem; }
.scroll { overflow-x: auto; background: linear-gradient(to left, #fff 50%, #fff0) right / 48px 100% no-repeat local, linear-gradient(to left, #0005, #0000) right / 16px 100% no-repeat; }
summary { cursor: pointer; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.25rem 0.7rem; border-bottom: 1px solid #e2e2e2; }
th { font-weight: 600; }
a { color: #0060a0; }
input, button { font: inherit; }
#pairs { width: 100%; font-size: 0.9rem; }
#pairs th, #pairs td { padding: 0.25rem 0.4rem; }
#pairs .number { text-align: right; }
#pairs th button { all: unset; cursor: pointer; }
#pairs th button:focus-visible { outline: 2px solid #0072b2; }
[aria-sort='ascending'] button::after { content: ' ▲'; }
[aria-sort='descending'] button::after { content: ' ▼'; }
`);

export const figureItem = ({ svg, width, caption }: Figure): Markup =>
  markup`<figure style="width: ${width}px">${svg}<figcaption>${caption}</figcaption></figure>\n`;

export const figureList = (figures: readonly Figure[]): Markup =>
  markup`<div class="figures">${figures.map(figureItem)}</div>`;

export type Fact = [name: string, value: string];

const table = (rows: Content): Markup => markup`<div class="scroll" tabindex="0"><table>${rows}</table></div>`;

export const factTable = (facts: readonly Fact[]): Markup =>
  table(facts.map(([name, value]) => markup`<tr><th scope="row">${name}</th><td>${value}</td></tr>\n`));

export const gridTable = (headings: readonly string[], rows: readonly Content[][]): Markup =>
  table([
    markup`<tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr>\n`,
    rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`),
  ]);

/** Nothing if there are no items. */
export const listSection = (heading: string, items: readonly string[], kind = 'plain'): Content =>
  items.length > 0 &&
  markup`<h2>${heading}</h2><ul class="${kind}">${items.map((item) => markup`<li>${item}</li>`)}</ul>\n`;

export function documentOf({ title, body, script, figures }: Page): string {
  const allowed = script && `; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:${allowed}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
${body}
<footer>Made by golum-native ${packageVersion()}.${figures.length > 0 && ' The figures are also in the folder figures/.'}</footer>
${script && markup`<script>${new Markup(script)}</script>`}
</body>
</html>
`.code;
}

async function rasteriser(): Promise<(svg: string) => Buffer> {
  const library = await import('@resvg/resvg-js').catch(() => {
    throw new InputError('PNG figures need the optional package @resvg/resvg-js, which is not installed');
  });
  return (svg) => new library.Resvg(svg, { fitTo: { mode: 'zoom', value: 3 } }).render().asPng();
}

export async function writePage(folder: string, page: Page, png: boolean, placing: Placing): Promise<ReportFiles> {
  const rasterise = png ? await rasteriser() : undefined;
  const figures = page.figures.flatMap(({ name, svg: { code } }) => {
    const vector = { name: figureName(name, 'svg'), data: `${code}\n` };
    return rasterise ? [vector, { name: figureName(name, 'png'), data: rasterise(code) }] : [vector];
  });
  const maps = Object.entries(page.skyMaps ?? {}).map(([name, data]) => ({ name, data }));
  const files = [...figures, ...maps, { name: PAGE_NAME, data: documentOf(page) }];
  await saveInto(folder, { owner: 'report', writes: files.map(({ name }) => name) }, placing, async (draft) => {
    for (const { name, data } of files) await writeAtomically(join(draft, name), data);
  });
  const pathOf = ({ name }: { name: string }): string => join(folder, name);
  return { page: join(folder, PAGE_NAME), figures: figures.map(pathOf), sky_maps: maps.map(pathOf) };
}
