/**
 * Files of golum's that no ledger lists: those of version 0.1.0, and those copied without the hidden folder. They are
 * known by their form. That cannot show every edit, so such a file is only ever moved aside.
 */
import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readAt, readText, withFile } from '../formats/disk/files.js';
import { isTaken, namesOrNone } from '../formats/disk/folder.js';
import { NAME_PATTERN } from '../model/detectors/registry.js';
import type { Ledger, Owner, RunName } from './ledger.js';
import { readCached, storePath } from './stored.js';

const CURVE_ENDING = new RegExp(`_${NAME_PATTERN}_psd\\.txt$`);
const STRAIN_NAME = new RegExp(`^[A-Z]-${NAME_PATTERN}_(\\w+)-\\d+-\\d+\\.hdf5$`);

const headOf = (path: string, length = 4096): string =>
  withFile(path, (descriptor) => readAt(descriptor, 0, length)).toString();

/** The content, if it is a summary laid out as golum lays it out. */
function summaryIn(path: string): Record<string, unknown> | undefined {
  const content = readCached<Record<string, unknown>>(path);
  return content && `${JSON.stringify(content, null, 2)}\n` === readText(path) ? content : undefined;
}

const isSummaryOf =
  (...commands: string[]) =>
  (path: string): boolean =>
    commands.includes(summaryIn(path)?.command as string);

const starts =
  (pattern: RegExp) =>
  (path: string): boolean =>
    pattern.test(headOf(path));

const RUN_COMMANDS = ['pair', 'multiplet', 'joint', 'infer', 'catalog'];
const isResult = starts(/^\{"label": .*\n"outdir": "\.",\n.*\n"version": "golum-native result 1",\n/);
const isFigure = starts(/^<svg xmlns=.*\n role="img" aria-label=.*font-family="Helvetica, Arial, 'DejaVu Sans'/);
const isPage = (path: string): boolean => /<footer>Made by golum-native [^]*<\/html>\n$/.test(readText(path));
const isCurve = starts(/^# frequency_Hz psd_per_Hz\n/);
/** With no comment and no empty line, and `last` as its last key. */
const isEventFile = (path: string, last: RegExp): boolean => {
  const text = readText(path);
  return (
    text.startsWith('format_version: 1\n') &&
    !/^ *#|\n\n| # /m.test(text) &&
    last.test(text.match(/^\w+:.*/gm)!.at(-1)!)
  );
};

const FORMS: [name: RegExp, owner: Owner, fits: (path: string) => boolean][] = [
  [/^summary\.json$/, 'run', isSummaryOf(...RUN_COMMANDS)],
  [/^result\.json$/, 'run', isResult],
  [/^singles\.json$/, 'run', starts(/^\{"format_version":1,"events":\[/)],
  [/^traces\.json$/, 'run', starts(/^\{"format_version":1,"traces":\[/)],
  [
    /^event\.yaml$/,
    'run',
    (path) =>
      isEventFile(path, /^\w/) &&
      /^result: result\.json$/m.test(readText(path)) &&
      isResult(join(path, '..', 'result.json')),
  ],
  [new RegExp(`^event${CURVE_ENDING.source}`), 'run', isCurve],
  [
    /^pairs\.csv$/,
    'run',
    (path) => starts(/^event_1,event_2,log_coherence_ratio,/)(path) && isTaken(join(path, '..', 'pairs.jsonl')),
  ],
  [/^pairs\.jsonl$/, 'run', (path) => lstatSync(path).size === 0 || starts(/^\{"format_version":1,"events":\[/)(path)],
  [/^report\.html$/, 'report', isPage],
  [/^events\.html$/, 'index', isPage],
  [/^skymap(_\d)?\.multiorder\.fits$/, 'report', (path) => headOf(path, 8192).includes("CREATOR = 'golum-native ")],
  [
    /^figures\/(odds|lenses|signal|residual|corner|sky|morse|convergence|histogram|matrix)\.(svg|png)$/,
    'report',
    (path) => isFigure(path.replace(/png$/, 'svg')),
  ],
  [/^odds\.json$/, 'odds', isSummaryOf('odds')],
  [/_reweight\.json$/, 'reweight', starts(/^\{"format_version": 1,\n"RefImgSamples2": /)],
  [/^events\.json$/, 'events', isSummaryOf('infer')],
];

function fits(path: string, form: (path: string) => boolean): boolean {
  try {
    return lstatSync(path).isFile() && form(path);
  } catch {
    return false;
  }
}

/** How the names of an event's strain files start, after the detector. */
export const strainStem = (event: string): string => event.replace(/\W/g, '_');

export const strainFilesOf = (folder: string, events: readonly string[]): string[] => {
  const stems = new Set(events.map(strainStem));
  return namesOrNone(join(folder, 'strain'))
    .filter((name) => stems.has(STRAIN_NAME.exec(name)?.[1] ?? ''))
    .map((name) => `strain/${name}`);
};

/** The files that the truth of a simulation vouches for. */
function simulated(folder: string, run: string): string[] {
  const truth = `${run}_truth.json`;
  let events: string[] = [];
  const listsEvents = (path: string): boolean => {
    const { sources } = summaryIn(path) as { sources: { images: { name: string }[] }[] };
    events = sources.flatMap(({ images }) => images.map(({ name }) => basename(name)));
    return true;
  };
  if (!fits(join(folder, truth), listsEvents)) return [];
  const curves = namesOrNone(join(folder, 'noise')).filter((name) => name.replace(CURVE_ENDING, '') === run);
  return [
    truth,
    ...events
      .map((name) => `${name}.yaml`)
      .filter((name) =>
        fits(join(folder, name), (path) => isEventFile(path, /^(waveform_arguments|reference_frequency):/)),
      ),
    ...curves.map((name) => `noise/${name}`).filter((name) => fits(join(folder, name), isCurve)),
    ...strainFilesOf(folder, events),
  ];
}

function runIn(folder: string, files: Ledger['files']): RunName | undefined {
  const { command, events } = (files['summary.json'] && readCached<RunName>(join(folder, 'summary.json'))) ?? {};
  if (command !== undefined && command !== 'catalog') return { command, events: Array.isArray(events) ? events : [] };
  return command === 'catalog' || isTaken(storePath(folder, 'catalog.json')) ? CATALOG_RUN : undefined;
}

export const CATALOG_RUN: RunName = { command: 'catalog', events: [] };

/** The ledger with the unlisted files that `owner` may meet, and with the run that they are of. */
export function withRecognised(folder: string, ledger: Ledger, owner: Owner): Ledger {
  const files = { ...ledger.files };
  const figures = namesOrNone(join(folder, 'figures')).map((name) => `figures/${name}`);
  for (const name of [...namesOrNone(folder), ...figures].filter((name) => !Object.hasOwn(files, name))) {
    const form = FORMS.find(([pattern]) => pattern.test(name));
    if (form && fits(join(folder, name), form[2])) files[name] = { owner: form[1] };
  }
  const simulation = /^simulate (.*)/s.exec(owner)?.[1];
  if (simulation !== undefined && !Object.hasOwn(files, `${simulation}_truth.json`))
    for (const name of simulated(folder, simulation)) files[name] ??= { owner };
  return { ...ledger, files, run: ledger.run ?? runIn(folder, files) };
}
