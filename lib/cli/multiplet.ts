/** `golum multiplet A B C [D]` */
import { defineCommand } from './command.js';
import { commonOptions, withSharedFlags } from './flags.js';
import { CHAIN_FLAGS, chainOptions } from './pair.js';
import { attended, print, say } from './terminal.js';
import { field, imageLines, sourceLines, verdict } from './text.js';

export const multipletCommand = defineCommand(
  (command) =>
    withSharedFlags(command.options(CHAIN_FLAGS)).positional('events', {
      type: 'string',
      array: true,
      demandOption: true,
      describe: 'Event files or result files',
    }),
  async (flags) => {
    const { multiplet } = await import('../analysis/multiplet.js');
    const options = { ...commonOptions(flags), ...chainOptions(flags), out: flags.out ?? 'outdir' };
    const { summary } = await attended((hooks) => multiplet(flags.events, { ...options, ...hooks }));
    print(summary, flags.json, () => [
      summary.events.join(', '),
      field('ln C', verdict(summary)),
      ...summary.steps.slice(0, -1).map((step) => field(`ln C up to ${step.event}`, verdict(step))),
      field('effective samples', summary.effective_samples.toFixed(0)),
      ...sourceLines(summary.parameters),
      ...imageLines(summary),
    ]);
    say(`Saved in ${options.out}`);
  },
);
