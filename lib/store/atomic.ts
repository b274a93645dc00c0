/**
 * Writing that never leaves half a file, even if the power fails: the content goes to a temporary name, is synced and
 * renamed, and then its folder is synced.
 */
import { randomUUID } from 'node:crypto';
import { chmodSync, closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { systemCause } from '../formats/disk/files.js';
import { InputError } from '../model/errors.js';

/** A fault of the output's place, not of what was to be written there. The command line gives it exit status 1. */
export class WriteError extends InputError {}

/** A run would replace one of its inputs, or a file that is not golum's. */
export class Occupied extends InputError {}

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

export const DISK_FULL = 'the disk or your quota is full';

export const writeCause = (error: unknown): string =>
  ['ENOSPC', 'EDQUOT'].includes(codeOf(error)) ? DISK_FULL : systemCause(error);

/** The error for a failed write. One that is already worded passes. */
export const writeFailure = (path: string, error: unknown): InputError =>
  error instanceof InputError ? error : new WriteError(`${path}: cannot write the file: ${writeCause(error)}`);

/** Runs calls that change `path`, and words their failure. */
export function changing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw writeFailure(path, error);
  }
}

export const removeFile = (path: string): void => changing(path, () => rmSync(path, { force: true }));

/** For what is of no further use: if it cannot be removed, it only takes up room. */
export function discard(path: string, remove = (own: string): void => rmSync(own, { recursive: true })): void {
  try {
    remove(path);
  } catch {
    // See above.
  }
}

export const discardIfEmpty = (folder: string): void => discard(folder, rmdirSync);

/** File systems that have no way to sync a folder say so with these. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EISDIR', 'EACCES', 'EPERM', 'EBADF'];

/** Returns once a file's content, or a folder's names, are on the disk. */
export function sync(path: string): void {
  let descriptor: number | undefined;
  try {
    fsyncSync((descriptor = openSync(path, 'r')));
  } catch (error) {
    if (!CANNOT_SYNC.includes(codeOf(error))) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Makes the folder and its parents, lastingly. Gives those that are new, innermost first. */
export function makeFolder(folder: string): string[] {
  const first = mkdirSync(resolve(folder), { recursive: true });
  const made: string[] = [];
  for (let own = resolve(folder); first !== undefined && own.length >= first.length; own = dirname(own)) made.push(own);
  for (const own of made) sync(dirname(own));
  return made;
}

/** Renames a file or a folder, lastingly. */
export const moveLastingly = (from: string, to: string): void =>
  changing(to, () => {
    makeFolder(dirname(to));
    renameSync(from, to);
    sync(dirname(to));
  });

const unfinished = new Set<string>();

/** For a process that is about to end in the middle of its writes. Twice, as one of those can make its file while its folder is emptied. */
export const removeUnfinished = (): void => [...unfinished, ...unfinished].forEach((path) => discard(path));

export const isTemporary = (name: string): boolean => /^\.golum-[0-9a-f-]{36}\.tmp$/.test(name);

/** Lends `work` an unused path in `folder`, for a file or a folder. Whatever is there at the end is removed. */
export async function withTemporary<T>(folder: string, work: (path: string) => Promise<T>): Promise<T> {
  const path = join(folder, `.golum-${randomUUID()}.tmp`);
  unfinished.add(path);
  try {
    return await work(path);
  } finally {
    discard(path);
    unfinished.delete(path);
  }
}

/** Makes the folder if need be. `data` is the content, whole or in pieces, or a function that writes it to the path it is given. */
export async function writeAtomically(
  path: string,
  data: string | Uint8Array | Iterable<string> | ((temporary: string) => Promise<void>),
  mode?: number,
): Promise<void> {
  const folder = dirname(path);
  // Names in a temporary folder need not last.
  const lasting = ![...unfinished].some((temporary) => path.startsWith(temporary + sep));
  try {
    if (lasting) makeFolder(folder);
    else mkdirSync(folder, { recursive: true });
    await withTemporary(folder, async (temporary) => {
      await (typeof data === 'function' ? data(temporary) : writeFile(temporary, data));
      if (mode !== undefined) chmodSync(temporary, mode);
      sync(temporary);
      renameSync(temporary, path);
    });
    if (lasting) sync(folder);
  } catch (error) {
    throw writeFailure(path, error);
  }
}
