/**
 * The odds' numerator with the lenses inside the integral. Reweighting a finished set's samples starves whenever the lenses
 * prefer another Morse difference or magnification. So the quadrature is done again under a prior shaped like them, and
 * if that too has too few samples and the odds could matter, so is the sampler.
 */
import type { Prior } from '../../event/prior.js';
import { sharedWaveform } from '../../event/waveform.js';
import { onlyType, relativeNames } from '../../model/lens/images.js';
import { NEGLIGIBLE } from '../../model/odds.js';
import { evenly, type WeightedSamples } from '../../model/source/parameters.js';
import { median } from '../../model/statistics/statistics.js';
import { judge } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import type { Goal } from '../options.js';
import { ceiling } from '../pair/ceiling.js';
import { combine, shares } from '../pair/combine.js';
import { planDirections, pooledPosterior } from '../pair/conclude.js';
import type { Direction } from '../pair/direction.js';
import { growTogether } from '../pair/growth.js';
import { pairSettings } from '../pair/options.js';
import type { PreparedEvent } from '../pair/prepared.js';
import { ratioOfRun } from '../pair/refine.js';
import { guideFor } from '../sampler/guide.js';
import { ifSampleable, reachOf } from '../sampler/problem.js';
import { samplerDoubts } from '../sampler/run.js';
import { sample } from '../sampler/sampler.js';
import { lensShaped, spinShaped } from './guide.js';
import { ceilingOf, type JointPosterior } from './joint-posterior.js';
import type { Lensing, Outlook } from './lensed-rate.js';
import { better, weigh, type Lensed, type Weighed } from './lensed.js';

/** How hard to try. */
export interface OddsEffort {
  /** Effective samples that are enough. */
  effectiveSamples: number;
  /** In ln(odds). A set that cannot reach it gets only a first round of samples. */
  floor: number;
  /** The most of each event's samples that the quadrature takes. All by default. */
  samples?: number;
  /** Of refinement. Without one there is none. */
  goal?: Goal;
}

export interface Integration {
  images: readonly PreparedEvent[];
  lensing: Lensing;
  effort: OddsEffort;
  /** ln of the odds' denominator. */
  unrelated: number;
  analysis: Analysis;
}

export type Integral = Weighed & { refined?: true };

const FIRST_ROUND = 512;
const DRAWS = 1000;
const SETTINGS = pairSettings({});

/** Both directions, in the relative parameters, whatever those of the pair's own ln C. */
export const directionsUnder = (
  prior: Prior,
  images: readonly PreparedEvent[],
  draws: number,
  analysis: Analysis,
): Direction[] => planDirections(images, { ...SETTINGS, posteriorSamples: draws }, { ...analysis, prior });

const isSettled = (found: Lensed, { effort, unrelated }: Integration): boolean =>
  (found.sound && found.effectiveSamples >= effort.effectiveSamples) || found.ceiling - unrelated < effort.floor;

const triggersOf = (images: readonly PreparedEvent[]): number[] => images.map(({ event }) => event.segment.triggerTime);

/** Gives also the samples from which a refinement would start. */
async function byQuadrature(
  task: Integration,
  prior: Prior,
  outlook: Outlook,
  found: Integral | undefined,
): Promise<[Integral | undefined, WeightedSamples?]> {
  const { images, lensing, analysis } = task;
  const all = directionsUnder(prior, images, DRAWS, analysis);
  const most = task.effort.samples ?? Infinity;
  for (let count = FIRST_ROUND; ; count *= 4) {
    for (const direction of all) await growTogether([direction], Math.min(count, most), FIRST_ROUND, analysis);
    const exhausted = all.every(({ used, available }) => used === Math.min(available, most));
    const directions = all.filter(({ hasWeight }) => hasWeight);
    if (directions.length === 0 && exhausted) return [found];
    if (directions.length === 0) continue;
    const summaries = directions.map((direction) => direction.summary());
    const [ratio, weights] = [combine(summaries), shares(summaries)];
    const posterior = {
      ratio,
      ceiling: ratio.reliable ? ceilingOf(ratio) : ceiling(all),
      samples: pooledPosterior(directions, weights, DRAWS, analysis.seed),
      triggerTimes: triggersOf(images),
      prior,
      firstMorse: all[0].plan.priors.firstMorse,
    };
    const best = better(found, weigh(posterior, lensing, outlook));
    if (!exhausted && !isSettled(best, task)) continue;
    const { usedSamples: samples, logWeights } = directions[weights.indexOf(Math.max(...weights))];
    return [best, { samples, logWeights }];
  }
}

async function bySampler(
  { images, lensing, analysis }: Integration,
  guide: Pick<JointPosterior, 'prior' | 'firstMorse'>,
  settings: { goal: Goal; start: WeightedSamples },
  outlook: Outlook,
): Promise<Integral> {
  const prior = spinShaped(guide.prior, lensing.population[0]);
  const events = images.map(({ event }) => event);
  const run = await sample(
    {
      events,
      waveform: sharedWaveform(events),
      parameters: 'relative',
      firstMorse: guide.firstMorse,
      reach: reachOf(images),
    },
    { ...settings, guide: await guideFor(images, analysis), stage: 'Refining the odds', stream: 'odds' },
    { ...analysis, prior },
  );
  const ratio = { ...ratioOfRun(run, images), ...judge(samplerDoubts('the refinement of the odds', run)) };
  const samples = run.draw(Math.max(DRAWS, Math.round(2 * run.effectiveSamples)));
  const posterior = { ...guide, prior, ratio, ceiling: ceilingOf(ratio), samples, triggerTimes: triggersOf(images) };
  return { ...weigh(posterior, lensing, outlook), refined: true };
}

/**
 * `own` is from the set's own samples, if it has any. `quadrature` is false where the events' posteriors are not of the
 * form that those samples have.
 */
export async function integrate(
  task: Integration,
  outlook: Outlook,
  own: Weighed | undefined,
  quadrature: boolean,
): Promise<Integral | undefined> {
  const { images, effort, analysis } = task;
  // A value that cannot matter is still worth one round of samples, where a ceiling is all that there is.
  const done = own && (own.sound ? isSettled(own, task) : own.ceiling - task.unrelated < NEGLIGIBLE);
  if (outlook.cells.length === 0 || done) return own;
  const samples = own?.posterior.samples;
  const logRatios = samples && images.slice(1).map((_, i) => Math.log(median(samples[relativeNames(i + 1)[0]])));
  const prior = lensShaped(analysis.prior, outlook, logRatios);
  const [found, start = samples && evenly(samples)] = quadrature
    ? await byQuadrature(task, prior, outlook, own)
    : [own];
  // New samples would be weighed by our likelihood, and divided by an evidence of another.
  const allowed = effort.goal && start && images.every(({ consistent }) => consistent !== false);
  if (!found || !allowed || isSettled(found, task)) return found;

  const firstMorse = found.posterior.firstMorse.includes(1) ? onlyType('I') : prior.lensing.morseFactor;
  const refined = await ifSampleable(
    () => bySampler(task, { prior, firstMorse }, { goal: effort.goal!, start }, outlook),
    () => found,
  );
  // Starved samples fall short. If they came out far higher, the sampler has missed a mode.
  const missed = found.logValue - refined.logValue > 0.1 + 4 * Math.hypot(found.error, refined.error);
  return missed ? found : better(found, refined);
}
