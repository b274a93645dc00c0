/** The prior that all events share, and the lensing prior: the defaults, or a user's entries laid over them. */
import { isTaken } from '../formats/disk/folder.js';
import { parameterName, readPriorFile } from '../formats/settings/prior-file.js';
import { expected, InputError } from '../model/errors.js';
import { suggestion, within } from '../model/messages.js';
import { commonPrior, NAMED_PRIORS } from '../model/priors/common.js';
import type { LensingPrior, SourcePrior } from '../model/priors/distribution.js';

/**
 * `wide`, the path of a `.prior` file, or its entries: `{ chirp_mass: 'Uniform(5, 200)', a_2: 0 }`. A number fixes a
 * parameter. A file that is called `wide` is `./wide`.
 */
export type PriorInput = string | Record<string, string | number>;

export interface Prior {
  source: SourcePrior;
  lensing: LensingPrior;
  /** Every entry in effect, as a `.prior` file that gives this prior again. */
  text: string;
  /** What was changed or passed over, for the user to see. */
  notes: string[];
}

export const priorFile = (input?: PriorInput): string | undefined =>
  typeof input === 'string' && !NAMED_PRIORS.has(input) ? input : undefined;

/** The entries of a `Prior`'s text, as the run in `place` recorded it. */
export function priorEntries(text: unknown, place: string): Record<string, string> {
  if (typeof text !== 'string') throw expected("the run's prior", 'prior', text, place);
  return Object.fromEntries([...text.matchAll(/^(\w+) = (.*)$/gm)].map(([, name, entry]) => [name, entry]));
}

function typedEntries(values: Record<string, unknown>): Record<string, string> {
  const entries = Object.entries(values).map(([name, value]) => {
    if (typeof value === 'string' || Number.isFinite(value)) return [parameterName(name), String(value)];
    throw expected("bilby's text or a number", name, value, 'prior');
  });
  return Object.fromEntries(entries);
}

export async function loadPrior(input: PriorInput = {}): Promise<Prior> {
  const place = priorFile(input) ?? 'prior';
  const meant = typeof input === 'string' && place === input ? suggestion(input, NAMED_PRIORS.keys()) : '';
  if (meant && !isTaken(place)) throw new InputError(`${place}: there is no such file or prior${meant}`);
  const entries = typeof input === 'string' ? (NAMED_PRIORS.get(input) ?? readPriorFile(input)) : typedEntries(input);
  const prior = within(place, () => commonPrior(entries));
  return { ...prior, notes: prior.notes.map((note) => `${place}: ${note}`) };
}
