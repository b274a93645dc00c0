/** Reads what a finished run left in its folder: `summary.json`, `result.json`, `singles.json` and `traces.json`. */
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { readText } from '../formats/disk/files.js';
import { recordOf } from '../formats/results/bilby-metadata.js';
import { parsePythonJson } from '../formats/results/bilby-result.js';
import { expected, InputError } from '../model/errors.js';
import { PARAMETERS, rowCount, type Columns, type Samples, type Single } from '../model/source/parameters.js';
import type { EventTraces } from '../model/traces.js';

/** `path` is the folder, or a file in it. */
export function runFolder(path: string): string {
  if (!existsSync(path)) throw new InputError(`${path}: there is no such folder`);
  const folder = statSync(path).isDirectory() ? path : dirname(path);
  if (folder !== path && !/(^|[/\\])(summary\.json|result\.json|pairs\.csv)$/.test(path))
    throw new InputError(`${path}: expected the folder of a finished run, or its summary.json or result.json`);
  if (existsSync(join(folder, 'summary.json'))) return folder;
  throw new InputError(`${folder}: no summary.json, so this is not the folder of a finished run`);
}

function readChecked<Content>(path: string, schema: z.ZodType<Content>): Content {
  const content = parsePythonJson(path, readText(path));
  const version = recordOf(content).format_version;
  if (version !== 1) throw expected('1 (a later one needs a later golum)', 'format_version', version, path);
  const checked = schema.safeParse(content);
  if (checked.success) return content as Content;
  const [issue] = checked.error.issues;
  throw new InputError(`${path}: ${issue.path.join('.')}: ${issue.message.replace(/^Invalid \w+: /, '')}`);
}

/** The schema names the keys that the caller needs; the others are given too. */
export const readSummary = <Summary>(folder: string, schema: z.ZodType<Summary>, name = 'summary.json'): Summary =>
  readChecked(join(folder, name), schema);

const SINGLES = z.object({
  events: z.array(
    z
      .object({
        name: z.string(),
        ra: z.array(z.number()).min(1),
        dec: z.array(z.number().min(-1.571).max(1.571)),
        binaries: z.record(z.string(), z.array(z.number())).optional(),
      })
      .refine(({ ra, dec }) => ra.length === dec.length, 'ra and dec differ in length'),
  ),
});

/** None if the run saved none. */
export function readSingles(folder: string): Single[] {
  const path = join(folder, 'singles.json');
  return existsSync(path) ? readChecked(path, SINGLES).events : [];
}

const range = z.tuple([z.number(), z.number()]);
const series = z.array(z.number().min(-1e9).max(1e9)).min(2).max(1e5);
const RESIDUAL = z
  .object({ frequencies: z.array(z.number().positive()).min(2), snrs: z.array(series) })
  .refine(
    ({ frequencies, snrs }) => frequencies.length === snrs.length && frequencies[0] < frequencies.at(-1)!,
    'expected a row for each frequency, rising',
  );
const TRACE = z.object({
  name: z.string(),
  data: series,
  signal: series,
  band: range,
  snr: z.number(),
  residual: RESIDUAL.optional(),
});
const TRACES = z.object({
  traces: z
    .array(z.object({ name: z.string(), window: range, segment: range, detectors: z.array(TRACE).min(1) }))
    .min(1),
});

/** Versions before 0.4 saved none. */
export function readTraces(folder: string): EventTraces[] | undefined {
  const path = join(folder, 'traces.json');
  return existsSync(path) ? readChecked(path, TRACES).traces : undefined;
}

/** The samples, which have the fifteen parameters and the `needed` columns, and what the run recorded of itself. */
export function readRunSamples(
  folder: string,
  needed: readonly string[],
): { path: string; samples: Samples; record: Record<string, unknown> } {
  const path = join(folder, 'result.json');
  const content = recordOf(parsePythonJson(path, readText(path)));
  const table = recordOf(recordOf(content.posterior).content);
  const samples: Columns = {};
  for (const name of new Set([...PARAMETERS, ...needed, ...Object.keys(table)])) {
    const values = table[name];
    const sound = Array.isArray(values) && values.length > 0 && values.every(Number.isFinite);
    if (sound && (name === PARAMETERS[0] || values.length === rowCount(samples)))
      samples[name] = new Float64Array(values);
    else if ([...PARAMETERS, ...needed].includes(name))
      throw new InputError(`${path}: expected a finite number for ${name} in every sample`);
  }
  return { path, samples: samples as Samples, record: recordOf(recordOf(content.meta_data).golum) };
}
