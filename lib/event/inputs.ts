/** The record of which files an event was read from. */
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import { systemCause } from '../formats/files.js';
import { InputError } from '../model/errors.js';
import type { Event, InputFile } from './event.js';

export function describeInputs(paths: string[]): InputFile[] {
  return [...new Set(paths.map((path) => resolve(path)))].map((path) => {
    const { size, mtimeMs } = statSync(path);
    return { path, bytes: size, modified: mtimeMs };
  });
}

export async function sha256(path: string): Promise<string> {
  const hash = createHash('sha256');
  // One block, used again and again: a stream's fresh ones would set the peak of a pair's memory.
  const block = Buffer.allocUnsafe(2 ** 19);
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    for (let size; (size = (await file.read(block)).bytesRead) > 0;) hash.update(block.subarray(0, size));
  } catch (error) {
    throw new InputError(`${path}: cannot read the file: ${systemCause(error)}`);
  } finally {
    await file?.close();
  }
  return hash.digest('hex');
}

const hashes = new Map<string, Promise<string>>();

/** The SHA-256 of each of the event's files, by path. A process hashes each version of a file once. */
export async function hashInputs({ inputs = [] }: Pick<Event, 'inputs'>): Promise<Record<string, string>> {
  const entries = inputs.map(async (input) => {
    const key = JSON.stringify(input);
    const hash = hashes.get(key) ?? sha256(input.path);
    hashes.set(key, hash);
    return [input.path, await hash];
  });
  return Object.fromEntries(await Promise.all(entries));
}
