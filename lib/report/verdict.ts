/** A run's result in words, and what a reader should hold against it. */
import { FAINT } from '../analysis/infer.js';
import { doubtsIn } from '../formats/results/bilby-result.js';
import { storedDoubts, type Doubt } from '../model/trust.js';
import type { RunSummary } from '../store/summaries.js';
import { withError } from './numbers.js';

/** A ratio within e^2 of one decides nothing. */
const UNDECIDED = 2;

export const doubtsOf = (summary: RunSummary): Doubt[] =>
  storedDoubts({ ...summary, doubts: doubtsIn(summary.doubts) });

export function verdict(summary: RunSummary): { headline: string; detail: string } {
  const rough = doubtsOf(summary).length === 0 ? '' : ', but the value is not reliable';
  if (summary.command === 'infer') {
    const { log_bayes_factor: value, log_bayes_factor_error: error } = summary;
    const finding =
      value > FAINT + 2 * error ? 'The data favour a signal over Gaussian noise' : 'The data do not show a signal';
    return {
      headline: `${finding}${rough && !summary.converged ? ', but the run did not converge' : rough}.`,
      detail: `ln B = ${withError(value, error)}.`,
    };
  }
  const { log_coherence_ratio: value, log_coherence_ratio_error: error } = summary;
  const detail = `ln C = ${withError(value, error)}.`;
  const margin = UNDECIDED + 2 * error;
  if (summary.odds) {
    const finding = value > margin ? 'agree' : value < -margin ? 'disagree' : 'neither agree nor disagree clearly';
    return {
      headline: `The waveforms ${finding}${rough}:`,
      detail: `${detail} That is not the odds of lensing, but only one of their terms.`,
    };
  }
  if (value > margin) {
    return {
      headline: `The events are consistent with being images of one source${rough}.`,
      detail: `${detail} That makes them a candidate, not a detection.`,
    };
  }
  if (value < -margin) return { headline: `The data favour unrelated events${rough}.`, detail };
  return {
    headline: `The data do not tell lensed images from unrelated events${rough.replace('but', 'and')}.`,
    detail,
  };
}

/** What holds of the odds on any page. */
export const ODDS_CAVEATS = [
  'The odds hold for these mergers and lenses, and say nothing of lenses of another kind. Their error is that of ' +
    'sampling alone: the models themselves are less certain.',
  'The odds already allow for the rarity of lensing, so they need no correction for the number of pairs that were tried.',
  'Each event is taken to be a real merger in Gaussian noise.',
];

export function caveats(summary: RunSummary): string[] {
  const found: string[] = [];
  if (summary.command === 'infer') return found;
  if (summary.odds) found.push(...ODDS_CAVEATS);
  found.push(
    'C compares images of one source with unrelated events, under broad priors. It leaves out selection effects and ' +
      'the rarity of lensing, and among many pairs some unrelated ones reach a high C by chance.',
  );
  if (summary.events.length === 2 && !summary.odds)
    found.push(
      'C does not ask whether a lens could give this delay, magnification and Morse difference; golum odds does.',
    );
  if (summary.command === 'multiplet' || summary.events.length > 2)
    found.push(
      `${summary.odds ? 'The odds and C are' : 'C is'} for the whole set against none of it being lensed, so one lensed pair can carry an unrelated event.`,
    );
  if (summary.command === 'pair' && !summary.exact)
    found.push(
      'The first image is taken to be of type I, which is safe unless higher modes are strong; --exact lifts that.',
    );
  return found;
}
