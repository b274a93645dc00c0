/** What commands report of a run of the sampler. */
import { logLikelihoodRatios } from '../../engine/engine.js';
import { asImage, IMAGE_TYPES, type ImageType } from '../../model/lens/images.js';
import { cutsOf } from '../../model/priors/coverage.js';
import type { Samples } from '../../model/source/parameters.js';
import { interval, type Interval } from '../../model/statistics/statistics.js';
import { doubt, type Doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import { shareOf } from '../lensing-summary.js';
import type { Problem } from './problem.js';
import type { SamplerResult } from './result.js';

export interface SamplerSummary {
  /** Against noise. */
  log_bayes_factor: number;
  log_bayes_factor_error: number;
  effective_samples: number;
  /** The shape of the weights' tail. */
  pareto_k: number;
  /** Waveforms made. */
  evaluations: number;
  converged: boolean;
  /** If there were any: draws near the posterior whose waveform could not be made, and which got no weight. */
  failed_waveforms?: number;
}

export function samplerSummary(run: SamplerResult): SamplerSummary {
  return {
    log_bayes_factor: run.logBayesFactor,
    log_bayes_factor_error: run.error,
    effective_samples: run.effectiveSamples,
    pareto_k: run.paretoShape,
    evaluations: run.evaluations,
    converged: run.converged,
    ...(run.failed > 0 && { failed_waveforms: run.failed }),
  };
}

/** Failed waveforms count as no likelihood, which lowers an evidence by about their share. */
const MOST_FAILED = 0.01;

export function failureDoubts(failed: number, count: number, event?: string): Doubt[] {
  if (failed <= MOST_FAILED * count) return [];
  const message =
    `the waveform could not be made for ${failed} of ${count} samples, which count as having no likelihood; ` +
    'narrow the prior to what the model covers, or lower minimum_frequency';
  return [doubt('failed-waveforms', message, event)];
}

/** `what` names the run in a sentence. */
export function samplerDoubts(what: string, run: SamplerResult, event?: string): Doubt[] {
  const found = `${run.effectiveSamples.toFixed(0)} effective samples after ${run.evaluations} waveforms`;
  const message = `${what} has NOT converged (${found}), so its evidence is probably too low; raise --max-evaluations`;
  return [
    ...(run.converged ? [] : [doubt('not-converged', message, event)]),
    ...failureDoubts(run.failed, run.counted, event),
  ];
}

/** As many samples as the run is worth. */
export const posteriorOf = (run: SamplerResult): Samples => run.draw(Math.max(100, Math.round(run.effectiveSamples)));

/** A run's evidence, as an event or a saved run holds it. */
export const bayesFactorOf = (run: SamplerResult): { logBayesFactor: number; logBayesFactorError: number } => ({
  logBayesFactor: run.logBayesFactor,
  logBayesFactorError: run.error,
});

export const effectiveSpin = ({ a_1, a_2, tilt_1, tilt_2, mass_ratio }: Samples): Float64Array =>
  mass_ratio.map((q, i) => (a_1[i] * Math.cos(tilt_1[i]) + q * a_2[i] * Math.cos(tilt_2[i])) / (1 + q));

export type SourceSummary = Record<'chirp_mass' | 'mass_ratio' | 'chi_eff' | 'luminosity_distance', Interval>;

export function summariseSource(samples: Samples): SourceSummary {
  return {
    chirp_mass: interval(samples.chirp_mass),
    mass_ratio: interval(samples.mass_ratio),
    chi_eff: interval(effectiveSpin(samples)),
    luminosity_distance: interval(samples.luminosity_distance),
  };
}

/** Posterior probabilities of the first image's type. */
export const imageTypes = ({ n_phase }: Samples): Record<ImageType, number> =>
  Object.fromEntries(IMAGE_TYPES.map((type, i) => [type, shareOf(n_phase, i / 2)])) as Record<ImageType, number>;

/** The samples with the direct likelihood of all images and, for one image, each detector's SNRs. */
export async function withLikelihoods(
  samples: Samples,
  { events, waveform }: Problem,
  analysis: Analysis,
): Promise<Samples> {
  const columns: Samples = { ...samples, chi_eff: effectiveSpin(samples), log_likelihood: samples.psi.map(() => 0) };
  for (const [image, { name, segment }] of events.entries()) {
    const progress = analysis.progress(`Likelihoods of ${name}`, samples.psi.length);
    const overlaps = await analysis.native.overlaps(waveform, segment, asImage(samples, image), progress);
    logLikelihoodRatios(overlaps).forEach((value, row) => (columns.log_likelihood[row] += value));
    if (events.length > 1) continue;
    segment.detectors.forEach((detector, d) => {
      const optimal = overlaps[d].hh.map(Math.sqrt);
      columns[`${detector.name}_optimal_snr`] = optimal;
      columns[`${detector.name}_matched_filter_snr`] = optimal.map((snr, row) => overlaps[d].dh.real[row] / snr || 0);
    });
  }
  return columns;
}

/** Signs that the prior does not suit the signal. */
export const edgeWarnings = (samples: Samples, { prior }: Analysis): string[] =>
  cutsOf(prior.source, samples).map(
    ({ parameter, edge, insideWide }) =>
      `the posterior presses against the prior's edge in ${parameter} (${edge})${insideWide ? '; --prior wide goes further' : ''}`,
  );
