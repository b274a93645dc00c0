#!/usr/bin/env node
/** The `golum` command. A command's file is loaded only when it is named. */

import type { Argv } from 'yargs';
import { InputError } from '../model/errors.js';
import { packageVersion } from '../store/version.js';
import type { Command } from './command.js';
import { usageFault } from './usage.js';

const COMMANDS: [usage: string | string[], description: string | false, load: () => Promise<Command>][] = [
  ['pair <a> <b>', 'Are two events lensed images of one source?', async () => (await import('./pair.js')).pairCommand],
  [
    'check <event>',
    "Show that an event's data and settings are those of its posterior",
    async () => (await import('./check.js')).checkCommand,
  ],
  [
    'infer <events..>',
    "Each event's posterior and evidence, from its strain",
    async () => (await import('./infer.js')).inferCommand,
  ],
  [
    'joint <events..>',
    'Joint inference of two to four images, from strain alone',
    async () => (await import('./joint.js')).jointCommand,
  ],
  [
    'multiplet <events..>',
    'Are three or four events images of one source?',
    async () => (await import('./multiplet.js')).multipletCommand,
  ],
  [
    'odds <result> [event]',
    'The odds that a pair is lensed, from its two events or its finished run',
    async () => (await import('./odds.js')).oddsCommand,
  ],
  [
    'report <folder>',
    'Make the HTML page and the figures of a finished run',
    async () => (await import('./report.js')).reportCommand,
  ],
  [
    ['catalog [events..]', 'catalogue'],
    'Every pair of many events; the same command resumes',
    async () => (await import('./catalog.js')).catalogCommand,
  ],
  [
    'status <folder>',
    'How the jobs on a cluster are going; exit status 1 if any has failed',
    async () => (await import('./cluster.js')).statusCommand,
  ],
  [
    'resubmit <folder>',
    'Send the shards that failed to the cluster again',
    async () => (await import('./cluster.js')).resubmitCommand,
  ],
  ['likelihood <a> <b>', false, async () => (await import('./likelihood.js')).likelihoodCommand],
  ['job <folder> <step>', false, async () => (await import('./catalog.js')).jobCommand],
  [
    'simulate [file]',
    'Make lensed and unlensed events in Gaussian noise',
    async () => (await import('./simulate.js')).simulateCommand,
  ],
  [
    'fetch [name]',
    'Download an event, or a whole --catalog, from GWOSC',
    async () => (await import('./fetch.js')).fetchCommand,
  ],
];

const PURPOSE = 'Tells whether gravitational-wave events are strongly lensed images of one source.';

/** The list of commands, where it needs no wrapping: loading yargs for it would double the time to start. */
function overview(width: number): string | undefined {
  const rows = [
    ...COMMANDS.flatMap(([usage, description]) => (description ? [[[usage].flat()[0], description]] : [])),
    ['<command> --help', "Show a command's flags"],
    ['--version', 'Show the version'],
  ];
  const longest = Math.max(...rows.map(([usage]) => usage.length));
  const lines = rows.map(([usage, description]) => `  golum ${usage.padEnd(longest)}  ${description}`);
  return lines.every((line) => line.length <= width) ? `${PURPOSE}\n\n${lines.join('\n')}\n` : undefined;
}

async function main(): Promise<void> {
  const words = process.argv.slice(2);
  const width = Math.min(120, process.stdout.columns || 120);
  const help = words.join() === '--help' && overview(width);
  if (help) return void process.stdout.write(help);

  // The ES module build of yargs breaks lines in the middle of words.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const yargs = require('yargs/yargs') as (words: string[]) => Argv;
  const parser: Argv = yargs(words)
    .scriptName('golum')
    .usage(`${PURPOSE}\n\n$0 <command>`)
    .version(packageVersion())
    .locale('en')
    .wrap(width)
    .strict()
    .recommendCommands()
    .demandCommand(1, 'name a command')
    .fail((message, error) => {
      if (!message) throw error;
      const { key } = (parser as unknown as { getOptions(): { key: object } }).getOptions();
      const named = COMMANDS.some(([usage]) => [usage].flat().some((own) => own.split(' ')[0] === words[0]));
      const help = named ? `golum ${words[0]} --help` : 'golum --help';
      throw new InputError(`${usageFault(message, words, Object.keys(key))} (see ${help})`);
    });
  for (const [command, describe, load] of COMMANDS) {
    const named = [command].flat().some((usage) => words.includes(usage.split(' ')[0]));
    parser.command({ command, describe, ...(named ? await load() : { handler: () => undefined }) });
  }
  await parser.parseAsync();
}

// A reader that has seen enough, such as `head`, is no failure. Either way the command goes on, so that its files are saved.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(
    `golum: cannot write to standard output: ${error.code === 'ENOSPC' ? 'the disk is full' : error.message}\n`,
  );
  process.exitCode = 1;
});
process.stderr.on('error', () => undefined);

main().catch(async (error: Error) => {
  const { say } = await import('./terminal.js');
  const { WriteError } = await import('../store/atomic.js');
  const known = error instanceof InputError;
  // The interruption has already been reported.
  if (error.name !== 'AbortError') say(`golum: ${known ? error.message : (error.stack ?? error)}`);
  process.exitCode = known && !(error instanceof WriteError) ? 2 : 1;
});
