/** The best of a posterior's signals, as each detector records it. */
import { logLikelihoodRatios, type ComplexArray, type Polarisations } from '../../engine/engine.js';
import { frequenciesOf, lowestBin, project } from '../../engine/projection.js';
import type { Event } from '../../event/event.js';
import { geometryOf } from '../../model/detectors/registry.js';
import type { DetectorData } from '../../model/detectors/segment.js';
import { rowCount, selectRows, type Samples } from '../../model/source/parameters.js';
import type { Analysis } from '../analysis.js';
import type { DetectorFit } from './imbalance.js';

/** The best of this many draws from a posterior leaves about SNR 3 of the signal, however loud that is. */
const TRIED = 12;

/** The row that is likeliest by the posterior's own account, and others spread through it in case that account is wrong. */
export function rowsToTry(samples: Samples, tried = TRIED): number[] {
  const [count, stated] = [rowCount(samples), samples.log_likelihood];
  let best = 0;
  for (let row = 1; stated && row < count; row++) if (stated[row] > stated[best]) best = row;
  const spread = Array.from({ length: tried - 1 }, (_, i) => Math.floor(((i + 0.5) * count) / (tried - 1)));
  return [...new Set([best, ...spread])];
}

export interface BestSignal {
  /** One row. */
  sample: Samples;
  /** For each detector, on its own frequencies. */
  signals: ComplexArray[];
  fits: DetectorFit[];
}

/** Only detectors' ratios matter, and every few bins give them. */
const SPARSE = 4;

function sensitivityOf({ psd }: DetectorData, { plus, cross }: Polarisations, offset: number): number {
  let sum = 0;
  for (let k = 0, at = offset; k < psd.length; k += SPARSE, at += SPARSE)
    sum += (plus.real[at] ** 2 + plus.imag[at] ** 2 + cross.real[at] ** 2 + cross.imag[at] ** 2) / psd[k];
  return sum;
}

/** Undefined if no sample that was tried has a waveform. */
export async function bestSignal(
  { segment, waveform }: Event,
  samples: Samples,
  { native }: Analysis,
): Promise<BestSignal | undefined> {
  if (rowCount(samples) === 0) return undefined;
  const tried = selectRows(samples, rowsToTry(samples));
  const overlaps = await native.overlaps(waveform, segment, tried);
  const values = logLikelihoodRatios(overlaps);
  const [best] = [...values.keys()]
    .filter((row) => Number.isFinite(values[row]) && overlaps.some(({ hh }) => hh[row] > 0))
    .sort((a, b) => values[b] - values[a]);
  if (best === undefined) return undefined;
  const sample = selectRows(tried, [best]);
  const [h] = await native.waveforms(waveform, frequenciesOf(segment), sample);
  const signals = segment.detectors.map((own) => project(segment, own, sample, h));
  const fits = segment.detectors.map((own, d) => ({
    name: own.name,
    geometry: geometryOf(own),
    overlaps: overlaps[d],
    sensitivity: sensitivityOf(own, h, own.firstBin - lowestBin(segment)),
  }));
  return { sample, signals, fits };
}
