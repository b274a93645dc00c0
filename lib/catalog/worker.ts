/**
 * Works through tiles of pairs. All the pairs of a tile get a few samples in both directions; those that could matter
 * get more, round by round; and then, best first, those that need it are finished.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { withThreads, type Analysis } from '../analysis/analysis.js';
import { OddsBound } from '../analysis/odds/bound.js';
import { ceiling } from '../analysis/pair/ceiling.js';
import type { Direction } from '../analysis/pair/direction.js';
import { sharingGroups } from '../analysis/pair/growth.js';
import { matchImages } from '../analysis/pair/prepare.js';
import type { PreparedEvent } from '../analysis/pair/prepared.js';
import { planBudget } from './budget.js';
import type { Catalogue } from './catalogue.js';
import { loadPrepared, type CatalogEvent } from './events.js';
import { messageOf } from './failures.js';
import { Finisher } from './finish.js';
import type { Entry } from './journal.js';
import { Lanes } from './lanes.js';
import { boundKeys, couldMatter } from './pair-odds.js';
import { byArrival } from './pairing.js';
import type { Policy } from './policy.js';
import { countPending, cut, pendingIn, type IsDone, type Tile } from './tiles.js';
import { directionsOf, failed, growFor, unrefined, type Sampled, type Trial } from './trial.js';
import { keptVersions } from './versions.js';

/** The share of a tile's time that progress reports give to its first round, to all its rounds, and to those and refinement. */
const [FIRST_ROUND_SHARE, ROUNDS_SHARE, REFINED_SHARE] = [0.25, 0.35, 0.9];

