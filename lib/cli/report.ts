/** `golum report DIR` */
import { REPORT_OPTIONS, type ReportOptions } from '../report/page.js';
import { report } from '../report/report.js';
import { placingOf } from '../store/hold.js';
import { defineCommand } from './command.js';
import { saving } from './destination.js';
import { optionsIn, withFlags } from './flags.js';
import { print } from './terminal.js';

export const reportCommand = defineCommand(
  (command) =>
    withFlags(command, REPORT_OPTIONS).positional('folder', {
      type: 'string',
      demandOption: true,
      describe: "The run's folder",
    }),
  async (flags) => {
    const options = optionsIn<ReportOptions>(REPORT_OPTIONS, flags);
    const [written] = await saving(flags.folder, (place) => report(flags.folder, { ...options, ...placingOf(place) }));
    print(written, flags.json, () => [written.page, ...written.figures, ...written.sky_maps]);
  },
);
