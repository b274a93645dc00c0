/** What a run keeps of its events' data, for the page's pictures. */

export interface DetectorTrace {
  name: string;
  /** Whitened, cut to the signal's band, and in standard deviations of the noise. */
  data: number[];
  signal: number[];
  /** That band, in Hz. */
  band: [number, number];
  /** The optimal SNR of the signal. */
  snr: number;
  /** The loudest wavelet of data less signal in each cell, as an SNR: a row for each of `frequencies`, over the whole segment. */
  residual?: { frequencies: number[]; snrs: number[][] };
}

export interface EventTraces {
  name: string;
  /** In seconds from the trigger: the first and the last entry of each series, and the ends of the segment. */
  window: [number, number];
  segment: [number, number];
  detectors: DetectorTrace[];
}
