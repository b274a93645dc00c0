/** The page of one run: a pair, a multiplet, or inference from strain. */
import { effectiveSpin, summariseSource } from '../analysis/sampler/run.js';
import { doubtsIn } from '../formats/results/bilby-result.js';
import { relativeNames } from '../model/lens/images.js';
import { checkOptions } from '../model/options.js';
import { median } from '../model/statistics/statistics.js';
import { describeDoubt } from '../model/trust.js';
import type { Placing } from '../store/hold.js';
import { laterImages, oddsIn, type RunInMemory } from '../store/summaries.js';
import { convergenceFigure } from './figures/convergence.js';
import { cornerFigure, type Variable } from './figures/corner.js';
import { loadD3, type D3 } from './figures/d3.js';
import type { Figure } from './figures/drawing.js';
import { morseFigure } from './figures/morse.js';
import { residualFigure, signalFigure } from './figures/signal.js';
import { SkyDensity } from './figures/sky-density.js';
import { ENOUGH, skyFigure, type NamedSky } from './figures/sky.js';
import { skyMapName } from './files.js';
import { markup } from './markup.js';
import { fixed, percent, whole, withError, withInterval } from './numbers.js';
import {
  factTable,
  figureList,
  listSection,
  REPORT_OPTIONS,
  writePage,
  type Fact,
  type Page,
  type ReportFiles,
  type ReportOptions,
} from './page.js';
import { oddsSections } from './run-odds.js';
import { skyMapFile } from './sky-map.js';
import { caveats, doubtsOf, verdict } from './verdict.js';

function variables({ summary, samples }: RunInMemory): Variable[] {
  const later = laterImages(summary);
  const source = [
    { label: 'ℳ [M_{⊙}]', values: samples.chirp_mass },
    { label: '*q*', values: samples.mass_ratio },
    { label: '*χ*_{eff}', values: effectiveSpin(samples) },
    {
      label: `*D*_{L${later.length > 0 ? ',1' : ''}} [Gpc]`,
      values: samples.luminosity_distance.map((own) => own / 1000),
    },
  ];
  if (later.length === 0) return [...source, { label: '*θ*_{JN} [rad]', values: samples.theta_jn }];
  if (later.length > 1)
    return [
      ...source,
      ...later.map((_, i) => ({ label: `*μ*_{rel,${i + 2}}`, values: samples[relativeNames(i + 1)[0]] })),
    ];
  return [
    ...source,
    { label: '*μ*_{rel}', values: samples.relative_magnification },
    { label: 'Δ*t* − median [ms]', values: samples.delta_t.map((own) => 1000 * (own - later[0].delta_t.median)) },
  ];
}

/** The run's own, and then each event's alone. */
function skiesOf({ summary, samples, singles = [] }: RunInMemory): NamedSky[] {
  const name = ['', summary.events[0], 'Both images'][summary.events.length] ?? 'All images';
  const all = [{ name, ra: samples.ra, dec: samples.dec }, ...singles];
  return all.map(({ name, ra, dec }) => ({ name, density: new SkyDensity(ra, dec) }));
}

/** A map from too few samples would send telescopes to the wrong place. The joint one has the first image's time. */
function skyMapsOf({ summary, samples }: RunInMemory, skies: readonly NamedSky[]): Record<string, Buffer> {
  const delays = [0, ...laterImages(summary).map(({ delta_t }) => delta_t.median)];
  const timeOf = (image: number): number => median(samples.geocent_time) + delays[image];
  const maps = skies.flatMap(({ name, density }, i): [string, Buffer][] => {
    if (density.effectiveSamples < ENOUGH || i > summary.events.length) return [];
    if (i > 0) return [[skyMapName(i - 1), skyMapFile(density, name, timeOf(i - 1))]];
    return [[skyMapName(), skyMapFile(density, summary.events.join('+'), timeOf(0))]];
  });
  return Object.fromEntries(maps);
}

function figuresOf(d3: D3, run: RunInMemory, [sky, ...alone]: readonly NamedSky[]): Figure[] {
  const { summary, traces } = run;
  const figures = [
    traces && signalFigure(d3, traces),
    traces && residualFigure(d3, traces[0]),
    cornerFigure(d3, variables(run), summary.effective_samples),
    skyFigure(d3, sky, alone),
  ];
  if (summary.command === 'pair') figures.push(morseFigure(d3, summary.delta_n), convergenceFigure(d3, summary));
  return figures.filter((own) => own !== undefined);
}

const chances = (probabilities: Record<string, number>): string =>
  Object.entries(probabilities)
    .filter(([, share]) => share >= 0.001)
    .sort((a, b) => b[1] - a[1])
    .map(([outcome, share]) => `${outcome} (${percent(share)})`)
    .join(', ');

