/** Each image's whitened data with the best signal that a posterior has for all of them. */
import { logLikelihoodRatios } from '../../engine/engine.js';
import { frequenciesOf, project } from '../../engine/projection.js';
import type { Event } from '../../event/event.js';
import { sharedWaveform } from '../../event/waveform.js';
import type { WaveformSettings } from '../../model/detectors/segment.js';
import { asImage } from '../../model/lens/images.js';
import { chirpTime } from '../../model/source/chirp.js';
import { selectRows, type Samples } from '../../model/source/parameters.js';
import { inverseFft } from '../../model/statistics/fft.js';
import type { DetectorTrace, EventTraces } from '../../model/traces.js';
import type { Analysis } from '../analysis.js';
import { rowsToTry } from './signal.js';
import { Tiles } from './tiles.js';
import { whiten, type Whitened } from './whitened.js';

const TRIED = 40;
/** The share of the signal's power that the band keeps. Above it, there is only noise to see. */
const KEPT_POWER = 0.97;
/** In seconds before the merger, the least and the most that is shown; and in Hz, where the signal would best start. */
const [SHORTEST, LONGEST, FIRST_SHOWN] = [0.15, 0.3, 35];
const AFTER_MERGER = 0.06;
const [ROWS_IN_OCTAVE, COLUMNS] = [4, 128];

const rounded = (value: number, unit: number): number => Math.round(value * unit) / unit;

function lastBinOf(signal: Whitened): number {
  let last = 0;
  for (let left = KEPT_POWER * signal.power(); left > 0 && last < signal.live.length - 1; last++)
    left -= signal.power(last, last + 1);
  return last;
}

/** At `size` even times over the segment, with the band rolled off over a third of an octave above bin `last`. */
function inTime(values: Whitened, last: number, size: number): Float64Array {
  const [real, imag] = [new Float64Array(size), new Float64Array(size)];
  const roll = (values.firstBin + last) / 4;
  let variance = 0;
  for (let k = 0; k < Math.min(values.live.length, last + roll); k++) {
    const gain = values.live[k] * (k < last ? 1 : Math.cos((Math.PI * (k - last)) / (2 * roll)) ** 2);
    [real[values.firstBin + k], imag[values.firstBin + k]] = [gain * values.real[k], gain * values.imag[k]];
    variance += gain ** 2 / 2;
  }
  inverseFft(real, imag);
  return real.map((value) => (variance > 0 ? (value * size) / Math.sqrt(variance) : 0));
}

/** Wavelets of a few cycles, whose bands are about half their frequencies. */
function spectrogram(residual: Whitened): DetectorTrace['residual'] {
  const [frequencies, snrs]: [number[], number[][]] = [[], []];
  const [bins, lowest] = [residual.live.length, residual.frequency(0)];
  for (
    let frequency = 1.2 * lowest;
    frequency < residual.frequency(bins) / 1.2;
    frequency *= 2 ** (1 / ROWS_IN_OCTAVE)
  ) {
    const width = 2 ** Math.max(2, Math.round(Math.log2((frequency * residual.duration) / 2)));
    const first = Math.min(Math.max(0, Math.round((frequency - lowest) * residual.duration - width / 2)), bins - width);
    const powers = first >= 0 ? Tiles.of(width).row(residual, first) : undefined;
    const row = new Array<number>(COLUMNS).fill(0);
    for (let i = 0, count = Math.max(width, COLUMNS); powers && i < count; i++) {
      const column = Math.floor((i * COLUMNS) / count);
      row[column] = Math.max(row[column], powers[Math.round((i * width) / count) % width]);
    }
    frequencies.push(rounded(frequency, 10));
    snrs.push(row.map((power) => rounded(Math.sqrt(2 * power), 10)));
  }
  return frequencies.length > 1 ? { frequencies, snrs } : undefined;
}

async function traceEvent(
  event: Event,
  waveform: WaveformSettings,
  sample: Samples,
  withResidual: boolean,
  { native }: Analysis,
): Promise<EventTraces> {
  const { segment } = event;
  const [h] = await native.waveforms(waveform, frequenciesOf(segment), sample);
  const signals = segment.detectors.map((detector) => whiten(event, detector, project(segment, detector, sample, h)));
  const lasts = signals.map(lastBinOf);
  const highest = Math.max(...signals.map(({ firstBin }, d) => firstBin + lasts[d]));
  const size = 2 ** Math.ceil(Math.log2(Math.max(6 * highest, 1024 * segment.duration)));
  const [merger, step] = [sample.geocent_time[0] - segment.startTime, segment.duration / size];
  const before = Math.min(LONGEST, Math.max(SHORTEST, chirpTime(sample.chirp_mass[0], FIRST_SHOWN)));
  const [first, end] = [merger - before, merger + AFTER_MERGER].map((time) =>
    Math.min(size, Math.max(0, Math.round(time / step))),
  );
  const start = segment.startTime - segment.triggerTime;
  const detectors = segment.detectors.map((detector, d): DetectorTrace => {
    const [data, signal] = [whiten(event, detector), signals[d]];
    const shown = (values: Whitened): number[] =>
      Array.from(inTime(values, lasts[d], size).subarray(first, end), (value) => rounded(value, 100));
    const trace: DetectorTrace = {
      name: detector.name,
      data: shown(data),
      signal: shown(signal),
      band: [rounded(data.frequency(0), 1), rounded(data.frequency(lasts[d]), 1)],
      snr: rounded(Math.sqrt(2 * signal.power()), 10),
    };
    return withResidual ? { ...trace, residual: spectrogram(data.less(signal)) } : trace;
  });
  return {
    name: event.name,
    window: [rounded(start + first * step, 1e5), rounded(start + (end - 1) * step, 1e5)],
    segment: [rounded(start, 1e5), rounded(start + segment.duration, 1e5)],
    detectors,
  };
}

/** `samples` are of all the events, which are in order of arrival. One event alone also gets its residual. None if no sample has a waveform. */
export async function tracesOf(
  events: readonly Event[],
  samples: Samples,
  analysis: Analysis,
): Promise<EventTraces[] | undefined> {
  const [tried, waveform] = [selectRows(samples, rowsToTry(samples, TRIED)), sharedWaveform(events)];
  const totals = tried.psi.map(() => 0);
  for (const [image, { segment }] of events.entries()) {
    const overlaps = await analysis.native.overlaps(waveform, segment, asImage(tried, image));
    logLikelihoodRatios(overlaps).forEach(
      (value, row) => (totals[row] += overlaps.some(({ hh }) => hh[row] > 0) ? value : NaN),
    );
  }
  const [best] = [...totals.keys()].filter((row) => Number.isFinite(totals[row])).sort((a, b) => totals[b] - totals[a]);
  if (best === undefined) return undefined;
  const traces = [];
  for (const [image, event] of events.entries())
    traces.push(
      await traceEvent(event, waveform, asImage(selectRows(tried, [best]), image), events.length === 1, analysis),
    );
  return traces;
}
