/**
 * A posterior and its evidence, taken on trust no further than we can recompute them. A short run of the sampler, started
 * from the samples, gives an evidence and a posterior of our own under the common prior. An evidence that disagrees gives
 * way to ours, and samples that do are replaced by new ones from the strain.
 */
import type { Event, Posterior } from '../../event/event.js';
import { reweight, type Reweighting } from '../../event/reweight.js';
import { InputError } from '../../model/errors.js';
import { evenly, rowCount, selectRows, type Samples, type WeightedSamples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { effectiveSize, resample } from '../../model/statistics/statistics.js';
import { doubt, type Doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import type { Goal } from '../options.js';
import { alone, ifSampleable } from '../sampler/problem.js';
import { bayesFactorOf, posteriorOf, samplerDoubts } from '../sampler/run.js';
import type { SamplerResult } from '../sampler/result.js';
import { sample } from '../sampler/sampler.js';
import { comparePosteriors, type Comparison } from './compare.js';
import { likelihoodsOf } from './probes.js';
import { checkLikelihoods, failsByItsTail } from './stored-likelihoods.js';

/** Under the common prior. The evidence is against noise, and of a lensed image if the posterior has Morse factors. */
export interface Verified extends WeightedSamples {
  /** With what was found among its notes. */
  event: Event;
  logBayesFactor: number;
  logBayesFactorError: number;
  /** Whether we reproduce the stored likelihoods. Undefined if there are none. */
  consistent?: boolean;
  warnings: string[];
  doubts: Doubt[];
}

const QUICK_CHECK_SAMPLES = 32;
/** Enough to tell a tail of 2% from the rare sample that any two codes for a waveform disagree on. */
const TAIL_CHECK_SAMPLES = 500;
/** Enough to test an evidence, to replace one, and to replace a posterior. */
const TEST_GOAL = { effectiveSamples: 250, error: 0.065 };
const ESTIMATE_GOAL = { effectiveSamples: 1500, error: 0.025 };
const FRESH_GOAL = { effectiveSamples: 5000, error: 0.05 };
/** A stored evidence with a larger error than this gives way to ours even if it agrees. */
const ROUGH = 0.1;
/** Below this ln B, noise anywhere in the common prior holds a share of the evidence that a narrower run has not seen. */
const FAINT = 7;
/** The share of our posterior that may lie outside the run's prior. */
const UNCOVERED = 0.02;
const FEWEST_TO_START = 100;

/** Posteriors that this process has made itself, with the event as it then was. */
const ownWork = new WeakMap<Samples, string>();
const fingerprint = ({ segment, waveform, posterior }: Event): string =>
  JSON.stringify([segment.triggerTime, waveform, posterior?.logBayesFactor, posterior?.priors]);

/** Spares the event's posterior a second run, for as long as it stays in memory unchanged. */
export const vouchFor = (event: Event): unknown => ownWork.set(event.posterior!.samples, fingerprint(event));

const shown = (value: number, error = 0): string => `${value.toFixed(2)}${error > 0 ? ` ± ${error.toFixed(2)}` : ''}`;

/** More would sharpen neither a first proposal nor a comparison. */
const ENOUGH_SAMPLES = 3000;
const ENOUGH_LIKELIHOODS = 500;

function thinned({ samples, logWeights }: WeightedSamples, size: number, { seed }: Analysis): WeightedSamples {
  if (effectiveSize(logWeights) <= size) return { samples, logWeights };
  const rows = resample(logWeights, size, new Random(seed, 'verify'));
  return { samples: selectRows(samples, rows), logWeights: new Float64Array(rows.length) };
}

/** One way to read the file's samples. */
interface Reading extends Reweighting, WeightedSamples {
  posterior: Posterior;
}

class Verification {
  private readonly notes: string[] = [];

  constructor(
    private readonly event: Event,
    private readonly consistent: boolean | undefined,
    private readonly evaluations: number,
    private readonly analysis: Analysis,
  ) {}

  private read(posterior: Posterior | undefined): Reading {
    const reweighting = reweight({ ...this.event, posterior }, this.analysis.prior.source);
    return { posterior: posterior!, samples: posterior!.samples, ...reweighting };
  }

  private sample(purpose: string, goal: Omit<Goal, 'evaluations'>, start?: WeightedSamples): Promise<SamplerResult> {
    const { name, posterior, segment } = this.event;
    const settings = {
      stage: `${purpose} ${name}`,
      goal: { ...goal, evaluations: this.evaluations },
      start: start && thinned(start, ENOUGH_SAMPLES, this.analysis),
      atOnce: goal === TEST_GOAL,
      stream: `${purpose} ${segment.triggerTime}`,
    };
    return sample(alone(this.event, posterior!.morseFactor), settings, this.analysis);
  }

  private result(found: Omit<Verified, 'event' | 'consistent'>): Verified {
    const { samples, logWeights, logBayesFactor, logBayesFactorError, warnings, doubts } = found;
    const event = { ...this.event, notes: [...this.event.notes, ...this.notes] };
    return {
      event,
      samples,
      logWeights,
      logBayesFactor,
      logBayesFactorError,
      consistent: this.consistent,
      warnings,
      doubts,
    };
  }

  /** The file's word, for want of better. */
  private asStored(reading: Reading, doubts: readonly Doubt[]): Verified {
    const { logBayesFactor, cuts, posterior } = reading;
    if (logBayesFactor === undefined) {
      throw new InputError(
        `${posterior.file}: the file has no evidence, and we cannot estimate it: ${doubts[0].message}`,
      );
    }
    const edges = cuts.map((cut) =>
      doubt('prior-edge', `${cut}, so part of it is missing; run \`golum infer\``, this.event.name),
    );
    return this.result({ ...reading, logBayesFactor, doubts: [...doubts, ...edges] });
  }

  private async afresh(reason: string, reading: Reading): Promise<Verified> {
    let run = await this.sample('Sampling', FRESH_GOAL);
    // A run from the prior can miss the very mode that the file's samples show.
    const witness = await this.sample('Testing', TEST_GOAL, reading);
    if (witness.logBayesFactor - run.logBayesFactor > 4 * Math.hypot(witness.error, run.error))
      run = await this.sample('Resampling', FRESH_GOAL, reading);
    this.notes.push(`${reason}, so it was sampled afresh from the strain`);
    const samples = posteriorOf(run);
    if (!this.event.posterior!.morseFactor) delete samples.n_phase;
    return this.result({
      ...evenly(samples),
      ...bayesFactorOf(run),
      warnings: [],
      doubts: samplerDoubts('its new run', run, this.event.name),
    });
  }

  private async withEvidence(reading: Reading, test: SamplerResult): Promise<Verified> {
    const { logBayesFactor: stored, logBayesFactorError: error, posterior } = reading;
    const agrees = (run: SamplerResult, errors: number): boolean =>
      Math.abs(run.logBayesFactor - stored!) < errors * Math.hypot(run.error, error);
    const usable = stored !== undefined && Boolean(posterior.logBayesFactorError) && error < ROUGH;
    if (usable && test.converged && agrees(test, 2.5))
      return this.result({ ...reading, logBayesFactor: stored, doubts: [] });

    const run = await this.sample('Weighing', ESTIMATE_GOAL, reading);
    const doubts = samplerDoubts('the estimate of its evidence', run, this.event.name);
    if (stored !== undefined && (!run.converged || (usable && agrees(run, 3))))
      return this.result({ ...reading, logBayesFactor: stored, doubts });
    const fault =
      stored === undefined
        ? 'the file has no evidence'
        : `the stored evidence gives ln B = ${shown(stored, posterior.logBayesFactorError && error)} under the common prior, which ` +
          (agrees(run, 3) ? 'is less sure than ours' : 'the samples and the strain do not bear out');
    this.notes.push(`${fault}; our own estimate, ${shown(run.logBayesFactor, run.error)}, is used`);
    return this.result({ ...reading, ...bayesFactorOf(run), doubts });
  }

  /** Without stored likelihoods, ours at a few of the samples are all that shows them to be of other settings. */
  private async compare(reading: Reading, ours: Samples): Promise<Comparison> {
    const stored = reading.posterior.logLikelihoodRatios;
    const samples = { ...reading.samples, ...(stored && { log_likelihood: stored }) };
    const comparison = comparePosteriors(thinned({ ...reading, samples }, ENOUGH_SAMPLES, this.analysis), ours);
    if (stored || comparison.differing) return comparison;
    const few = thinned(reading, ENOUGH_LIKELIHOODS, this.analysis);
    const log_likelihood = await likelihoodsOf(this.event, few.samples, this.analysis);
    const { differing } = comparePosteriors({ ...few, samples: { ...few.samples, log_likelihood } }, ours);
    return { ...comparison, differing };
  }

  private async examine(readings: Reading[]): Promise<Verified> {
    const [first, last] = [readings[0], readings.at(-1)!];
    if (first.cuts.length > 0) return this.afresh(first.cuts[0], last);
    const faint = (logBayesFactor: number): boolean => logBayesFactor < FAINT && first.narrower;
    const vouched = this.consistent && ownWork.get(first.samples) === fingerprint(this.event);
    if (vouched && !faint(first.logBayesFactor!)) return this.asStored(first, []);

    const test = await this.sample('Testing', TEST_GOAL, rowCount(first.samples) < FEWEST_TO_START ? last : first);
    if (faint(test.logBayesFactor))
      return this.afresh("the event is faint and its run's prior is narrower than the common one", last);
    const ours = posteriorOf(test);
    const uncovered = first.shareOutside(ours);
    if (uncovered > UNCOVERED)
      return this.afresh(`${Math.round(100 * uncovered)}% of the posterior lies outside its run's prior`, last);

    ours.log_likelihood = await likelihoodsOf(this.event, ours, this.analysis);
    const comparisons = [];
    for (const reading of readings) comparisons.push({ reading, ...(await this.compare(reading, ours)) });
    const [{ reading, differing }] = comparisons.sort((a, b) => a.distance - b.distance);
    if (differing && test.converged)
      return this.afresh(
        `the samples are not the posterior of these data and settings under the prior on record (they differ in ${differing})`,
        reading,
      );
    if (readings.length > 1) {
      const [kept, all] = readings.map(({ samples }) => rowCount(samples));
      this.notes.push(
        reading === first
          ? `the samples have weights, so ${kept} of ${all} are kept by rejection`
          : 'the samples have a column of weights that was already applied, so it is passed over',
      );
    }
    return this.withEvidence(reading, test);
  }

  async run(mismatch: Doubt[]): Promise<Verified> {
    const { name, posterior } = this.event;
    const reading = this.read(posterior);
    const inherited = (posterior!.doubts ?? []).map((found) => ({ ...found, event: name }));
    // Neither is ours to mend: the settings or the run's limits were the user's choice.
    if (mismatch.length > 0 || posterior!.unconverged) return this.asStored(reading, [...mismatch, ...inherited]);
    const readings = [reading, ...(posterior!.unweighted ? [this.read(posterior!.unweighted)] : [])];
    const verified = await ifSampleable(
      () => this.examine(readings),
      (cause) =>
        this.asStored(reading, [
          doubt('unverified-evidence', `its samples and evidence could not be tested, as ${cause}`, name),
        ]),
    );
    return { ...verified, doubts: [...verified.doubts, ...inherited] };
  }
}

/** `evaluations` is the most waveforms that one run of the sampler may make. */
export async function verifyPosterior(loaded: Event, evaluations: number, analysis: Analysis): Promise<Verified> {
  const quick = await checkLikelihoods(loaded, QUICK_CHECK_SAMPLES, analysis);
  const {
    event,
    checked,
    doubts: mismatch,
  } = failsByItsTail(quick.checked) ? await checkLikelihoods(loaded, TAIL_CHECK_SAMPLES, analysis) : quick;
  return new Verification(event, checked?.consistent, evaluations, analysis).run(mismatch);
}
