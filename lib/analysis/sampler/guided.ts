/**
 * Importance sampling of a pair from its guide. Every batch counts, so a few dozen draws already bound the evidence. Where
 * the guide is poor, part of each later batch comes from mixtures fitted to the draws so far.
 */
import { drawGuided, fitProposal, type Proposal } from '../../engine/proposals.js';
import { concatenate, joinRows, pick, type WeightedSamples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { HEAVY_TAIL, paretoShape } from '../../model/statistics/statistics.js';
import type { Analysis } from '../analysis.js';
import { traceBatch, type Batch, type Evaluator } from './batch.js';
import { efficiency, pooledByWorth, type Evidence } from './evidence.js';
import type { Guide } from './guide.js';
import { resultOf, shortfallOf, type Ending, type SamplerResult, type SamplerSettings } from './result.js';

const [SMALLEST_BATCH, LARGEST_BATCH] = [64, 4000];
/** A batch is at most this share of those before it, so that a run neither passes its goal by much nor learns too late. */
const GROWTH = 0.7;
/** A guide with fewer effective samples for each draw than this, after so many draws, is helped by fitted mixtures. */
const [EFFICIENT, ENOUGH_TO_LEARN] = [0.25, 300];
/** Each of the two mixtures' share of a batch; and what a draw of such a batch is taken to be worth, beside one of the guide alone. */
const [LEARNT_SHARE, LEARNT_WORTH] = [0.3, 2];
/** With fewer than this after so many, the adaptive sampler takes over, as it also fits the sky and can try harder there. */
const [HOPELESS, FAIR_TRIAL] = [0.04, 6000];

/** One mixture for the posterior, and one for where the heavy weights are. */
async function learn({ batches, logWeights }: Evidence, { native }: Analysis, random: Random): Promise<Proposal> {
  const points = batches[0].points.map((_, i) => concatenate(batches.map((batch) => batch.points[i])));
  const settings = { points, perComponent: 40, mostComponents: 16, freedom: 16 };
  const [bulk] = await fitProposal(native, { ...settings, leastSize: 70, logWeights }, random);
  const squared = logWeights.map((weight) => 2 * weight);
  const [heavy] = await fitProposal(native, { ...settings, leastSize: 50, logWeights: squared }, random);
  return [bulk, heavy].map((part) => ({ ...part, share: LEARNT_SHARE }));
}

/** The draws with a weight, as the start of an adaptive run. */
function startFrom({ batches, logWeights }: Evidence, evaluator: Evaluator): WeightedSamples {
  const weighty = (values: Float64Array): Uint32Array =>
    Uint32Array.from(values.keys()).filter((row) => values[row] > -Infinity);
  const samples = joinRows(batches.map((batch) => evaluator.samples(batch, weighty(batch.logPosterior))));
  return { samples, logWeights: pick(logWeights, weighty(logWeights)) };
}

/** Gives the result, or else where the adaptive sampler should start, if there is anywhere. */
export async function sampleGuided(
  evaluator: Evaluator,
  guide: Guide,
  { goal, givesUp, stage, stream }: SamplerSettings,
  analysis: Analysis,
): Promise<SamplerResult | { start?: WeightedSamples; evaluations: number }> {
  const [batches, worth]: [Batch[], number[]] = [[], []];
  let learnt: Proposal = [];
  let size = givesUp ? SMALLEST_BATCH : Math.min(4 * SMALLEST_BATCH, Math.floor(goal.evaluations / 2));
  for (let evaluations = 0, needed = goal.effectiveSamples / EFFICIENT; ;) {
    const random = new Random(analysis.seed, stream, 'guided', batches.length);
    const progress = analysis.progress(stage, Math.ceil(evaluations + Math.max(size, needed)), evaluations);
    const drawn = await drawGuided(analysis.native, { ...guide.source, learnt }, size, random);
    batches.push(await evaluator.weigh(drawn, { maps: guide.maps }, 0, random, progress));
    traceBatch(stage, 'from the guide', batches.at(-1)!);
    evaluations += size;
    worth.push(size * (learnt.length > 0 ? LEARNT_WORTH : 1));
    if (!batches[0].logPosterior.some(Number.isFinite)) return { evaluations };

    // A batch may go only if the mixtures that were fitted to it have taken its place.
    const found = pooledByWorth(batches, worth, learnt.length > 0 ? Infinity : 0);
    const end = (ending: Ending): SamplerResult =>
      resultOf(found, ending, evaluations, evaluator, () => new Random(analysis.seed, stream, 'posterior'));
    const shortfall = shortfallOf(found, goal);
    if (shortfall <= 0 && (paretoShape(found.logWeights) ?? 1) < HEAVY_TAIL) return end('converged');
    if (givesUp?.(found)) return end('abandoned');
    const left = goal.evaluations - evaluations;
    if (left < SMALLEST_BATCH) return end('exhausted');

    const [overall, recent] = [found.effectiveSamples / found.logWeights.length, efficiency(batches.at(-1)!)];
    if (evaluations >= FAIR_TRIAL && Math.max(overall, recent) < HOPELESS && left > FAIR_TRIAL)
      return { start: startFrom(found, evaluator), evaluations };
    // A heavy tail gets half as many draws again to show itself.
    needed = shortfall > 0 ? (1.05 * shortfall) / Math.max(overall, Math.min(recent, EFFICIENT)) : evaluations / 2;
    if (evaluations >= ENOUGH_TO_LEARN && (learnt.length > 0 || overall < EFFICIENT))
      learnt = await learn(pooledByWorth(batches, worth, 0), analysis, random);
    size = Math.ceil(
      Math.min(
        Math.max(needed, SMALLEST_BATCH),
        Math.max(2 * SMALLEST_BATCH, GROWTH * evaluations),
        LARGEST_BATCH,
        left,
      ),
    );
  }
}
