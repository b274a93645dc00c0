/** What writing into a folder would do to the files that are there. It changes nothing. */
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isTaken, kindOf, namesOrNone } from '../formats/disk/folder.js';
import { STORE } from './lock.js';
import { isIntact, type Ledger, type Owner, readLedger, type RunName, sameRun } from './ledger.js';
import { withRecognised } from './recognise.js';
import { readCached, storePath } from './stored.js';

export const SUPERSEDED = 'superseded';
export const CANDIDATES = 'candidates';

/** The files that a command reads, known by what they are and not by their names, so that no link hides one. */
export class Inputs {
  private identities?: Set<string>;

  /** `list` is called only if a file is at stake. */
  constructor(private readonly list: () => readonly (string | undefined)[]) {}

  private static identify(path: string): string | undefined {
    try {
      const { dev, ino } = statSync(path, { bigint: true });
      // Some network file systems number no file.
      return ino > 0 ? `${dev} ${ino}` : realpathSync(path);
    } catch {
      return undefined;
    }
  }

  is(path: string): boolean {
    const own = Inputs.identify(path);
    return own !== undefined && this.list().some((input) => input !== undefined && Inputs.identify(input) === own);
  }

  /** Whether `path` is an input, or a folder with one in it. */
  within(path: string): boolean {
    if (!this.identities) {
      this.identities = new Set();
      for (const input of this.list()) {
        if (input === undefined || !Inputs.identify(input)) continue;
        for (let own = realpathSync(input); own !== dirname(own); own = dirname(own))
          this.identities.add(Inputs.identify(own) ?? own);
      }
    }
    return this.identities.has(Inputs.identify(path) ?? '');
  }
}

/** What a command means to do in a folder. */
export interface Claim {
  owner: Owner;
  /** With the owner `run`: which. */
  run?: RunName;
  /** The files that it will write, as far as they are known beforehand. */
  writes: readonly string[];
  /** Subfolders that it will write further files to. */
  fills?: readonly string[];
  inputs?: Inputs;
  /** For another owner than `run`: the commands whose run it cannot lie beside. */
  ousts?: readonly string[];
  /** Where no other folder will do, whatever is in the way is moved aside. */
  insists?: boolean;
}

export interface Survey {
  /** Why the claim cannot be met. */
  obstacle?: string;
  ledger: Ledger;
  /** Whether the folder's run must go, whole. */
  ousted: boolean;
  /** Files that are as golum left them, and that the new ones make void. */
  removed: string[];
  /** What goes to `superseded/`. */
  aside: string[];
}

const OF_A_RUN: readonly Owner[] = ['run', 'report', 'odds', 'reweight'];
/** These add to the folder's run. Any other owner's new files take the place of all its old ones. */
const ADDITIONS: readonly Owner[] = ['report', 'odds', 'reweight'];
/** What they write can be made again, and would mislead beside newer results. */
const PAGES: readonly Owner[] = ['report', 'index'];

/** The submissions of a catalogue to a cluster, and whether each may still be writing. */
const submissions = (folder: string): { name: string; open: boolean }[] =>
  namesOrNone(join(folder, 'jobs')).flatMap((number) => {
    const name = `jobs/${number}`;
    const plan = readCached<{ command: string; attempts?: unknown[] }>(join(folder, name, 'plan.json'));
    const open = !!plan?.attempts?.length && !isTaken(join(folder, name, 'done', 'merge.json'));
    return plan?.command === 'catalog' ? [{ name, open }] : [];
  });

/** What a catalogue keeps beside its tables. */
const catalogueParts = (folder: string): string[] =>
  [
    ...['catalog.json', 'pairs', 'events'].map((name) => `${STORE}/${name}`),
    ...namesOrNone(join(folder, CANDIDATES)).flatMap((name) =>
      /-[0-9a-f]{8}$/.test(name) ? `${CANDIDATES}/${name}` : [],
    ),
    ...submissions(folder).map(({ name }) => name),
  ].filter((name) => isTaken(join(folder, name)));

/** The names of an unfinished move that have yet to go. */
export const stillToMove = (folder: string, { moving }: Ledger): string[] =>
  moving?.names.filter((name) => isTaken(join(folder, name)) && !isTaken(join(folder, moving.to, name))) ?? [];

/** A file, or a link that leads nowhere, where `folder` needs a folder. */
function notAFolder(folder: string): string | undefined {
  if (isTaken(folder)) return kindOf(folder) === 'folder' ? undefined : `${folder} is not a folder`;
  return dirname(folder) === folder ? undefined : notAFolder(dirname(folder));
}

function partOfCatalogue(folder: string): string | undefined {
  const parent = dirname(isTaken(folder) ? realpathSync(folder) : resolve(folder));
  const held = basename(parent) === CANDIDATES && isTaken(storePath(dirname(parent), 'catalog.json'));
  return held ? `${folder} holds a result of golum pair that is part of a catalogue` : undefined;
}

export function survey(folder: string, claim: Claim): Survey {
  const { owner, inputs, insists } = claim;
  const ledger = withRecognised(folder, readLedger(folder), owner);
  const { run, files } = ledger;
  const ousted =
    run !== undefined && (owner === 'run' ? !sameRun(run, claim.run) : !!claim.ousts?.includes(run.command));
  const found: Survey = { ledger, ousted, removed: [], aside: [] };
  const refuse = (obstacle: string | undefined): void => void (found.obstacle ??= obstacle);
  const subfolders = new Set([STORE, ...(claim.fills ?? []), ...claim.writes.map((name) => dirname(name))]);
  for (const name of subfolders) refuse(notAFolder(join(folder, name)));
  if (found.obstacle) return found;
  if (!insists && !ADDITIONS.includes(owner)) refuse(partOfCatalogue(folder));

  const clears = (other: Owner): boolean =>
    (other === owner && !ADDITIONS.includes(owner)) ||
    (owner === 'events' && other === 'index') ||
    ((owner === 'run' || ousted) && OF_A_RUN.includes(other));
  const [writes, leaving] = [new Set(claim.writes), new Set(stillToMove(folder, ledger))];
  const spare = (name: string): void => {
    if (inputs?.within(join(folder, name))) refuse(`${join(folder, name)} is an input of this run`);
  };
  leaving.forEach(spare);
  for (const name of new Set([...writes, ...Object.keys(files).filter((name) => clears(files[name].owner))])) {
    const [path, entry] = [join(folder, name), Object.hasOwn(files, name) ? files[name] : undefined];
    if (leaving.has(name) || !isTaken(path)) continue;
    spare(name);
    const intact = entry?.sha256 !== undefined && isIntact(folder, name, entry);
    if (writes.has(name) && !insists) {
      if (!entry) refuse(`${path} was not written by golum, or has been changed since`);
      else if (entry.sha256 !== undefined && !intact) refuse(`${path} has been changed since golum wrote it`);
      else if (entry.owner !== owner && !clears(entry.owner)) refuse(`${path} belongs to another run`);
    }
    (intact && !ousted && (writes.has(name) || PAGES.includes(entry.owner)) ? found.removed : found.aside).push(name);
  }
  if (ousted && run.command === 'catalog') {
    const parts = catalogueParts(folder);
    parts.forEach(spare);
    found.aside.push(...parts);
    if (submissions(folder).some(({ open }) => open))
      refuse(`${folder} holds a catalogue whose jobs on a cluster have not finished`);
  }
  if (found.aside.length > 0) refuse(notAFolder(join(folder, SUPERSEDED)));
  return found;
}