class Worker {
  private readonly policy: Policy;
  private readonly finisher: Finisher;
  /** The last tile's events. */
  private prepared = new Map<CatalogEvent, PreparedEvent>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly lanes: Lanes<Analysis>,
  ) {
    this.policy = catalogue.policy;
    this.finisher = new Finisher(catalogue);
  }

  /** One round for all the trials. A waveform or a table that cannot be made fails only the pairs that need it. */
  private async grow(trials: Trial[], round: number, report: (share: number) => void): Promise<void> {
    const owners = new Map(trials.flatMap((trial) => trial.directions.map((direction) => [direction, trial] as const)));
    let done = 0;
    await this.lanes.each(sharingGroups([...owners.keys()]), async (group, lane) => {
      const attempt = (directions: Direction[]): Promise<string | void> =>
        growFor(round, directions, this.policy, lane).catch(messageOf);
      if (await attempt(group)) {
        for (const direction of group) {
          const failure = await attempt([direction]);
          if (failure) owners.get(direction)!.failure = failure;
        }
      }
      report((done += group.length) / owners.size);
    });
  }

  /** Takes stock of a round. Gives nothing if the pair goes on, and otherwise its value or its failure. */
  private takeStock(trial: Trial): Entry | undefined {
    const { ids, directions, course } = trial;
    if (trial.failure !== undefined) return failed(trial, trial.failure);
    const effective_samples = directions.reduce((sum, { effectiveSamples }) => sum + effectiveSamples, 0);
    course.rounds.push({ ceiling: ceiling(directions), effective_samples });
    course.exhausted = directions.every(({ used, available }) => used === available);
    const next = this.policy.next(course);
    if (next === 'more') return undefined;
    try {
      const pair = unrefined(trial, next === 'drop' ? 'screened' : 'sampled');
      course.refinement = this.policy.refinement(course);
      const { model, analysis } = this.catalogue;
      trial.bound = model && new OddsBound(trial.images, model, analysis);
      const odds = trial.bound?.from({ value: pair.log_coherence_ratio, ceiling: pair.log_coherence_ratio_ceiling });
      return { ids, course, pair: { ...pair, ...(odds && boundKeys(odds)) } };
    } catch (error) {
      return failed(trial, messageOf(error));
    }
  }

  /** One more round for pairs whose odds could matter, though their ln C cannot. It settles nearly all of them. */
  private async screenUnderLenses(screened: Sampled[]): Promise<void> {
    const again = screened.map(({ trial }) => ({ ...trial, ...trial.bound!.underLenses() }));
    await this.grow(again, 0, () => {});
    screened.forEach(({ pair }, i) => {
      const odds = again[i].failure === undefined && again[i].odds();
      if (odds) Object.assign(pair, boundKeys(odds));
    });
  }

  /** `report` is told what share of the work is done. */
  async run(pairs: CatalogEvent[][], report: (share: number) => void): Promise<void> {
    const load = (event: CatalogEvent): PreparedEvent =>
      this.prepared.get(event) ?? loadPrepared(this.catalogue.out, event);
    const prepared = (this.prepared = new Map([...new Set(pairs.flat())].map((event) => [event, load(event)])));
    let trials = new Array<Trial>(pairs.length);
    await this.lanes.each([...pairs.entries()], async ([index, [a, b]], lane) => {
      const own = [prepared.get(a)!, prepared.get(b)!];
      const matched = await matchImages(
        own,
        this.catalogue.preparation,
        lane,
        keptVersions(this.catalogue.out, [a, b]),
      ).catch(messageOf);
      const trial: Trial = {
        ids: [a.id, b.id],
        images: own,
        directions: [],
        course: {
          rounds: [],
          exhausted: false,
          ...(own.some(({ consistent }) => consistent === false) && { unrefinable: true }),
        },
      };
      trials[index] =
        typeof matched === 'string'
          ? { ...trial, failure: matched }
          : { ...trial, images: matched, directions: directionsOf(matched, 0, this.policy, lane) };
    });

    const [chosen, rough]: Sampled[][] = [[], []];
    for (let round = 0, before = 0; trials.length > 0; round++) {
      const span = round === 0 ? FIRST_ROUND_SHARE : (ROUNDS_SHARE - before) / 2;
      await this.grow(trials, round, (share) => report(before + span * share));
      before += span;
      const [finished, going] = [[] as Entry[], [] as Trial[]];
      // This is all JavaScript, so it takes one lane, and lets the others go on between its pairs.
      await this.lanes.each([trials], async (all) => {
        for (const trial of all) {
          const entry = this.takeStock(trial);
          if (!entry) going.push(trial);
          else if ('pair' in entry && (trial.course.refinement !== undefined || this.policy.isCandidate(entry.pair)))
            chosen.push({ trial, pair: entry.pair });
          else if ('pair' in entry && couldMatter(entry.pair)) rough.push({ trial, pair: entry.pair });
          else finished.push(entry);
          await nextTurn();
        }
      });
      this.catalogue.journal.append(finished);
      trials = going;
    }

    let done = 0;
    chosen.sort((a, b) => b.pair.log_coherence_ratio - a.pair.log_coherence_ratio);
    await this.lanes.each(chosen, async (own, lane) => {
      const outcome = await this.finisher.finish(own, lane).catch((error) => failed(own.trial, messageOf(error)));
      if ('trial' in outcome) rough.push(outcome);
      else this.catalogue.journal.append([outcome]);
      report(ROUNDS_SHARE + ((REFINED_SHARE - ROUNDS_SHARE) * ++done) / chosen.length);
    });
    await this.finishRough(rough);
  }

  /** Pairs without joint samples, whose odds may yet need some. */
  private async finishRough(rough: Sampled[]): Promise<void> {
    const { journal } = this.catalogue;
    await this.screenUnderLenses(rough.filter(({ pair }) => pair.stage === 'screened' && couldMatter(pair)));
    const settled = rough.filter(({ pair }) => !couldMatter(pair));
    journal.append(settled.map(({ trial: { ids, course }, pair }) => ({ ids, course, pair })));
    await this.lanes.each(
      rough.filter(({ pair }) => couldMatter(pair)),
      async (own, lane) => {
        journal.append([
          await this.finisher.finishRough(own, lane).catch((error) => failed(own.trial, messageOf(error))),
        ]);
      },
    );
  }
}

/** Finishes every pair of these tiles that is not done: by default, that the journal lacks. */
export async function runTiles(
  tiles: readonly Tile[],
  catalogue: Catalogue,
  isDone: IsDone = catalogue.journal.has,
): Promise<void> {
  const { events, limits, analysis } = catalogue;
  const budget = planBudget(events, limits);
  const lanes = new Lanes(await Promise.all(budget.lanes.map((threads) => withThreads(analysis, threads))));
  const worker = new Worker(catalogue, lanes);
  const total = tiles.reduce((sum, tile) => sum + countPending(tile, isDone), 0);
  const progress = analysis.progress('Pairs', total);
  let done = 0;
  const runTile = async (tile: Tile): Promise<void> => {
    const pairs = [...pendingIn(tile, isDone)].map((pair) => byArrival(pair.map((index) => events[index])));
    let counted = 0;
    const report = (share: number): void => {
      done += Math.floor(share * pairs.length) - counted;
      counted = Math.floor(share * pairs.length);
      progress?.(done);
    };
    report(0);
    await worker.run(pairs, report);
    report(1);
  };
  const parts = tiles.flatMap((whole) => [...cut(whole, budget.side, isDone)]);
  await new Lanes([...Array(budget.tiles).keys()]).each(parts, (tile) =>
    runTile(tile).catch((error) => {
      lanes.stop(error);
      throw error;
    }),
  );
}
