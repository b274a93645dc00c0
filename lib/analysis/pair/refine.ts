/**
 * Refinement: when too few of a posterior's samples count, make new ones with the joint likelihood. The sampler follows
 * a guide from both events' posteriors, or else starts from a direction's weighted samples. Its evidence over the single events' is ln C.
 */
import { sharedWaveform } from '../../event/waveform.js';
import { doubt, judge, type Judgement } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import type { Goal } from '../options.js';
import { guideFor, type Guide } from '../sampler/guide.js';
import { reachOf } from '../sampler/problem.js';
import type { SamplerResult, SamplerSettings } from '../sampler/result.js';
import { samplerDoubts } from '../sampler/run.js';
import { sample } from '../sampler/sampler.js';
import { agree, contradicts, isSound, ratioIn, type CoherenceRatio } from './combine.js';
import type { Direction, DirectionSummary } from './direction.js';
import type { Refining } from './options.js';
import type { PreparedEvent } from './prepared.js';

export interface RefinementSummary {
  /** The event of the direction that the run started from, or would have without a guide. */
  from: string;
  log_coherence_ratio: number;
  log_coherence_ratio_error: number;
  effective_samples: number;
  pareto_k: number;
  evaluations: number;
  converged: boolean;
}

export interface Refinement {
  ratio: CoherenceRatio;
  /** The main run, and then the check if there was one. */
  runs: RefinementSummary[];
  posterior: SamplerResult;
}

/** In ln C. A mode this much lower adds nothing. */
const NEGLIGIBLE = 5;
/** The run from the other direction only has to show a missed mode. */
const CHECK_GOAL = { effectiveSamples: 150, error: 0.1 };

/** `ratio` has only the doubts that new samples could lift. Gives whether to refine, and what the user should know of that decision. */
export function decide(
  ratio: CoherenceRatio,
  images: readonly PreparedEvent[],
  { when, floor }: Refining,
): { refine: boolean; warnings: string[] } {
  if (when === 'never' || (when === 'auto' && ratio.reliable)) return { refine: false, warnings: [] };
  if (when === 'auto' && ratio.log_coherence_ratio < floor) {
    return {
      refine: false,
      warnings: [`ln C is below the floor of ${floor} and was not refined: it is a rough value, and probably low`],
    };
  }
  // New samples are weighed by our likelihood of each event, and divided by the evidence in its file.
  const failed = images.flatMap(({ consistent, event }) => (consistent === false ? event.name : [])).join(' and ');
  if (!failed) return { refine: true, warnings: [] };
  return when === 'auto'
    ? {
        refine: false,
        warnings: [`not refined, because \`golum check\` fails for ${failed}; --refine always overrides this`],
      }
    : {
        refine: true,
        warnings: [`refined although \`golum check\` fails for ${failed}: ln C mixes two different likelihoods`],
      };
}

/** ln C from a run of the sampler on all the images together. */
export const ratioOfRun = (
  run: SamplerResult,
  images: readonly Pick<PreparedEvent, 'logBayesFactor' | 'logBayesFactorError'>[],
): Omit<CoherenceRatio, keyof Judgement> => ({
  log_coherence_ratio: images.reduce((value, image) => value - image.logBayesFactor, run.logBayesFactor),
  log_coherence_ratio_error: Math.hypot(run.error, ...images.map((image) => image.logBayesFactorError)),
  effective_samples: run.effectiveSamples,
});

interface Start {
  direction: Direction;
  summary?: DirectionSummary;
}

type Run = { run: SamplerResult; summary: RefinementSummary };

/** Asked after each batch, of ln C so far. True ends the run. */
export type GivesUp = (logRatio: number, effectiveSamples: number) => boolean;

/** A few weights can come out high by luck, but by e^x no more than once in e^x times. */
const [FEW_WEIGHTS, LUCK] = [10, 4];

function objects(direction: DirectionSummary, value: RefinementSummary): boolean {
  const gap = direction.log_coherence_ratio - value.log_coherence_ratio;
  if (direction.effective_samples < FEW_WEIGHTS) return gap > LUCK;
  return contradicts(direction, value) && (gap > 0 || !direction.as_noise);
}

class Refiner {
  /** `images` are all the images, in order of arrival. */
  constructor(
    private readonly images: readonly PreparedEvent[],
    private readonly goal: Goal,
    private readonly analysis: Analysis,
  ) {}

