/** Every pair of a catalogue of events, resumably. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { modelFiles } from '../analysis/odds/options.js';
import { withLoad } from '../analysis/options.js';
import { inputPaths } from '../event/inputs.js';
import { loadEvent } from '../event/load.js';
import { priorFile } from '../event/prior.js';
import { InputError } from '../model/errors.js';
import { checkValue, defined, pick } from '../model/options.js';
import type { Folder } from '../store/folder.js';
import { holdFolder, type Request } from '../store/hold.js';
import { readCached, readStored, storePath, writeStored } from '../store/stored.js';
import { Inputs, survey } from '../store/survey.js';
import { packageVersion } from '../store/version.js';
import {
  afterInference,
  checkGathered,
  gather,
  setUpCatalogue,
  withRoster,
  type CatalogSetup,
  type Roster,
} from './catalogue.js';
import type { Gathered } from './events.js';
import { messageOf } from './failures.js';
import { fetchedFolders, withFetched } from './fetched.js';
import { findEvents } from './find.js';
import { runInference } from './infer-many.js';
import {
  CATALOG_OPTIONS,
  checkOut,
  DEFAULT_MEMORY,
  MEBIBYTE,
  PATHS,
  portable,
  type CatalogOptions,
} from './options.js';
import { allPairs } from './pairing.js';
import { CATALOG_CLAIM, publish, type CatalogSummary } from './publish.js';
import { runTiles } from './worker.js';

/** What the folder remembers of its last run, for `add`. */
interface Manifest {
  files: string[];
  options: Partial<CatalogOptions>;
  /** Those of `fetch --catalog` among what was named. */
  folders?: string[];
  /** Of golum. Absent before 0.4. */
  version?: string;
}

const manifestPath = (out: string): string => storePath(out, 'catalog.json');

export const holdsCatalogue = (out: string): boolean => existsSync(manifestPath(out));

/** What a catalogue of these events asks of its folder. */
export function catalogRequest(paths: readonly string[], options: CatalogOptions): Request {
  const { add, against, load, prior, background } = withLoad(options);
  for (const [name, list] of Object.entries(defined({ add, against }))) checkValue(name, PATHS, list);
  const named = [priorFile(prior), ...modelFiles(options), background && join(background, 'pairs.csv')];
  let files: string[] | undefined;
  return {
    ...CATALOG_CLAIM,
    continues: add !== undefined && paths.length === 0,
    // Only another run's files can be an event's, so only then are the events read for their files.
    async objection(folder) {
      if (survey(folder, CATALOG_CLAIM).ousted && files === undefined) {
        files = [];
        for (const file of findEvents([...paths, ...(add ?? []), ...(against ?? [])])) {
          const event = await loadEvent(file, load).catch(messageOf);
          files.push(...(typeof event === 'string' ? [file, join(file, 'event.yaml')] : inputPaths([event])));
        }
      }
      return survey(folder, { ...CATALOG_CLAIM, inputs: new Inputs(() => [...named, ...(files ?? [])]) }).obstacle;
    },
  };
}

/** `last` is the run that is added to. In the options, `against` becomes the triggers among the files. */
function withAdded(
  paths: readonly string[],
  asked: CatalogOptions,
): { files: string[]; options: CatalogOptions; last?: Manifest } {
  const last = asked.add && readStored<Manifest>(manifestPath(asked.out));
  if (asked.add && !last && paths.length === 0)
    throw new InputError(`${asked.out}: there is no catalogue here to add to; give its folder with --out`);
  const load = { ...last?.options.load, ...defined(withLoad(asked).load) };
  const [named, weak] = [findEvents([...paths, ...(asked.add ?? [])]), findEvents(asked.against ?? [])];
  // What is named both ways is an event, and one that the folder has as an event stays one.
  const known = new Set(last?.options.against);
  const events = new Set([...(last?.files.filter((file) => !known.has(file)) ?? []), ...named]);
  const triggers = [...new Set([...(last?.files ?? []), ...weak])].filter((file) => !events.has(file));
  const against = triggers.length > 0 ? triggers : undefined;
  const remembered = last && { ...last.options, ...(last.version === undefined && { formerDefaults: true }) };
  return { files: [...events, ...triggers], options: { ...remembered, ...defined(asked), load, against }, last };
}

export interface Opened extends Gathered, Roster {
  files: string[];
  /** With the folder's own, if events are added, and with the segments that came with the events. */
  options: CatalogOptions;
  setup: CatalogSetup;
}

/** Reads the events. Nothing is inferred yet. */
export async function openCatalogue(paths: readonly string[], asked: CatalogOptions, folder: Folder): Promise<Opened> {
  const out = folder.path;
  const { files, options: given, last: addedTo } = withAdded(paths, { ...asked, out });
  const named = [...paths, ...(asked.add ?? []), ...(asked.against ?? [])];
  const folders = [...new Set([...(addedTo?.folders ?? []), ...fetchedFolders(named)])];
  const fetched = await withFetched(folders, given);
  const setup = await setUpCatalogue(fetched.options, files);
  const gathered = await gather(files, setup);
  checkGathered(gathered, setup);
  await folder.begin(CATALOG_CLAIM);
  const last = readCached<Manifest>(manifestPath(out));
  const dropped = last?.files.filter((file) => !files.includes(file)) ?? [];
  const notes = [...setup.analysis.prior.notes, ...fetched.notes];
  if (dropped.length > 0)
    notes.push(`${dropped.length} of the last run's events, such as ${dropped[0]}, were not named and are left out`);
  // An added event that is bad, or misspelt, does not join the catalogue and spoil every later run's status.
  const refused = new Set(
    gathered.skipped.map(({ file }) => file).filter((file) => asked.add && !last?.files.includes(file)),
  );
  const remembered = portable({ ...pick(given, CATALOG_OPTIONS), threads: undefined, maxMemory: undefined });
  await writeStored(manifestPath(out), {
    files: files.filter((file) => !refused.has(file)),
    options: remembered,
    folders,
    version: packageVersion(),
  });
  return { ...gathered, notes, files, options: fetched.options, setup };
}

async function withPosteriors({ events, skipped, awaited, notes, files, setup }: Opened): Promise<Roster> {
  if (awaited.length === 0) return { events, skipped, notes };
  await runInference(awaited, setup.missing!.out, setup.missing!.setup);
  return { ...(await afterInference(files, setup)), notes };
}

const peakMemory = (): number => 1024 * process.resourceUsage().maxRSS;

/**
 * Every pair of many events. `events` are event files, result files, or folders of them. Those that lack a usable posterior are inferred first. A bad event does not stop the run: see `skipped` and
 * `failed` in the summary. The table is `pairs.csv` in `options.out`.
 */
export async function catalog(events: readonly string[], options: CatalogOptions): Promise<CatalogSummary> {
  checkOut(options);
  const before = peakMemory();
  return holdFolder(options.out, catalogRequest(events, options), options, async (folder) => {
    const opened = await openCatalogue(events, options, folder);
    const catalogue = await withRoster(opened.setup, await withPosteriors(opened), false);
    const { pending } = catalogue.journal;
    await runTiles([allPairs(catalogue.events)], catalogue);
    const summary = await publish(catalogue, pending, folder);
    const limit = catalogue.limits.maxMemory ?? DEFAULT_MEMORY;
    if (before < limit && peakMemory() > limit) {
      const peak = Math.ceil(peakMemory() / MEBIBYTE);
      summary.warnings.push(`memory peaked at ${peak} MB, above the limit; reading one very large file can do that`);
    }
    return summary;
  });
}
