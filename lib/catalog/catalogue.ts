/** A catalogue as one process sees it: a local run, or a job on a cluster. */
import { openAnalysis, outputOf, type Analysis } from '../analysis/analysis.js';
import { modelIfWanted, type OddsModel } from '../analysis/odds/model.js';
import { WITH_ODDS_OPTIONS, type WithOddsOptions } from '../analysis/odds/options.js';
import type { Preparation } from '../analysis/pair/options.js';
import { InputError } from '../model/errors.js';
import { pick, withDefaults } from '../model/options.js';
import type { Writer } from '../store/log.js';
import type { Output } from '../store/run.js';
import { loadBackground, type Background } from './background.js';
import { planBudget } from './budget.js';
import { PreparedEvents, type CatalogEvent, type Gathered } from './events.js';
import type { Skipped } from './find.js';
import { Journal } from './journal.js';
import { MissingPosteriors } from './missing.js';
import { CATALOG_OPTIONS, preparationOf, settingsOf, type CatalogOptions, type CatalogSettings } from './options.js';
import { confidentIn, withTriggers } from './pairing.js';
import { Policy } from './policy.js';

/** What was found when the events were read. A cluster's plan keeps it for the jobs. */
export interface Roster {
  /** In order of arrival, but with any triggers last. */
  events: CatalogEvent[];
  skipped: Skipped[];
  notes: string[];
}

/** What the options settle, before any event is read. */
export interface CatalogSetup {
  out: string;
  analysis: Analysis;
  preparation: Preparation;
  settings: CatalogSettings;
  oddsOptions: WithOddsOptions;
  rank: 'coherence' | 'odds';
  limits: Pick<CatalogOptions, 'threads' | 'maxMemory'>;
  /** For the candidates' folders. */
  output: Output;
  background?: Background;
  /** The files of the weak triggers. */
  triggers: ReadonlySet<string>;
  /** Absent if nothing is to be inferred. */
  missing?: MissingPosteriors;
}

export interface Catalogue extends CatalogSetup, Roster {
  model?: OddsModel;
  policy: Policy;
  journal: Journal;
}

/** `files` are the events, which no inference may replace. `against`, in the options, names some of them. */
export async function setUpCatalogue(options: CatalogOptions, files: readonly string[] = []): Promise<CatalogSetup> {
  const { out, threads, maxMemory, background, rank, infer } = withDefaults(CATALOG_OPTIONS, options);
  const analysis = await openAnalysis(options, CATALOG_OPTIONS);
  const [settings, limits] = [settingsOf(options), { threads, maxMemory }];
  planBudget([], limits);
  // What is wrong with the model is told before the events are read.
  const model = await modelIfWanted(options, [], { ...analysis, warnings: [] });
  if (rank === 'odds' && !model) throw new InputError('rank: there are no odds of lensing to rank by');
  const ranking = { prior: analysis.prior.text, settings };
  const [preparation, output] = [preparationOf(options), outputOf(options, analysis)];
  return {
    out,
    analysis,
    preparation,
    settings,
    oddsOptions: pick(options, WITH_ODDS_OPTIONS),
    rank,
    triggers: new Set(options.against),
    limits,
    output,
    missing: infer ? new MissingPosteriors(out, files, preparation.goal, output, analysis) : undefined,
    background: background === undefined ? undefined : await loadBackground(background, out, ranking),
  };
}

export const eventsOf = ({ out, preparation, analysis, missing }: CatalogSetup): PreparedEvents =>
  new PreparedEvents(out, preparation, analysis, missing);

export async function gather(files: readonly string[], setup: CatalogSetup): Promise<Gathered> {
  const gathered = await eventsOf(setup).gather(files);
  return { ...gathered, events: withTriggers(gathered.events, setup.triggers) };
}

/** Refuses too few events, and too little memory for them. */
export function checkGathered({ events, skipped, awaited }: Gathered, { limits, triggers }: CatalogSetup): void {
  const all = withTriggers([...events, ...awaited], triggers);
  const cause =
    skipped.length > 0 ? `; ${skipped.length} could not be used, the first being ${skipped[0].message}` : '';
  if (all.length < 2)
    throw new InputError(`expected at least two events for a catalogue, received ${all.length}${cause}`);
  if (confidentIn(all) === 0)
    throw new InputError(`expected an event to pair the triggers of --against with, received none${cause}`);
  planBudget(events, limits);
}

/** Reads the events again once inference has ended. One that still has no posterior is then a bad one. */
export async function afterInference(files: readonly string[], setup: CatalogSetup): Promise<Omit<Roster, 'notes'>> {
  const { events, skipped, awaited } = await gather(files, setup);
  skipped.push(...awaited.map((task) => setup.missing!.failureOf(task)));
  checkGathered({ events, skipped, awaited: [] }, setup);
  return { events, skipped };
}

/** Finds what is already done. Pairs that failed count as done only with `keepFailures`. */
export async function withRoster(
  setup: CatalogSetup,
  roster: Roster,
  keepFailures: boolean,
  shard?: Writer,
): Promise<Catalogue> {
  const { out, analysis, settings, oddsOptions } = setup;
  const model = await modelIfWanted(oddsOptions, roster.events, analysis);
  const policy = new Policy(settings, analysis, model?.key);
  return {
    ...setup,
    ...roster,
    model,
    policy,
    journal: await Journal.open(out, roster.events, policy, keepFailures, shard),
  };
}