  private async from({ direction }: Start, more: Partial<SamplerSettings> = {}): Promise<Run> {
    const { images } = this;
    const events = images.map(({ event }) => event);
    const { name } = direction.from.event;
    const waveform = sharedWaveform(events, direction.from.event);
    const run = await sample(
      { events, waveform, ...direction.plan.priors, reach: reachOf(images) },
      {
        goal: this.goal,
        start: { samples: direction.usedSamples, logWeights: direction.logWeights },
        stage: `Refining from ${name}`,
        stream: `refine ${events.length} ${direction.plan.reverse}`,
        ...more,
      },
      this.analysis,
    );
    const { paretoShape: pareto_k, evaluations, converged } = run;
    return { run, summary: { from: name, ...ratioOfRun(run, images), pareto_k, evaluations, converged } };
  }

  /** A missed mode can only lower an evidence. So the second run gets its full length, and the higher is believed. */
  private async higherOf(main: Run, start: Start): Promise<[Run, Run]> {
    const second = await this.from(start);
    return second.run.converged && second.run.logBayesFactor > main.run.logBayesFactor
      ? [second, main]
      : [main, second];
  }

  /** The guide draws from both events' posteriors, so a second run is needed only if a direction contradicts the first. */
  async guided(starts: readonly Start[], guide: Guide, givesUp?: GivesUp): Promise<Refinement> {
    const offset = this.images.reduce((sum, { logBayesFactor }) => sum + logBayesFactor, 0);
    const main = await this.from(starts[0], {
      guide,
      stage: `Refining ${this.images.map(({ event }) => event.name).join(' and ')}`,
      givesUp: givesUp && ((found) => givesUp(found.logEvidence - offset, found.effectiveSamples)),
    });
    const against = ({ summary: value }: Run): Start | undefined =>
      starts.find(({ summary }) => summary && objects(summary, value));
    const objector = !main.run.abandoned && against(main);
    if (!objector) return concluded([main]);
    const runs = await this.higherOf(main, objector);
    return concluded(runs, against(runs[0])?.summary);
  }

  /** From the better direction. Its own value checks the result if it is sound, and otherwise a short run from the other does. */
  async unguided([best, other]: readonly Start[]): Promise<Refinement> {
    const main = await this.from(best);
    const sound = best.summary && isSound(best.summary) && !best.summary.as_noise ? best.summary : undefined;
    if (sound || !other) return concluded([main], sound && !agree(main.summary, sound) ? sound : undefined);
    const short = await this.from(other, { goal: { ...this.goal, ...CHECK_GOAL } });
    if (agree(main.summary, short.summary)) return concluded([main, short]);
    const [higher, check] = await this.higherOf(main, other);
    // A run that began in an event's account as noise and stayed there has not missed anything that the other should have.
    const stayedAsNoise =
      (check === main ? best : other).summary?.as_noise &&
      check.run.logBayesFactor < higher.run.logBayesFactor - NEGLIGIBLE;
    return concluded(
      [higher, check],
      agree(higher.summary, check.summary) || stayedAsNoise ? undefined : check.summary,
    );
  }
}

/** The first run is the result. `objector` is the run or the direction that contradicts it, if any does. */
function concluded(runs: readonly Run[], objector?: RefinementSummary | DirectionSummary): Refinement {
  const [main] = runs;
  const doubts = samplerDoubts('refinement', main.run);
  if (objector) {
    const [ours, theirs] = [main.summary, objector].map(({ log_coherence_ratio }) => log_coherence_ratio.toFixed(2));
    doubts.push(
      'evaluations' in objector
        ? doubt(
            'missed-mode',
            `refinement gives ln C = ${ours} from ${main.summary.from} but ${theirs} from ${objector.from}: the joint posterior has modes that one of them missed; try golum joint`,
          )
        : doubt(
            'directions-disagree',
            `refinement gives ln C = ${ours} but the samples of ${objector.from} gave ${theirs}: one has missed part of the posterior; try golum joint`,
          ),
    );
  }
  return {
    ratio: ratioIn({ ...main.summary, ...judge(doubts) }),
    runs: runs.map(({ summary }) => summary),
    posterior: main.run,
  };
}

/** Only a run that has a guide gives up. */
export async function refine(
  directions: readonly Start[],
  images: readonly PreparedEvent[],
  { goal, guided, givesUp }: Pick<Refining, 'goal' | 'guided'> & { givesUp?: GivesUp },
  analysis: Analysis,
): Promise<Refinement> {
  const starts = directions.toSorted(
    (a, b) => (b.summary?.effective_samples ?? 0) - (a.summary?.effective_samples ?? 0),
  );
  const [refiner, guide] = [new Refiner(images, goal, analysis), guided && (await guideFor(images, analysis))];
  return guide ? refiner.guided(starts, guide, givesUp) : refiner.unguided(starts);
}
