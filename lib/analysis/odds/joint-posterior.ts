/** Joint samples of a set of images, and the density of the lensing prior that they were made under. */
import type { Prior } from '../../event/prior.js';
import { laterMorse } from '../../model/lens/images.js';
import { turnsFreely } from '../../model/priors/distribution.js';
import type { Samples } from '../../model/source/parameters.js';
import type { DoubtCode } from '../../model/trust.js';
import { deepestShortfall, type CoherenceRatio } from '../pair/combine.js';

export interface JointPosterior {
  /** Under `prior`, like the samples. */
  ratio: CoherenceRatio;
  /** The highest that ln C could be. */
  ceiling: number;
  /** Equally weighted. */
  samples: Samples;
  triggerTimes: readonly number[];
  prior: Prior;
  /** The prior probabilities of the first image's Morse factor. */
  firstMorse: readonly number[];
}

/** Doubts after which ln C can be far too low. */
const STARVED: readonly DoubtCode[] = [
  'few-samples',
  'heavy-tail',
  'incomplete-direction',
  'directions-disagree',
  'missed-mode',
  'not-converged',
  'unreliable-input',
];

export const isStarved = ({ doubts }: CoherenceRatio): boolean => doubts.some(({ code }) => STARVED.includes(code));

/** For a result of which nothing else is known. A pair far below zero is of events whose ln B is at least as far above. */
export const ceilingOf = (ratio: CoherenceRatio): number =>
  ratio.log_coherence_ratio +
  (isStarved(ratio) ? deepestShortfall(-ratio.log_coherence_ratio) : 4 * ratio.log_coherence_ratio_error);

export const isObserved = (samples: Samples): boolean => 'luminosity_distance_2' in samples;

/** The lensing prior of a set of joint samples, in the units of `Brightness.density`. */
export class LensingDensity {
  private readonly observed: boolean;
  private readonly later: number[][];
  private readonly oneType: boolean;
  private readonly free: boolean;

  constructor(private readonly posterior: Pick<JointPosterior, 'prior' | 'firstMorse'> & { samples?: Samples }) {
    const { prior, firstMorse, samples } = posterior;
    this.observed = samples !== undefined && isObserved(samples);
    this.later = laterMorse(prior.lensing, this.observed ? 'observed' : 'relative');
    this.oneType = firstMorse.includes(1);
    this.free = turnsFreely(prior.source);
  }

  /**
   * Whether a sample's first image stands for one of this Morse factor. Where the prior has one type, as in the
   * low-latency form, it stands for all; and factors that differ by one are the same signal with psi turned.
   */
  private standsFor(sampled: number, wanted: number): boolean {
    return this.oneType || (this.free ? sampled % 1 === wanted % 1 : sampled === wanted);
  }

  /** Whether a sample with this first Morse factor and these differences is one of a lens's `type`. */
  matches(first: number, differences: readonly number[], type: readonly number[]): boolean {
    return this.standsFor(first, type[0]) && differences.every((step, i) => step === (type[i + 1] - type[0] + 2) % 2);
  }

  /** The prior probability of the samples that match `type`. */
  ofType(type: readonly number[]): number {
    const steps = type.slice(1).map((n) => (2 * (n - type[0]) + 4) % 4);
    return this.posterior.firstMorse.reduce((sum, chance, first) => {
      if (!this.standsFor(first / 2, type[0])) return sum;
      return sum + steps.reduce((product, step) => product * this.later[first][(first + step) % 4], chance);
    }, 0);
  }

  /** Per second of each delay, and per unit of each ln(relative magnification). */
  ofRatios(logRatios: readonly number[], firstDistance: number): number {
    const { source, lensing } = this.posterior.prior;
    const { geocent_time: time, luminosity_distance: distance } = source.factors;
    const [earliest, latest] = lensing.delayWindow;
    // An arrival is far narrower than any time prior, and near its middle.
    const perSecond = this.observed ? Math.exp(time.logDensity(time.quantile(0.5))) : 1 / (latest - earliest);
    return logRatios.reduce((product, logRatio) => {
      const value = this.observed ? firstDistance * Math.exp(logRatio / 2) : Math.exp(logRatio);
      const density = Math.exp((this.observed ? distance : lensing.relativeMagnification).logDensity(value));
      return product * perSecond * density * value * (this.observed ? 0.5 : 1);
    }, 1);
  }
}
