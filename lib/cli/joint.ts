/** `golum joint A B [C D]` */
import { joint, JOINT_OPTIONS, type JointOptions } from '../analysis/joint.js';
import { defineCommand } from './command.js';
import { EVENTS, optionsIn, withFlags } from './flags.js';
import { oddsLines } from './odds-text.js';
import { print, say } from './terminal.js';
import { chances, field, imageLines, samplerLines, sourceLines, verdict } from './text.js';
import { REPORT_FLAG, runAndReport } from './with-report.js';

export const jointCommand = defineCommand(
  (command) => withFlags(command, JOINT_OPTIONS).options(REPORT_FLAG).positional('events', EVENTS),
  async (flags) => {
    const options = optionsIn<JointOptions>(JOINT_OPTIONS, flags);
    const folder = await runAndReport(
      'joint',
      { out: options.out, report: flags.report },
      {
        run: (place) => joint(flags.events, { ...options, ...place }),
        tell: ({ summary }) =>
          print(summary, flags.json, () => [
            ...oddsLines(summary),
            summary.events.join(', '),
            field('ln C', verdict(summary)),
            ...samplerLines(summary),
            ...sourceLines(summary.parameters),
            field("first image's type", chances(summary.image_type)),
            ...imageLines(summary),
          ]),
      },
    );
    say(`Saved in ${folder}`);
  },
);
