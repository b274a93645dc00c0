/** Reads bilby's result files, in JSON and in HDF5, from version 1 on. */
import { InputError } from '../../model/errors.js';
import { within } from '../../model/messages.js';
import type { Columns } from '../../model/source/parameters.js';
import { asCode, doubt, storedDoubts, type Doubt } from '../../model/trust.js';
import { readLikelihoodMetadata, recordOf, versionIn } from './bilby-metadata.js';
import { decodePriors } from './bilby-priors.js';
import { chooseColumns } from './column-names.js';
import type { Hdf5File } from '../hdf5/file.js';
import { checkLimit, LIMITS } from '../limits.js';
import { readConfiguration } from '../settings/run-configuration.js';
import { finite, isRecord } from '../settings/settings.js';
import type { StoredResult } from './stored-result.js';

/** JSON as Python writes it, with bare NaN and Infinity. NaN becomes null. */
export function parsePythonJson(path: string, text: string): unknown {
  const standard = text.replace(
    /(?:NaN(?<=[:,[]\s{0,64}NaN)|Infinity(?<=[:,[]\s{0,64}-?Infinity))(?=\s*[,\]}])/g,
    (word) => (word === 'NaN' ? 'null' : '1e999'),
  );
  try {
    return JSON.parse(standard);
  } catch (error) {
    throw new InputError(
      `${path}: not valid JSON, so the file may be damaged or incomplete: ${(error as Error).message}`,
    );
  }
}

/** The doubts that a file of ours lists. */
export const doubtsIn = (list: unknown): Doubt[] =>
  (Array.isArray(list) ? list : [])
    .map(recordOf)
    .map(({ code, event, message }) =>
      doubt(asCode(code), String(message ?? code), typeof event === 'string' ? event : undefined),
    );

/** `field` gives the value at a path such as `meta_data/likelihood`. */
function assemble(
  path: string,
  table: Pick<StoredResult, 'columns' | 'columnNames'>,
  field: (name: string) => unknown,
): StoredResult {
  const metadata = readLikelihoodMetadata(path, recordOf(field('meta_data/likelihood')));
  const priors = field('priors');
  const logNoiseEvidence = finite(field('log_noise_evidence'));
  const difference = finite(Number(finite(field('log_evidence'))) - Number(logNoiseEvidence));
  const warnings: string[] = [];
  const converged = field('meta_data/converged') !== false;
  const version = String(field('version'));
  return {
    ...metadata,
    ...table,
    configuration: readConfiguration(path, recordOf(field('meta_data/command_line_args')), warnings),
    priors: within(path, () => decodePriors(typeof priors === 'string' ? parsePythonJson(path, priors) : priors)),
    settings: {
      ...metadata.settings,
      logBayesFactor: finite(field('log_bayes_factor')) ?? difference,
      logBayesFactorError: finite(field('log_evidence_err')),
    },
    logNoiseEvidence,
    unconverged: !converged || undefined,
    doubts: storedDoubts({ converged, doubts: doubtsIn(field('meta_data/doubts')) }),
    bilbyVersion: version.startsWith('golum') ? undefined : versionIn(version),
    notes: [],
    warnings,
  };
}

export function readBilbyHdf5(file: Hdf5File): StoredResult {
  return assemble(file.path, file.table('posterior', chooseColumns), (name) => file.tree(name));
}

/** A column of a JSON file. Whatever is not a number becomes NaN. */
function jsonColumn(path: string, values: unknown[]): Float64Array {
  checkLimit(path, 'samples', values.length, LIMITS.samples);
  const column = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const real = isRecord(value) ? value.real : value;
    column[i] = typeof real === 'number' ? real : NaN;
  }
  return column;
}

export function readBilbyJson(path: string, content: Record<string, unknown>): StoredResult {
  const posterior = recordOf(content.posterior);
  const table = recordOf(posterior.content ?? posterior);
  const columnNames = Object.keys(table);
  const columns: Columns = {};
  for (const [name, index] of chooseColumns(columnNames)) {
    const values = table[columnNames[index]];
    if (Array.isArray(values)) columns[name] = jsonColumn(path, values);
  }
  return assemble(path, { columns, columnNames }, (name) =>
    name.split('/').reduce<unknown>((value, key) => recordOf(value)[key], content),
  );
}
