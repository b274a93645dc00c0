/** Conditioned data and waveform settings: all that the engine knows of an event. */
import type { Detector } from './registry.js';

export type { DetectorName } from './registry.js';

/** bilby's cubic-spline calibration model: independent Gaussian priors at nodes evenly spaced in log frequency. */
export interface CalibrationPrior {
  /** Frequencies of the first and the last node, in Hz. */
  minimumFrequency: number;
  maximumFrequency: number;
  /** One entry a node, for the columns `recalib_<IFO>_amplitude_<i>` and `recalib_<IFO>_phase_<i>`. */
  amplitudeMean: number[];
  amplitudeSigma: number[];
  phaseMean: number[];
  phaseSigma: number[];
}

/** One detector's data over its band. Entry k is at frequency (firstBin + k) / duration. */
export interface DetectorData extends Detector {
  firstBin: number;
  /** The windowed strain's Fourier transform, in 1/Hz, with time counted from the segment's start. */
  real: Float64Array;
  imag: Float64Array;
  /** The power spectral density that the likelihood divides by, any window factor included. Infinite in a notch. */
  psd: Float64Array;
  calibration?: CalibrationPrior;
}

export interface Segment {
  /** GPS time of the first sample. */
  startTime: number;
  /** In seconds. */
  duration: number;
  /** GPS time near the merger, on which time priors are centred. */
  triggerTime: number;
  detectors: DetectorData[];
}

export interface WaveformSettings {
  approximant: string;
  referenceFrequency: number;
  /** Where the model is told that the signal starts and ends, in Hz. */
  minimumFrequency: number;
  maximumFrequency: number;
  /** Under LAL's names, such as PhenomXHMReleaseVersion. */
  flags: Record<string, number>;
  /** (l, m) pairs, when not the model's own. */
  modes?: [number, number][];
}

/** ln L of noise alone, -<d, d> / 2, as bilby counts it. */
export function logNoiseEvidence(segment: Segment): number {
  let sum = 0;
  for (const { real, imag, psd } of segment.detectors) {
    for (let k = 0; k < psd.length; k++) sum += (real[k] ** 2 + imag[k] ** 2) / psd[k];
  }
  return (-2 * sum) / segment.duration;
}
