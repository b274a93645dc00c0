/** A folder's record of the files that golum wrote there: for whom, and with what content. */
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from '../formats/disk/files.js';
import { isRecord } from '../formats/settings/settings.js';
import { readCached, storePath, writeStored } from './stored.js';

/** What tells one run from another. A catalogue grows, so it names no events. */
export interface RunName {
  command: string;
  events: readonly string[];
}

/**
 * A folder holds one `run`, and what was made from it. Beside that may lie `events`, the list of an `infer` on many, its page `index`, and
 * any number of simulations.
 */
export type Owner = 'run' | 'report' | 'odds' | 'reweight' | 'events' | 'index' | `simulate ${string}`;

export interface Entry {
  owner: Owner;
  /** Absent if the file was only recognised, so that nobody knows whether it has been edited. */
  sha256?: string;
}

export interface Ledger {
  run?: RunName;
  /** By path within the folder. */
  files: Record<string, Entry>;
  /** A move to `superseded/` that has begun. Whoever holds the folder next completes it. */
  moving?: { to: string; names: string[]; ledger: Ledger };
}

export const LEDGER = 'written.json';

export const sameRun = (a: RunName | undefined, b: RunName | undefined): boolean =>
  a !== undefined && b !== undefined && JSON.stringify([a.command, a.events]) === JSON.stringify([b.command, b.events]);

const isInside = (name: unknown): boolean =>
  typeof name === 'string' && name.split('/').every((part) => !['', '.', '..'].includes(part));

/** A damaged ledger counts as none: the folder's files are then recognised, and none of them is deleted. */
export function readLedger(folder: string): Ledger {
  const { run, files, moving } = readCached<Ledger>(storePath(folder, LEDGER)) ?? {};
  const sound =
    isRecord(files) &&
    Object.entries(files).every(([name, entry]) => isInside(name) && isRecord(entry)) &&
    (run === undefined || (typeof run?.command === 'string' && Array.isArray(run.events))) &&
    (moving === undefined || (Array.isArray(moving?.names) && [moving.to, ...moving.names].every(isInside)));
  return sound ? { run, files, moving } : { files: {} };
}

export const writeLedger = (folder: string, ledger: Ledger): Promise<void> =>
  writeStored(storePath(folder, LEDGER), ledger);

/** golum writes no links, so one in a file's place is the user's. */
export const isIntact = (folder: string, name: string, entry: Entry): boolean =>
  lstatSync(join(folder, name)).isFile() && sha256(join(folder, name)) === entry.sha256;
