/**
 * A catalogue's events. Each is loaded, checked and moved to the common prior once, and kept in the catalogue's folder
 * under the hash of what came of that. So only a few need be in memory, and a file that is touched but not changed
 * costs no pair.
 */
import { readFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { openEvent, overlap, quietly, type Analysis, type Arrival } from '../analysis/analysis.js';
import type { Preparation } from '../analysis/pair/options.js';
import { modelKey, prepareEvent } from '../analysis/pair/prepare.js';
import type { PreparedEvent } from '../analysis/pair/prepared.js';
import { sketch, suitsSketches } from '../analysis/sampler/sketch.js';
import { findLal } from '../engine/lal.js';
import type { Event } from '../event/event.js';
import { hashInputs } from '../event/inputs.js';
import { watching, type Stamps } from '../formats/disk/stamps.js';
import { InputError } from '../model/errors.js';
import type { Cut } from '../model/priors/coverage.js';
import { rowCount, selectRows } from '../model/source/parameters.js';
import { Random } from '../model/statistics/random.js';
import { logMeanExp } from '../model/statistics/statistics.js';
import type { Doubt } from '../model/trust.js';
import { writeAtomically } from '../store/atomic.js';
import { Cached } from '../store/cache.js';
import { keyOf, storePath } from '../store/stored.js';
import { messageOf } from './failures.js';
import type { Skipped } from './find.js';
import type { InferTask } from './infer-many.js';
import { callsForInference, type Lack, type MissingPosteriors } from './missing.js';
import { analysisKey, portable } from './options.js';
import { byArrival } from './pairing.js';
import { cutsOfEvent, refuseNeutronStar } from './scope.js';

export interface CatalogEvent {
  /** The hash of the prepared event. */
  id: string;
  /** The hash of what it was prepared from, and how. */
  origin: string;
  name: string;
  file: string;
  triggerTime: number;
  samples: number;
  /** Of the prepared event. */
  bytes: number;
  /** What preparing it mended. */
  notes: string[];
  warnings: string[];
  doubts: Doubt[];
  /** Where the prior does not cover it. */
  cuts?: Cut[];
  /** Stands for its waveform settings. */
  model: string;
  /** If it had no usable posterior: the run that made one. */
  inferred?: InferTask;
  /** Present if it is a weak trigger, which is paired only with the events that are not. */
  trigger?: true;
}

/** What came of reading the events. */
export interface Gathered {
  /** In order of arrival. */
  events: CatalogEvent[];
  skipped: Skipped[];
  /** Those whose posteriors have yet to be inferred. */
  awaited: InferTask[];
}

/** More would cost memory and gain nothing: a pair that is starved with these is refined. */
const MOST_SAMPLES = 32768;

/** Without what only `check` reads, and with no more samples than a catalogue uses. */
function slimmed(prepared: PreparedEvent, seed: number): PreparedEvent {
  const event = { ...prepared.event, posterior: undefined };
  if (rowCount(prepared.samples) <= MOST_SAMPLES) return { ...prepared, event };
  const rows = new Random(seed, 'thinning').permutation(rowCount(prepared.samples)).slice(0, MOST_SAMPLES);
  const logWeights = Float64Array.from(rows, (row) => prepared.logWeights[row]);
  const offset = logMeanExp(logWeights);
  if (offset === -Infinity) throw new InputError(`${event.file}: too few samples lie inside the common prior`);
  return {
    ...prepared,
    event,
    samples: selectRows(prepared.samples, rows),
    logWeights: logWeights.map((value) => value - offset),
  };
}

export const preparedPath = (out: string, id: string): string => storePath(out, 'events', `${id}.bin`);

export function loadPrepared(out: string, { id, name }: CatalogEvent): PreparedEvent {
  const path = preparedPath(out, id);
  try {
    return deserialize(readFileSync(path)) as PreparedEvent;
  } catch {
    throw new InputError(`${path}: cannot read the prepared event ${name}; run golum catalog again`);
  }
}

/** What makes `event` a duplicate of one that was named before it. */
function clash(event: Arrival, others: readonly Arrival[]): string | undefined {
  for (const other of others) {
    const fault = overlap(other, event);
    if (fault) return fault;
    if (other.name === event.name)
      return `${event.file}: the name ${event.name} is also that of ${other.file}; give each event its own name`;
  }
  return undefined;
}

/** The prepared events in a catalogue's folder. */
export class PreparedEvents {
  /** Stands for the settings that they are prepared with. */
  private readonly how: string;

  constructor(
    private readonly out: string,
    private readonly preparation: Preparation,
    private readonly analysis: Analysis,
    /** Without it, an event that lacks a usable posterior is a bad one. */
    private readonly missing?: MissingPosteriors,
  ) {
    const { computing, allowNoiseMismatch } = analysis;
    const { load } = portable({ load: analysis.load });
    const { waveformSource, coarseGrid } = computing;
    this.how = keyOf(analysisKey(analysis), load, waveformSource, coarseGrid, allowNoiseMismatch, preparation);
  }

  private record<Value = CatalogEvent>(...causes: unknown[]): Cached<Value> {
    const library = findLal(this.analysis.computing.lalLibrary);
    return new Cached(storePath(this.out, 'events', `${keyOf(this.how, library, causes)}.json`));
  }

  /** With the stamps of every file and folder that loading it consulted. */
  private async load(file: string): Promise<{ event: Event; origin: string; stamps: Stamps }> {
    const [event, stamps] = await watching(() => openEvent(file, this.analysis));
    return { event, origin: keyOf(this.how, file, event.name, hashInputs(event), event.settings), stamps };
  }

  private async prepare(loaded: Event, origin: string): Promise<CatalogEvent> {
    const { analysis } = this;
    refuseNeutronStar(loaded);
    const whole = await prepareEvent(loaded, this.preparation, quietly(analysis));
    const [prepared, cuts] = [slimmed(whole, analysis.seed), cutsOfEvent(whole, analysis)];
    const { event, warnings, ...numbers } = prepared;
    const { name, file, segment } = event;
    const id = keyOf(name, segment, analysis.native.model(event.waveform), numbers);
    const sketched = suitsSketches(analysis.prior.source) ? await sketch(prepared, analysis) : undefined;
    const content = serialize({ ...prepared, sketch: sketched });
    await writeAtomically(preparedPath(this.out, id), content);
    const samples = rowCount(prepared.samples);
    const notes = event.notes.filter((note) => !loaded.notes.includes(note)).map((note) => `${name}: ${note}`);
    const findings = { notes, warnings, doubts: prepared.doubts, cuts, model: modelKey(event) };
    return { id, origin, name, file, triggerTime: segment.triggerTime, samples, bytes: content.length, ...findings };
  }

  /** Unchanged files spare loading an event; if they were touched, their content may still spare preparing it. */
  private async eventOf(file: string): Promise<CatalogEvent> {
    const byFile = this.record(file);
    const known = byFile.recall();
    if (known) return known;
    const { event, origin, stamps } = await this.load(file);
    const products = ({ id }: CatalogEvent): string[] => [preparedPath(this.out, id)];
    const made = await this.record(file, origin).orMake(() => this.prepare(event, origin), products);
    await byFile.keep(made, products(made), stamps);
    return made;
  }

  /** The event from its own posterior, or else what it lacks. Either is remembered for as long as its files stand. */
  private async eventOrLack(file: string): Promise<CatalogEvent | Lack> {
    const { missing } = this;
    if (!missing) return this.eventOf(file);
    const record = this.record<Lack>(file, 'lacks');
    const known = record.recall();
    if (known) return known;
    const [found, stamps] = await watching(() =>
      this.eventOf(file).catch((error) =>
        callsForInference(error) ? missing.plan(file, error) : Promise.reject(error),
      ),
    );
    if ('task' in found) await record.keep(found, [], stamps);
    return found;
  }

  /** For the folders of `infer`, whose event files hold every setting. */
  private get ofInferred(): PreparedEvents {
    return new PreparedEvents(this.out, this.preparation, { ...this.analysis, load: {} });
  }

  private async withInferred(lack: Lack): Promise<CatalogEvent | Lack> {
    const { file, task } = lack;
    const warnings = await this.missing!.warningsOnceInferred(lack);
    if (!warnings) return lack;
    const event = await this.ofInferred.eventOf(this.missing!.folderOf(task));
    return { ...event, file, inferred: task, warnings: [...new Set([...warnings, ...event.warnings])] };
  }

  async gather(files: readonly string[]): Promise<Gathered> {
    const progress = this.analysis.progress('Reading events', files.length);
    const [good, skipped]: [(CatalogEvent | Lack)[], Skipped[]] = [[], []];
    for (const [index, file] of files.entries()) {
      progress?.(index);
      this.analysis.computing.signal?.throwIfAborted();
      try {
        const own = await this.eventOrLack(file);
        const message = clash(own, good);
        if (message !== undefined) throw new InputError(message);
        good.push('task' in own ? await this.withInferred(own) : own);
      } catch (error) {
        skipped.push({ file, message: messageOf(error) });
      }
    }
    const events = byArrival(good.flatMap((own) => ('task' in own ? [] : own)));
    return { events, skipped, awaited: good.flatMap((own) => ('task' in own ? own.task : [])) };
  }

  private async isUnchanged({ file, origin }: Pick<CatalogEvent, 'file' | 'origin'>): Promise<boolean> {
    const now = this.record(file).recall() ?? (await this.load(file).catch(messageOf));
    return typeof now !== 'string' && now.origin === origin;
  }

  private async isStillInferred({ file, origin, inferred }: CatalogEvent): Promise<boolean> {
    const now = await this.eventOrLack(file).catch(messageOf);
    if (typeof now === 'string' || !('task' in now) || now.task.key !== inferred!.key) return false;
    return this.ofInferred.isUnchanged({ file: this.missing!.folderOf(now.task), origin });
  }

  /** The first event whose files no longer hold what it was prepared from. A cluster's job may run long after that. */
  async firstChanged(events: readonly CatalogEvent[]): Promise<CatalogEvent | undefined> {
    for (const event of events)
      if (!(await (event.inferred ? this.isStillInferred(event) : this.isUnchanged(event)))) return event;
    return undefined;
  }
}
