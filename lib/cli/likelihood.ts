/**
 * `golum likelihood A B`, which serves the Python package. It prints a line of JSON, and then answers each point on its input
 * with ln L - ln L_noise, until that ends. A point is three doubles in the order of `parameters`; an answer is one.
 */
// eslint-disable-next-line no-restricted-imports -- It writes only to the standard output.
import { readSync, writeSync } from 'node:fs';
import {
  LIKELIHOOD_OPTIONS,
  pairLikelihood,
  POINT_NAMES,
  type PairLikelihoodOptions,
  type RelativePoint,
} from '../analysis/pair/likelihood.js';
import { defineCommand } from './command.js';
import { EVENT, optionsIn, withFlags } from './flags.js';
import { interruption } from './interrupt.js';

/** False at the end of the input. */
function readWhole(bytes: Uint8Array): boolean {
  for (let filled = 0, count; filled < bytes.length; filled += count)
    if ((count = readSync(0, bytes, filled, bytes.length - filled, null)) === 0) return false;
  return true;
}

export const likelihoodCommand = defineCommand(
  (command) => withFlags(command, LIKELIHOOD_OPTIONS).positional('a', EVENT).positional('b', EVENT),
  async (flags) => {
    const options = optionsIn<PairLikelihoodOptions>(LIKELIHOOD_OPTIONS, flags);
    // Nothing reads its progress, which would fill the pipe.
    const likelihood = await pairLikelihood(flags.a, flags.b, { ...options, signal: interruption } as object);
    const { samples, doubts, window, logNoiseEvidence } = likelihood;
    const parameters = POINT_NAMES[options.parameters ?? 'relative'];
    writeSync(1, `${JSON.stringify({ parameters, samples, doubts, window, log_noise_evidence: logNoiseEvidence })}\n`);
    const [values, answer] = [new Float64Array(3), new Float64Array(1)];
    for (const bytes = new Uint8Array(values.buffer); readWhole(bytes); writeSync(1, answer)) {
      const point = Object.fromEntries(parameters.map((name, i) => [name, values[i]]));
      answer[0] = likelihood.at(point as unknown as RelativePoint);
    }
  },
);
