/** The report of a finished run, from its folder. */
import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { expected, InputError } from '../model/errors.js';
import { checkOptions } from '../model/options.js';
import { writeAtomically, WriteError } from '../store/atomic.js';
import { DESTINATION, holdFolder, type Placing } from '../store/hold.js';
import { runFolder } from '../store/run-folder.js';
import { readEventsSummary, readRunOf, readRunSummary, type CatalogKeys } from '../store/summaries.js';
import type { Claim } from '../store/survey.js';
import { digestOf } from './catalog-digest.js';
import { catalogPage } from './catalog-page.js';
import { eventsPage } from './events-page.js';
import { INDEX_NAME, PAGE_NAME } from './files.js';
import { documentOf, REPORT_OPTIONS, writePage, type Page, type ReportFiles, type ReportOptions } from './page.js';
import { runPage, writeReport } from './run-page.js';

export interface Report extends ReportFiles {
  warnings: string[];
}

/** So many of a catalogue's first candidates are given pages, so that its report stays quick. */
const CANDIDATE_PAGES = 20;

const modified = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -Infinity;

/**
 * The address of the page of a run that the file `list` names or, if it has no current one and is not to be given one, of its
 * summary.
 */
async function linkTo(list: string, name: string, make: boolean): Promise<string> {
  const [parent, folder] = [dirname(list), resolve(dirname(list), name)];
  const parts = relative(parent, folder).split(sep);
  if (isAbsolute(name) || parts[0] === '..' || parts[0] === '')
    throw expected("a folder inside this file's", 'folder', name, list);
  if (!existsSync(join(folder, 'summary.json'))) throw new InputError(`${join(parent, name)}: no summary.json`);
  let current = modified(join(folder, PAGE_NAME)) >= modified(join(folder, 'summary.json'));
  if (make && !current) {
    const summary = readRunSummary(folder);
    if (summary.command === 'catalog') throw expected('pair', 'command', summary.command, join(folder, 'summary.json'));
    await writeReport(folder, readRunOf(folder, summary));
    current = true;
  }
  return ['.', ...parts.map(encodeURIComponent), current ? PAGE_NAME : 'summary.json'].join('/');
}

/** The page, and warnings about the candidates that it cannot link to. */
async function readCatalogPage(folder: string, summary: CatalogKeys): Promise<[Page, string[]]> {
  const table = join(folder, 'pairs.csv');
  const digest = await digestOf(table, summary.events);
  const links = new Map<string, string>();
  const warnings: string[] = [];
  for (const { event_1, event_2, folder: name } of digest.rows) {
    if (name === undefined) continue;
    try {
      links.set(name, await linkTo(table, name, links.size < CANDIDATE_PAGES));
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof WriteError) throw error;
      warnings.push(`${event_1} and ${event_2} have no link: ${error.message}`);
    }
  }
  if (warnings.length > 5) warnings.splice(4, Infinity, `${warnings.length - 4} more candidates have no link`);
  const page = await catalogPage({ ...summary, warnings: [...(summary.warnings ?? []), ...warnings] }, digest, links);
  return [page, warnings];
}

/** Writes `events.html` into the folder of an `infer` on many, and a page for each event that has no current one. */
export async function reportEvents(folder: string, options: ReportOptions = {}): Promise<Report> {
  const claim: Claim = { owner: 'index', writes: [INDEX_NAME] };
  return holdFolder(folder, claim, options as Placing, async (held) => {
    const summary = readEventsSummary(folder);
    const [links, warnings] = [new Map<string, string>(), [] as string[]];
    for (const [done, { name, folder: own }] of summary.results.entries()) {
      options.signal?.throwIfAborted();
      options.onProgress?.({ stage: 'Pages', done, total: summary.results.length });
      try {
        links.set(own, await linkTo(join(folder, 'events.json'), own, true));
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof WriteError) throw error;
        warnings.push(`${name} has no link: ${error.message}`);
      }
    }
    const page = eventsPage({ ...summary, warnings: [...(summary.warnings ?? []), ...warnings] }, links);
    await held.save(claim, (draft) => writeAtomically(join(draft, INDEX_NAME), documentOf(page)));
    return { page: join(folder, INDEX_NAME), figures: [], sky_maps: [], warnings };
  });
}

/**
 * Writes `report.html`, `figures/` and the sky maps into the folder of a finished `pair`, `multiplet`, `joint`, `infer` or
 * `catalog`. That of an `infer` on many gets `events.html`, and a page for each event.
 */
export async function report(path: string, options: ReportOptions = {}): Promise<Report> {
  const unknown = checkOptions(REPORT_OPTIONS, options);
  if (existsSync(join(path, 'events.json')) && !existsSync(join(path, 'summary.json'))) {
    if (options.png) throw new InputError(`${path}: png is for one run's figures; name an event's folder`);
    const written = await reportEvents(path, options);
    return { ...written, warnings: [...unknown, ...written.warnings] };
  }
  const folder = runFolder(path);
  // Held from before it is read, so that the page is that of the run which it lies beside.
  return holdFolder(folder, { owner: 'report', writes: [PAGE_NAME] }, options as Placing, async (held) => {
    const own = { ...options, [DESTINATION]: { folder: held } };
    const summary = readRunSummary(folder);
    const [page, warnings] =
      summary.command === 'catalog'
        ? await readCatalogPage(folder, summary)
        : [await runPage(readRunOf(folder, summary)), []];
    return { ...(await writePage(folder, page, options.png ?? false, own)), warnings: [...unknown, ...warnings] };
  });
}
