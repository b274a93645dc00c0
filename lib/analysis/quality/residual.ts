/** Whether the data hold one signal in Gaussian noise: what is left when the best signal is taken away. */
import type { ComplexArray } from '../../engine/engine.js';
import type { Event } from '../../event/event.js';
import { response } from '../../model/detectors/detectors.js';
import type { DetectorData } from '../../model/detectors/segment.js';
import { chirpTime } from '../../model/source/chirp.js';
import type { Samples } from '../../model/source/parameters.js';
import { mean } from '../../model/statistics/statistics.js';
import { doubt, type Doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import { loudestOf, MERGER, searchExcesses, type Excess, type Track } from './excess.js';
import { findImbalance } from './imbalance.js';
import { withoutLines } from './level.js';
import { rounded } from './noise.js';
import { bestSignal, type BestSignal } from './signal.js';
import { flatRows, ROW } from './tiles.js';
import { deviations, SURE, whiten, type Whitened } from './whitened.js';

export interface ExcessFigures {
  snr: number;
  /** The SNR above which it is a doubt. */
  threshold: number;
  gps_time: number;
  /** Seconds after the trigger. */
  offset: number;
  /** In Hz. */
  frequency: number;
}

/** The powers are 1 in Gaussian noise, and are absent if no signal was subtracted. */
export interface ResidualFigures {
  /** The optimal SNR of what was subtracted. */
  signal_snr?: number;
  /** The mean whitened power, without narrow lines. */
  power?: number;
  /** The same with lines, weighted by the signal's spectrum: the factor on the variance of its matched filter. */
  power_under_signal?: number;
  /** Absent if the band is too narrow to search. */
  loudest_excess?: ExcessFigures;
}

export interface ResidualTest {
  doubts: Doubt[];
  detectors: Record<string, ResidualFigures>;
}

/** The residual's power is a doubt when it is `SURE` standard deviations above this. */
const MOST_POWER = 1.1;
/** Without a fit, a signal's higher harmonics may last this many times as long as the segment gives it. */
const LONGEST_SIGNAL = 16;
/** No part of an inspiral is this much louder, in one wavelet, than its merger. */
const OVER_MERGER = 1.5;
/** About ten independent wavelets to a frequency bin, over the chance allowed that Gaussian noise passes in any. */
const TRIALS_PER_FALSE_ALARM = 10 / 1e-3;
/** Real noise is full of faint bursts, which do no harm away from the signal. There the threshold is higher by this. */
const AWAY_MARGIN = 1;
/** The chirp mass above which a signal has so few cycles that common glitches pass for it. */
const GLITCH_LIKE_MASS = 40;

/** Whichever is further above its threshold, or nearer to it. */
function excessFigures({ segment }: Event, near?: Excess, away?: Excess): Pick<ResidualFigures, 'loudest_excess'> {
  const bins = segment.detectors.reduce((sum, { psd }) => sum + psd.length, 0);
  const chance = Math.sqrt(2 * Math.log(TRIALS_PER_FALSE_ALARM * bins));
  const isAway = away !== undefined && (near === undefined || away.snr - AWAY_MARGIN > near.snr);
  const excess = isAway ? away : near;
  if (!excess) return {};
  const { snr, time, frequency } = excess;
  const [gps_time, offset] = [segment.startTime + time, segment.startTime - segment.triggerTime + time];
  return { loudest_excess: { snr, threshold: chance + (isAway ? AWAY_MARGIN : 0), gps_time, offset, frequency } };
}

const describeTime = (gpsTime: number, offset: number): string =>
  `GPS ${gpsTime.toFixed(3)} (${Math.abs(offset).toFixed(3)} s ${offset < 0 ? 'before' : 'after'} the trigger)`;

function glitchDoubts(event: Event, name: string, { loudest_excess: excess }: ResidualFigures): Doubt[] {
  if (!excess || excess.snr <= excess.threshold) return [];
  const message =
    `${name} has a glitch at ${describeTime(excess.gps_time, excess.offset)}: a burst of SNR ${excess.snr.toFixed(1)} near ` +
    `${Math.round(excess.frequency)} Hz that the signal does not explain. It can bias the posterior and the evidence; ` +
    'use strain from which it is subtracted, or a segment, band or network without it' +
    (Math.abs(excess.offset) < MERGER
      ? '. So near the merger, it may also be a part of the signal that the fit misses'
      : '');
  return [doubt('glitch', message, event.name)];
}

function powerUnder(signal: Whitened, residual: Whitened): { power: number; count: number } {
  let [weights, squares, sum] = [0, 0, 0];
  flatRows(residual).forEach((row, i) => {
    if (!row) return;
    const weight = signal.power((i / 2 + 1 / 4) * ROW, (i / 2 + 3 / 4) * ROW);
    weights += weight;
    squares += weight ** 2 / (row.length / 2);
    sum += weight * mean(row);
  });
  return squares > 0 ? { power: sum / weights, count: weights ** 2 / squares } : { power: 0, count: 0 };
}

type Findings = [ResidualFigures, Doubt[]];

function eachDetector({ segment }: Event, test: (detector: DetectorData, d: number) => Findings): ResidualTest {
  const findings = segment.detectors.map(test);
  const detectors = Object.fromEntries(findings.map(([figures], d) => [segment.detectors[d].name, figures]));
  return { doubts: findings.flatMap(([, doubts]) => doubts), detectors };
}

function testDetector(event: Event, detector: DetectorData, fitted: ComplexArray, track: Track): Findings {
  const { name } = detector;
  const signal = whiten(event, detector, fitted);
  const residual = whiten(event, detector).less(signal);
  const [overall, under] = [withoutLines(residual).meanPower(), powerUnder(signal, residual)];
  const { inspiral, merger, away } = searchExcesses(residual, track);
  const figures = {
    signal_snr: Math.sqrt(2 * signal.power()),
    power: overall.power,
    power_under_signal: under.power,
    ...excessFigures(event, loudestOf(inspiral, merger), away),
  };
  const glitches = glitchDoubts(event, name, figures);
  const high = [overall, under].find(({ power, count }) => deviations(power / MOST_POWER, count) > SURE);
  if (glitches.length > 0 || !high) return [figures, glitches];
  const message =
    `with the best signal taken away, ${name} has ${rounded(high.power)} times the power of its noise curve` +
    `${high === under ? " at the signal's frequencies" : ''}, so the evidence may be off; look for a line or a ` +
    'disturbance that the curve lacks, or a signal that the fit misses';
  return [figures, [doubt('residual-power', message, event.name)]];
}

function imbalanceDoubts(event: Event, { sample, fits }: BestSignal): Doubt[] {
  const imbalance = sample.chirp_mass[0] > GLITCH_LIKE_MASS && findImbalance(fits);
  if (!imbalance) return [];
  const { name, snr, othersSnr } = imbalance;
  const { geometry } = fits.find((fit) => fit.name === name)!;
  const time =
    sample.geocent_time[0] + response(geometry, sample.ra[0], sample.dec[0], 0, sample.geocent_time[0]).delay;
  const message =
    `the fitted signal has SNR ${snr.toFixed(1)} in ${name} at ${describeTime(time, time - event.segment.triggerTime)} ` +
    `and ${othersSnr.toFixed(1)} in the rest of the network, which is rare for a real source. The fit may have taken a ` +
    `glitch in ${name} for the signal; look at its strain there, or run without it`;
  return [doubt('glitch', message, event.name)];
}

/**
 * `samples` are the posterior as this event sees it: `geocent_time` is its own GPS time. `n_phase` and `recalib_*` columns
 * are applied, and `log_likelihood` guides the choice of a signal, where there are any.
 */
export async function testResidual(event: Event, samples: Samples, analysis: Analysis): Promise<ResidualTest> {
  const best = await bestSignal(event, samples, analysis);
  if (!best) return testWithoutFit(event);
  const { sample, signals } = best;
  const track = { merger: sample.geocent_time[0] - event.segment.startTime, chirpMass: sample.chirp_mass[0] };
  const test = eachDetector(event, (detector, d) => testDetector(event, detector, signals[d], track));
  if (!test.doubts.some(({ code }) => code === 'glitch')) test.doubts.push(...imbalanceDoubts(event, best));
  return test;
}

/** Searches the data themselves, and passes over whatever could be a signal that merges at the trigger. */
export function testWithoutFit(event: Event): ResidualTest {
  const { segment } = event;
  const lead = segment.triggerTime - segment.startTime;
  const bandStart = Math.min(...segment.detectors.map(({ firstBin }) => firstBin)) / segment.duration;
  const chirpMass = (chirpTime(1, bandStart) / (LONGEST_SIGNAL * lead)) ** (3 / 5);
  return eachDetector(event, (detector) => {
    const { inspiral, merger, away } = searchExcesses(whiten(event, detector), { merger: lead, chirpMass });
    const tooLoud = inspiral && inspiral.snr > OVER_MERGER * (merger?.snr ?? 0) ? inspiral : undefined;
    const figures = excessFigures(event, undefined, loudestOf(tooLoud, away));
    return [figures, glitchDoubts(event, detector.name, figures)];
  });
}
