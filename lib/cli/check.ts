/** `golum check A` */
import type { CheckSummary } from '../analysis/check.js';
import { InputError } from '../model/errors.js';
import { defineCommand } from './command.js';
import { commonOptions, samplesFlag, withSharedFlags } from './flags.js';
import { attended, print } from './terminal.js';
import { field } from './text.js';

function checkLines(summary: CheckSummary): string[] {
  const both = (ours: number, stored?: number): string =>
    `${ours.toFixed(3)}${stored === undefined ? '' : ` (stored ${stored.toFixed(3)})`}`;
  return [
    `${summary.event}: ${summary.consistent ? 'consistent' : 'NOT consistent'}, over ${summary.samples} samples`,
    field('ln L, median difference', summary.median_log_likelihood_difference.toPrecision(2)),
    field('ln L, largest difference', summary.max_log_likelihood_difference.toPrecision(2)),
    ...Object.entries(summary.detectors).map(([name, snr]) =>
      field(
        `${name} median SNR`,
        `optimal ${both(snr.optimal_snr, snr.stored_optimal_snr)}, matched ${both(snr.matched_filter_snr, snr.stored_matched_filter_snr)}`,
      ),
    ),
  ];
}

export const checkCommand = defineCommand(
  (command) =>
    withSharedFlags(command.option('samples', samplesFlag('Samples to recompute, or "all" [500]'))).positional(
      'event',
      {
        type: 'string',
        demandOption: true,
        describe: 'An event file or a result file',
      },
    ),
  async (flags) => {
    const { check, describeFailure } = await import('../analysis/check.js');
    const summary = await attended((hooks) =>
      check(flags.event, { ...commonOptions(flags), samples: flags.samples, ...hooks }),
    );
    print(summary, flags.json, () => checkLines(summary));
    if (!summary.consistent) throw new InputError(describeFailure(flags.event, summary));
  },
);
