/** `golum pair A B` */
import type { PairSummary } from '../analysis/pair/conclude.js';
import { PAIR_OPTIONS, type PairOptions } from '../analysis/pair/options.js';
import { reweightName, saveReweight } from '../analysis/pair/original.js';
import { pair } from '../analysis/pair/pair.js';
import { defineCommand } from './command.js';
import { EVENT, optionsIn, withFlags } from './flags.js';
import { oddsLines } from './odds-text.js';
import { print, say } from './terminal.js';
import { field, lensingLines, verdict, withError } from './text.js';
import { REPORT_FLAG, runAndReport } from './with-report.js';

function pairLines(summary: PairSummary): string[] {
  const typeII = summary.type_ii_probability?.map((chance, i) => `${summary.events[i]} ${(100 * chance).toFixed(1)}%`);
  return [
    ...oddsLines(summary),
    summary.events.join(' and '),
    field('ln C', verdict(summary)),
    ...lensingLines(summary),
    ...(typeII ? [field('chance of type II', typeII.join(', '))] : []),
    field('effective samples', summary.effective_samples.toFixed(0)),
    ...summary.directions.map((direction) =>
      field(
        `${summary.refined ? 'unrefined' : 'ln C'} from ${direction.from}`,
        `${withError(direction.log_coherence_ratio, direction.log_coherence_ratio_error)}  ` +
          `(${direction.effective_samples.toFixed(0)} of ${direction.samples} samples count)`,
      ),
    ),
    field('their plain mean', summary.symmetric_log_coherence_ratio.toFixed(2)),
  ];
}

export const pairCommand = defineCommand(
  (command) =>
    withFlags(command, PAIR_OPTIONS)
      .option('reweight-json', {
        type: 'string',
        requiresArg: true,
        describe: "Also write the original GOLUM's LABEL_reweight.json, under this label",
      })
      .options(REPORT_FLAG)
      .positional('a', EVENT)
      .positional('b', { ...EVENT, describe: 'Another' }),
  async (flags) => {
    const options = optionsIn<PairOptions>(PAIR_OPTIONS, flags);
    const extras = flags['reweight-json'] === undefined ? [] : [reweightName(flags['reweight-json'])];
    const folder = await runAndReport(
      'pair',
      { out: options.out, report: flags.report },
      {
        run: (place) => pair(flags.a, flags.b, { ...options, ...place }),
        extras,
        async tell({ summary, samples }, out, placing) {
          for (const name of extras) await saveReweight(out, name, samples, placing);
          print(summary, flags.json, () => pairLines(summary));
        },
      },
    );
    say(`Saved in ${folder}`);
  },
);
