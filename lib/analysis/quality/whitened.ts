/** One detector's data over its noise curve. */
import type { ComplexArray } from '../../engine/engine.js';
import type { Event } from '../../event/event.js';
import type { DetectorData } from '../../model/detectors/segment.js';
import { quantiles } from '../../model/statistics/statistics.js';

/** Entry k is at frequency (firstBin + k) / duration. In noise that the curve describes, a tile's power has mean 1. */
export class Whitened {
  readonly real: Float64Array;
  readonly imag: Float64Array;
  /** 0 where a bin is left out, and then its value is 0 too. */
  readonly live: Uint8Array;

  /** `taper` is the seconds that the window tapers at each end. */
  constructor(
    readonly firstBin: number,
    readonly duration: number,
    readonly taper: number,
    readonly psd: Float64Array,
  ) {
    this.real = new Float64Array(psd.length);
    this.imag = new Float64Array(psd.length);
    this.live = new Uint8Array(psd.length);
  }

  /** The Tukey window's mean square. */
  get windowPower(): number {
    return 1 - (1.25 * this.taper) / this.duration;
  }

  copy(): Whitened {
    const copy = new Whitened(this.firstBin, this.duration, this.taper, this.psd);
    for (const part of ['real', 'imag', 'live'] as const) copy[part].set(this[part]);
    return copy;
  }

  less(other: Whitened): Whitened {
    const rest = this.copy();
    for (const part of ['real', 'imag'] as const)
      for (let k = 0; k < rest.live.length; k++) rest[part][k] -= other[part][k];
    return rest;
  }

  frequency(k: number): number {
    return (this.firstBin + k) / this.duration;
  }

  /** Summed over the bins from `first` up to `end`. */
  power(first = 0, end = this.live.length): number {
    const { real, imag } = this;
    let sum = 0;
    for (let k = first; k < end; k++) sum += real[k] * real[k] + imag[k] * imag[k];
    return sum;
  }

  /** Over the bins that are not left out, with the window's loss made good; and how many independent ones they are worth. */
  meanPower(): { power: number; count: number } {
    let bins = this.live.length;
    for (let k = this.live.indexOf(0); k >= 0; k = this.live.indexOf(0, k + 1)) bins--;
    return { power: this.power() / Math.max(1, bins) / this.windowPower, count: bins * this.windowPower };
  }
}

/** bilby_pipe's and `inject`'s, for an event that was built in memory and so has no settings. */
const USUAL_ROLL_OFF = 0.4;
/** A curve this far above its lower quartile marks a notch: the likelihood gives it no weight, whatever the data hold. */
const NOTCH = 1e3;

/** Writes the values over the root of the curve into `data`. */
function divide(data: Whitened, real: Float64Array, imag: Float64Array, scale: number, notch: number): void {
  const { psd } = data;
  for (let k = 0; k < psd.length; k++) {
    const weight = psd[k] < notch ? Math.sqrt(scale / psd[k]) : 0;
    data.real[k] = weight * real[k];
    data.imag[k] = weight * imag[k];
    data.live[k] = weight > 0 ? 1 : 0;
  }
}

/** `values` are on the detector's frequencies; by default they are its data. */
export function whiten(
  { segment, settings }: Event,
  detector: DetectorData,
  values: ComplexArray = detector,
): Whitened {
  const { firstBin, psd } = detector;
  const taper = Math.min(settings?.tukeyRollOff ?? USUAL_ROLL_OFF, segment.duration / 2);
  const data = new Whitened(firstBin, segment.duration, taper, psd);
  // The old window factor is a convention of the likelihood, and no fault of the curve.
  const scale = (2 / segment.duration) * (settings?.windowFactor ? data.windowPower : 1);
  const some = Array.from({ length: 128 }, (_, i) => psd[Math.floor((i * psd.length) / 128)]).filter(Number.isFinite);
  divide(data, values.real, values.imag, scale, NOTCH * quantiles(some, [0.25])[0]);
  return data;
}

/** By how many standard deviations the mean of `count` exponential values is above 1: the root of the likelihood ratio. */
export const deviations = (mean: number, count: number): number =>
  Math.sign(mean - 1) * Math.sqrt(2 * count * Math.max(0, mean - 1 - Math.log(mean)));

/** A tolerance counts as passed at this many standard deviations. */
export const SURE = 3.5;
