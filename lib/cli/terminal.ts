/** Results to stdout; progress, notes, warnings and doubts to stderr. */
import type { SingleBar } from 'cli-progress';
import type { CommonOptions, Progress } from '../analysis/options.js';
import type { OddsDetail } from '../model/odds.js';
import { describeDoubt, judge, type Doubt } from '../model/trust.js';
import { interruption } from './interrupt.js';

/** Without a terminal, progress is a plain line this often. */
const PLAIN_INTERVAL_MS = 15_000;

/** Control characters in an event's name must not reach the terminal. */
const printable = (line: string): string => line.replace(/[^\P{Cc}\n]/gu, '?');

export const say = (line: string): boolean => process.stderr.write(`${printable(line)}\n`);

interface Display {
  show(progress: Progress): void;
  close(): void;
}

/** For another program, under GOLUM_PROGRESS=json: a line of JSON, at most five times a second. */
function progressAsJson(): Display {
  let last = 0;
  const show = ({ stage, done, total }: Progress): void => {
    if (Date.now() - last < 200) return;
    last = Date.now();
    say(JSON.stringify({ stage: printable(stage), done, total }));
  };
  return { show, close: () => undefined };
}

async function progressDisplay(): Promise<Display> {
  if (process.env.GOLUM_PROGRESS === 'json') return progressAsJson();
  if (!process.stderr.isTTY) {
    let last = Date.now();
    let start = { stage: '', time: last, done: 0 };
    const show = ({ stage, done, total }: Progress): void => {
      const now = Date.now();
      if (stage !== start.stage) start = { stage, time: now, done };
      if (now - last < PLAIN_INTERVAL_MS) return;
      last = now;
      const left = ((total - done) * (now - start.time)) / (done - start.done) / 1000;
      say(`${stage}: ${done} of ${total}${Number.isFinite(left) ? `, about ${Math.ceil(left)} s left` : ''}`);
    };
    return { show, close: () => undefined };
  }
  const library = await import('cli-progress');
  const format = '{bar} {value}/{total} | {eta_formatted} left | {stage}';
  // Until it has a rate, the library gives a time of 0 or a word.
  const formatTime: typeof library.Format.TimeFormat = (seconds, ...rest) =>
    seconds > 0 ? library.Format.TimeFormat(seconds, ...rest) : '?';
  let bar: SingleBar | undefined;
  let current = '';
  const show = ({ stage, done, total }: Progress): void => {
    bar ??= new library.SingleBar(
      { format, formatTime, clearOnComplete: true, barsize: 24, etaBuffer: 50, linewrap: true },
      library.Presets.shades_classic,
    );
    if (stage !== current) bar.start(total, done, { stage: printable(stage).slice(0, 36) });
    current = stage;
    bar.setTotal(total);
    bar.update(done);
  };
  return { show, close: () => bar?.stop() };
}

/** Runs a library call with a progress display, and a signal that Ctrl-C aborts. */
export async function attended<Result>(
  work: (options: Pick<CommonOptions, 'onProgress' | 'signal'>) => Promise<Result>,
): Promise<Result> {
  const display = await progressDisplay();
  interruption.addEventListener('abort', display.close);
  try {
    return await work({
      onProgress: (progress) => interruption.aborted || display.show(progress),
      signal: interruption,
    });
  } finally {
    display.close();
  }
}

/** Prints the summary as JSON, or else as `lines`. */
export function print(
  summary: { notes?: string[]; warnings?: string[]; doubts?: Doubt[]; odds?: object },
  json: boolean | undefined,
  lines: () => string[],
  doubts = summary.doubts ?? [],
): void {
  const { notes = [], doubts: ofOdds = [] }: Partial<OddsDetail> = summary.odds ?? {};
  for (const note of new Set([...(summary.notes ?? []), ...notes])) say(`Note: ${note}`);
  for (const warning of summary.warnings ?? []) say(`Warning: ${warning}`);
  for (const found of judge(doubts, ofOdds).doubts) say(`Doubt: ${describeDoubt(found)}`);
  process.stdout.write(`${json ? JSON.stringify(summary, null, 2) : printable(lines().join('\n'))}\n`);
}
