/** Writing that never leaves half a file: the content goes to a temporary name, which is then renamed. */
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../model/errors.js';
import { systemCause } from './files.js';

/** A fault of the output's place, not of what was to be written there. */
export class WriteError extends InputError {}

/** The error for a failed write. A full disk is named as such. */
export function writeFailure(path: string, error: unknown): WriteError {
  const full = ['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '');
  return new WriteError(
    `${path}: cannot write the file: ${full ? 'the disk or your quota is full' : systemCause(error)}`,
  );
}

const unfinished = new Set<string>();

/** For a process that is about to end in the middle of its writes. */
export const removeUnfinished = (): void => unfinished.forEach((path) => rmSync(path, { force: true }));

/** Makes the folder if need be. `data` is the content, or a function that writes it to the path it is given. */
export async function writeAtomically(
  path: string,
  data: string | Uint8Array | ((temporary: string) => Promise<void>),
): Promise<void> {
  const temporary = join(dirname(path), `.golum-${randomUUID()}.tmp`);
  unfinished.add(temporary);
  try {
    await mkdir(dirname(path), { recursive: true });
    await (typeof data === 'function' ? data(temporary) : writeFile(temporary, data));
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw writeFailure(path, error);
  } finally {
    unfinished.delete(temporary);
  }
}
