/** `golum infer A`, and `golum infer DIR|A B ...` */
import { resolve } from 'node:path';
import { infer, INFER_OPTIONS, type InferOptions, type InferSummary } from '../analysis/infer.js';
import { submitInfer } from '../catalog/cluster/submit.js';
import { findEvents } from '../catalog/find.js';
import { inferMany, type InferManySummary } from '../catalog/infer-many.js';
import { INDEX_NAME } from '../report/files.js';
import { placingOf, type Placing } from '../store/hold.js';
import { clusterOptions, printSubmission, reportSkipped, withClusterFlags } from './cluster.js';
import { defineCommand } from './command.js';
import { saving, toFolder } from './destination.js';
import { EVENTS, optionsIn, withFlags } from './flags.js';
import { attended, print, say } from './terminal.js';
import { chances, field, samplerLines, sourceLines, trustWords, withError } from './text.js';
import { REPORT_FLAG, runAndReport } from './with-report.js';

function inferLines(summary: InferSummary): string[] {
  const { image_type, log_bayes_factors } = summary;
  return [
    summary.events[0],
    ...samplerLines(summary),
    ...sourceLines(summary.parameters),
    ...(image_type ? [field('image type', chances(image_type))] : []),
    ...(log_bayes_factors ? [field('ln B, type II over I or III', log_bayes_factors.II_over_I.toFixed(2))] : []),
  ];
}

export async function concludeInferred(
  summary: InferManySummary,
  out: string,
  placing: Placing,
  { json, report }: { json?: boolean; report?: boolean },
): Promise<void> {
  const lines = summary.results.map((own) =>
    field(
      own.name,
      `${withError(own.log_bayes_factor, own.log_bayes_factor_error)}${own.reliable ? '' : `  (${trustWords(own)})`}`,
    ),
  );
  const heading = `ln B against noise of ${summary.results.length} events (${summary.computed} computed now)`;
  print(
    summary,
    json,
    () => [heading, ...lines],
    summary.results.flatMap(({ doubts }) => doubts),
  );
  reportSkipped(summary.skipped);
  if (report !== false) {
    const { reportEvents } = await import('../report/report.js');
    const { page, warnings } = await attended((hooks) => reportEvents(out, { ...placingOf(placing), ...hooks }));
    for (const warning of warnings) say(`Warning: ${warning}`);
    say(`The index of their pages is ${page}`);
  }
  say(`Saved in ${out}, which is ready for golum catalog`);
}

/** Whether the paths stand for anything but one event. */
const several = (paths: string[]): boolean => paths.length > 1 || findEvents(paths)[0] !== resolve(paths[0]);

export const inferCommand = defineCommand(
  (command) =>
    withFlags(withClusterFlags(command), INFER_OPTIONS)
      .options(REPORT_FLAG)
      .positional('events', {
        ...EVENTS,
        describe: 'Event files, or folders of them',
      }),
  async (flags) => {
    const options = optionsIn<InferOptions>(INFER_OPTIONS, flags);
    const cluster = clusterOptions(flags, INFER_OPTIONS);
    if (cluster) {
      const [submission] = await saving(options.out, (place) =>
        submitInfer(flags.events, { ...options, ...cluster, ...place, report: flags.report }),
      );
      printSubmission(submission, flags.json);
      return reportSkipped(submission.skipped);
    }
    if (several(flags.events)) {
      return toFolder(options.out, flags.report === false ? [] : [INDEX_NAME], async (placing, folder) => {
        const summary = await attended((hooks) => inferMany(flags.events, { ...options, ...placing, ...hooks }));
        await concludeInferred(summary, folder(), placing, flags);
      });
    }
    const folder = await runAndReport(
      'infer',
      { out: options.out, report: flags.report },
      {
        run: (place) => infer(flags.events[0], { ...options, ...place }),
        tell: ({ summary }) => print(summary, flags.json, () => inferLines(summary)),
      },
    );
    say(`Saved in ${folder}; its event.yaml is ready for golum pair`);
  },
);
