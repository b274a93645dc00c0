/**
 * The exact form needs each event's lensed posterior, with its Morse factor, and p(d | lensed) / p(d | unlensed). A type II
 * image is a type I image with the orbital phase moved by pi / 4, but for the higher harmonics; so the two usually agree.
 */
import { InputError } from '../../model/errors.js';
import { turnsFreely } from '../../model/priors/distribution.js';
import { evenly, rowCount, selectRows, type Samples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { effectiveSize, logMeanExp, normalise } from '../../model/statistics/statistics.js';
import { doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import type { Goal } from '../options.js';
import { alone, ifSampleable } from '../sampler/problem.js';
import { bayesFactorOf, posteriorOf, samplerDoubts } from '../sampler/run.js';
import type { SamplerResult } from '../sampler/result.js';
import { sample } from '../sampler/sampler.js';
import { likelihoodsOf, probesOf, sizeOfChange } from '../verify/probes.js';
import type { Preparation } from './options.js';
import type { PreparedEvent } from './prepared.js';

/** With fewer effective samples of types I and III than this, the unlensed evidence needs a run of its own. */
const ENOUGH_UNLENSED = 100;
const LEAST_SIZE = 1000;
/**
 * The Morse factors that a lensed posterior is made with. Whatever the prior of the first image's, a later one can have
 * any; and where the prior does not let one factor stand for another, all four must be there.
 */
const THREE_TYPES = [1 / 3, 1 / 3, 1 / 3];
const FOUR_FACTORS = [1 / 4, 1 / 4, 1 / 4, 1 / 4];

/** p(d | lensed) / p(d | unlensed) from the share of a lensed posterior that is not type II, if that is well measured. */
function ratioFromShares(
  { samples, logWeights }: PreparedEvent,
  size: number,
  morseFactor: readonly number[],
  analysis: Analysis,
): PreparedEvent['lensed'] {
  const share = normalise(logWeights).reduce((sum, weight, i) => sum + (samples.n_phase[i] === 0.5 ? 0 : weight), 0);
  if (share * size < ENOUGH_UNLENSED || !turnsFreely(analysis.prior.source)) return undefined;
  return {
    morseFactor,
    logRatio: Math.log((1 - morseFactor[1]) / share),
    logRatioError: Math.sqrt(Math.max(0, 1 - share) / (share * size)),
  };
}

async function rerun(
  prepared: PreparedEvent,
  firstMorse: readonly number[] | undefined,
  goal: Goal,
  analysis: Analysis,
): Promise<{ run: SamplerResult; doubts: PreparedEvent['doubts'] }> {
  const { name, segment } = prepared.event;
  const kind = firstMorse ? 'lensed' : 'unlensed';
  const settings = {
    goal,
    start: prepared,
    stage: `${name} as ${kind}`,
    stream: `${kind} ${segment.triggerTime}`,
  };
  const run = await sample(alone(prepared.event, firstMorse), settings, analysis);
  return { run, doubts: [...prepared.doubts, ...samplerDoubts(`its run as ${kind}`, run, name)] };
}

/** For a posterior that came with Morse factors, and whose `logBayesFactor` is so far that of its run. */
export async function withUnlensedEvidence(
  prepared: PreparedEvent,
  morseFactor: readonly number[],
  goal: Goal,
  analysis: Analysis,
): Promise<PreparedEvent> {
  // A run that allowed no type II image is an unlensed one.
  if (morseFactor[1] === 0 && turnsFreely(analysis.prior.source)) return prepared;
  const exact = morseFactor[1] > 0;
  const lensed = ratioFromShares(prepared, effectiveSize(prepared.logWeights), morseFactor, analysis);
  if (lensed) {
    const logBayesFactorError = Math.hypot(prepared.logBayesFactorError, lensed.logRatioError);
    return {
      ...prepared,
      exact,
      lensed,
      logBayesFactor: prepared.logBayesFactor - lensed.logRatio,
      logBayesFactorError,
    };
  }
  const { run, doubts } = await rerun(prepared, undefined, { ...goal, effectiveSamples: LEAST_SIZE }, analysis);
  return {
    ...prepared,
    exact,
    ...bayesFactorOf(run),
    lensed: {
      morseFactor,
      logRatio: prepared.logBayesFactor - run.logBayesFactor,
      logRatioError: Math.hypot(prepared.logBayesFactorError, run.error),
    },
    doubts,
  };
}

/** Turns a posterior into a lensed one that has every kind of image, by sampling onward from it. */
async function asLensed(prepared: PreparedEvent, goal: Goal, analysis: Analysis): Promise<PreparedEvent> {
  const free = turnsFreely(analysis.prior.source);
  if (free && prepared.lensed && prepared.lensed.morseFactor[1] < 1) return prepared;
  const morseFactor = free ? THREE_TYPES : FOUR_FACTORS;
  const effectiveSamples = Math.max(goal.effectiveSamples, LEAST_SIZE);
  const { run, doubts } = await rerun(prepared, morseFactor, { ...goal, effectiveSamples }, analysis);
  const made = { ...prepared, ...evenly(posteriorOf(run)), doubts };
  const lensed = ratioFromShares(made, run.effectiveSamples, morseFactor, analysis) ?? {
    morseFactor,
    logRatio: run.logBayesFactor - prepared.logBayesFactor,
    logRatioError: Math.hypot(run.error, prepared.logBayesFactorError),
  };
  return { ...made, lensed };
}

/** The samples as type II images with the same dominant harmonic, and the change in each one's ln L. */
async function asTypeII(
  { event }: PreparedEvent,
  samples: Samples,
  analysis: Analysis,
): Promise<{ twins: Samples; changes: Float64Array }> {
  const twins = {
    ...samples,
    phase: samples.phase.map((phase) => (phase + Math.PI / 4) % (2 * Math.PI)),
    n_phase: samples.phase.map((_, row) => (samples.n_phase?.[row] ?? 0) + 0.5),
  };
  const [before, after] = [await likelihoodsOf(event, samples, analysis), await likelihoodsOf(event, twins, analysis)];
  return { twins, changes: after.map((value, i) => value - before[i]) };
}

/** For an event whose type hardly matters: a third of its samples become type II, weighted by how well they then fit. */
export async function withImageTypes(prepared: PreparedEvent, analysis: Analysis): Promise<PreparedEvent> {
  const count = rowCount(prepared.samples);
  const rows = new Random(analysis.seed, 'types').permutation(count).slice(0, Math.ceil(count / 3));
  const { twins, changes } = await asTypeII(prepared, selectRows(prepared.samples, rows), analysis);
  const [phase, logWeights] = [prepared.samples.phase.slice(), prepared.logWeights.slice()];
  const n_phase = prepared.samples.n_phase?.slice() ?? new Float64Array(count);
  rows.forEach((row, i) => {
    [phase[row], n_phase[row]] = [twins.phase[i], twins.n_phase[i]];
    logWeights[row] += changes[i];
  });
  // The weights lose their mean and the ratio gains it, so that it brings no error of its own.
  const logRatio = logMeanExp(logWeights);
  return {
    ...prepared,
    samples: { ...prepared.samples, phase, n_phase },
    logWeights: logWeights.map((value) => value - logRatio),
    lensed: { morseFactor: [1 - rows.length / count, rows.length / count, 0], logRatio, logRatioError: 0 },
  };
}

/**
 * In ln L. The change in a typical sample's likelihood, were it a type II image, beyond which the form is unsafe. At 1.8, a
 * pair with a half-integer Morse difference can be off by 0.25.
 */
const UNSAFE_SPREAD = 1.5;
const LOUD_HARMONICS = 'its higher harmonics are loud enough for the image type to matter';

async function typeMatters(prepared: PreparedEvent, analysis: Analysis): Promise<boolean> {
  const { changes } = await asTypeII(prepared, probesOf(prepared, analysis), analysis);
  return sizeOfChange(changes) >= UNSAFE_SPREAD;
}

/** Decides whether the event calls for the exact form, and gives it a lensed posterior if it needs one. */
export async function settleForm(
  prepared: PreparedEvent,
  { form, goal }: Preparation,
  analysis: Analysis,
): Promise<PreparedEvent> {
  const { event, doubts } = prepared;
  // The low-latency form has a first image of type I, so it cannot follow a prior that prefers other types.
  const { morseFactor } = analysis.prior.lensing;
  const prefersTypes = morseFactor[0] < 1 && morseFactor.some((chance) => Math.abs(chance - 1 / 3) > 1e-9);
  if (prefersTypes && form === 'low-latency')
    throw new InputError("n_phase: the prior's image types need the exact form; leave out n_phase or --no-exact");
  if (form === 'exact' || prepared.exact || prefersTypes)
    return { ...(await asLensed(prepared, goal, analysis)), exact: true };
  // With the wrong likelihood, any change to a sample could look like loud harmonics.
  const unsafe = prepared.consistent !== false && (await typeMatters(prepared, analysis));
  const doubted = (cause: string): PreparedEvent['doubts'] =>
    unsafe
      ? [
          ...doubts,
          doubt(
            'low-latency-unsafe',
            `${LOUD_HARMONICS}, so the low-latency form may be off, but ${cause}`,
            event.name,
          ),
        ]
      : doubts;
  const exact = unsafe && form === 'as-needed';
  const settled = exact
    ? {
        ...prepared,
        exact,
        event: { ...event, notes: [...event.notes, `${LOUD_HARMONICS}, so the exact form is used`] },
      }
    : { ...prepared, doubts: doubted('--no-exact asks for it') };
  if (!exact && turnsFreely(analysis.prior.source)) return settled;
  return ifSampleable(
    () => asLensed(settled, goal, analysis),
    (cause) => ({ ...prepared, doubts: doubted(`the exact one is out of reach, as ${cause}`) }),
  );
}
