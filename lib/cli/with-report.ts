/** A command that is one run, and then its page. */
import { reportFiles, type Reported } from '../report/files.js';
import { placingOf, type Placing } from '../store/hold.js';
import type { RunInMemory } from '../store/summaries.js';
import { toFolder } from './destination.js';
import { attended, say } from './terminal.js';

export const REPORT_FLAG = {
  report: { type: 'boolean', describe: 'Write report.html and the sky maps; --no-report leaves them out [true]' },
} as const;

interface Steps<Result> {
  run: (place: Placing & { out: string }) => Promise<Result>;
  /** Prints the result, and writes any `extras`. */
  tell: (result: Result, folder: string, placing: Placing) => unknown;
  extras?: readonly string[];
}

/** Gives the folder. */
export function runAndReport<Result extends RunInMemory>(
  command: Reported,
  { out, report = true }: { out?: string; report?: boolean },
  { run, tell, extras = [] }: Steps<Result>,
): Promise<string> {
  return toFolder(out, [...extras, ...(report ? reportFiles(command) : [])], async (placing, folder) => {
    const result = await attended((hooks) => run({ ...placing, ...hooks }));
    await tell(result, folder(), placing);
    if (report) {
      const { writeReport } = await import('../report/run-page.js');
      say(`The report is ${(await writeReport(folder(), result, { ...placingOf(placing), png: false })).page}`);
    }
    return folder();
  });
}
