/** `golum multiplet A B C [D]` */
import { multiplet } from '../analysis/multiplet.js';
import { MULTIPLET_OPTIONS, type MultipletOptions } from '../analysis/pair/options.js';
import { defineCommand } from './command.js';
import { EVENTS, optionsIn, withFlags } from './flags.js';
import { oddsLines } from './odds-text.js';
import { print, say } from './terminal.js';
import { field, imageLines, sourceLines, verdict } from './text.js';
import { REPORT_FLAG, runAndReport } from './with-report.js';

export const multipletCommand = defineCommand(
  (command) => withFlags(command, MULTIPLET_OPTIONS).options(REPORT_FLAG).positional('events', EVENTS),
  async (flags) => {
    const options = optionsIn<MultipletOptions>(MULTIPLET_OPTIONS, flags);
    const folder = await runAndReport(
      'multiplet',
      { out: options.out, report: flags.report },
      {
        run: (place) => multiplet(flags.events, { ...options, ...place }),
        tell: ({ summary }) =>
          print(summary, flags.json, () => [
            ...oddsLines(summary),
            summary.events.join(', '),
            field('ln C', verdict(summary)),
            ...summary.steps.slice(0, -1).map((step) => field(`ln C up to ${step.event}`, verdict(step))),
            field('effective samples', summary.effective_samples.toFixed(0)),
            ...sourceLines(summary.parameters),
            ...imageLines(summary),
          ]),
      },
    );
    say(`Saved in ${folder}`);
  },
);