function sourceFacts({ samples }: RunInMemory): Fact[] {
  const source = summariseSource(samples);
  return [
    ['Chirp mass (detector frame)', withInterval(source.chirp_mass, ' M☉')],
    ['Mass ratio', withInterval(source.mass_ratio)],
    ['Effective spin', withInterval(source.chi_eff)],
    ['Luminosity distance', withInterval(source.luminosity_distance, ' Mpc')],
  ];
}

function facts(run: RunInMemory): Fact[] {
  const { summary } = run;
  const later = laterImages(summary);
  const rows = later.flatMap(({ event, relative_magnification, delta_t, delta_n }): Fact[] => {
    const of = later.length > 1 ? ` of ${event}` : '';
    const spread = fixed(500 * (delta_t.upper - delta_t.lower), 1);
    const brighter = relative_magnification.median < 1 ? 'brighter' : 'fainter';
    return [
      [`Relative magnification${of}`, `${withInterval(relative_magnification)}; the later image is ${brighter}`],
      [`Delay${of}`, `${fixed(delta_t.median / 86400, 2)} days (${fixed(delta_t.median, 4)} s ± ${spread} ms)`],
      [`Morse difference${of}`, chances(delta_n)],
    ];
  });
  if (summary.command === 'infer') rows.push(...sourceFacts(run));
  if ('image_type' in summary && summary.image_type)
    rows.push([later.length > 0 ? "First image's type" : 'Image type', chances(summary.image_type)]);
  if ('log_bayes_factor' in summary)
    rows.push(['ln B against noise', withError(summary.log_bayes_factor, summary.log_bayes_factor_error)]);
  const refined = 'refined' in summary && summary.refined;
  rows.push(['Effective samples', whole(summary.effective_samples) + (refined ? ', after refinement' : '')]);
  for (const own of summary.command === 'pair' ? summary.directions : []) {
    const value = withError(own.log_coherence_ratio, own.log_coherence_ratio_error);
    const counted = `${whole(own.effective_samples)} of ${whole(own.samples)} samples count`;
    rows.push([`ln C from ${own.from}${refined ? ', unrefined' : ''}`, `${value} (${counted})`]);
  }
  return rows;
}

export async function runPage(run: RunInMemory): Promise<Page> {
  const { summary } = run;
  const { events } = summary;
  const d3 = await loadD3();
  const skies = skiesOf(run);
  const [figures, skyMaps] = [figuresOf(d3, run, skies), skyMapsOf(run, skies)];
  const mapLinks = Object.keys(skyMaps).map((name, i) => markup`${i > 0 && ', '}<a href="${name}">${name}</a>`);
  const odds = oddsIn(summary);
  const warnings = listSection('Warnings', summary.warnings ?? [], 'warnings');
  const lead = odds && oddsSections(d3, odds, events.length, warnings);
  const { headline, detail } = verdict(summary);
  const shown = new Set(doubtsIn(odds?.odds.doubts).map(describeDoubt));
  const doubts = doubtsOf(summary)
    .map(describeDoubt)
    .filter((doubt) => !shown.has(doubt));
  const caveatList = listSection('Caveats', caveats(summary));
  const body = [
    lead
      ? [
          lead.body,
          caveatList,
          markup`<h2>The coherence ratio</h2><p>${headline} ${detail}</p>\n`,
          listSection('Doubts about ln C', doubts, 'warnings'),
        ]
      : [
          markup`<p class="verdict"><strong>${headline}</strong> ${detail}</p>\n`,
          listSection('Doubts', doubts, 'warnings'),
          warnings,
          caveatList,
        ],
    markup`<h2>${lead ? 'Results, if the events are images' : 'Results'}</h2>${factTable(facts(run))}
<p>Errors on logarithms are one standard deviation; other ranges hold 90% of the posterior.</p>\n`,
    markup`<h2>Figures</h2>${figureList(figures)}`,
    mapLinks.length > 0 && markup`<p>Sky maps for telescopes, beside this page: ${mapLinks}.</p>\n`,
    listSection(
      'Notes',
      (summary.notes ?? []).filter((note) => !odds?.odds.notes.includes(note)),
    ),
  ];
  const title = events.length > 1 ? `${events.slice(0, -1).join(', ')} and ${events.at(-1)}` : events[0];
  return { title, body, figures: [...(lead?.figures ?? []), ...figures], skyMaps };
}

/** Writes `report.html`, `figures/` and the sky maps for a result in memory. */
export async function writeReport(folder: string, run: RunInMemory, options: ReportOptions = {}): Promise<ReportFiles> {
  checkOptions(REPORT_OPTIONS, options);
  return writePage(folder, await runPage(run), options.png ?? false, options as Placing);
}
