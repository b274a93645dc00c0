/** Scratch files, and what fixtures/make.py wrote. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

import { dirname, join } from 'node:path';
import { InputError } from '../../lib/model/errors.js';
import { scratch as scratchFolder } from '../support.js';

export const fixture = (name: string): string => join(__dirname, 'fixtures', name);
export const VECTORS = JSON.parse(readFileSync(fixture('vectors.json'), 'utf8'));

export const FIXTURE_START = 1e9;
/** Sample k of every strain fixture. */
export const fixtureStrain = (k: number): number =>
  (k >= 100 && k < 140 ? 1 : 1 + ((k * k) % 97) / 1024) * (k % 200 === 199 ? -1 : 1) * 2 ** -70;

/** A folder that is removed after the tests. The function gives a path in it, and writes any content there. */
export function scratch(): (name: string, content?: string | Uint8Array) => string {
  const { folder } = scratchFolder();
  return (name, content) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}

/** The message of the InputError that `work` must end in. */
export async function refusal(work: () => unknown): Promise<string> {
  try {
    await work();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('expected an InputError, but the input was accepted');
}

/** What `work` gives, or undefined if it refuses its input. Any other failure is thrown. */
export async function unlessRefused<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  expect(a.length).toBe(b.length);
  return Array.from(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}
