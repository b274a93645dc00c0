/** Densities as tables, the form in which the engine takes a prior. */
import type { Distribution } from '../priors/distribution.js';
import { remembered } from '../remembered.js';

/** The log density at evenly spaced points from `low` to `high`, linear between them. Equal ends fix the variable. */
export interface TabulatedDensity {
  low: number;
  high: number;
  logValues: Float64Array;
}

const POINTS = 1025;
/** Probability left out of a tail that has no end, or that ends at zero on a log scale. */
const TAIL = 1e-12;
const FLOOR = -1000;

function table(low: number, high: number, logDensity: (x: number) => number): TabulatedDensity {
  const logValues = new Float64Array(low === high ? 2 : POINTS);
  if (low < high) {
    for (let i = 0; i < POINTS; i++) {
      // Just inside the ends, which rounding could otherwise put out of range.
      const fraction = Math.min(Math.max(i / (POINTS - 1), 1e-9), 1 - 1e-9);
      logValues[i] = Math.max(FLOOR, logDensity(low + fraction * (high - low)));
    }
  }
  return { low, high, logValues };
}

const upperEnd = (prior: Distribution): number =>
  Number.isFinite(prior.maximum) ? prior.maximum : prior.quantile(1 - TAIL);

/** A catalogue asks for the same few tables for every pair. */
const tables = new WeakMap<Distribution, Map<string, TabulatedDensity>>();
const once = (prior: Distribution, key: string, make: () => TabulatedDensity): TabulatedDensity =>
  remembered(
    remembered(tables, prior, () => new Map()),
    key,
    make,
  );

export function tabulate(prior: Distribution): TabulatedDensity {
  const low = Number.isFinite(prior.minimum) ? prior.minimum : prior.quantile(TAIL);
  return once(prior, '', () => table(low, upperEnd(prior), (x) => prior.logDensity(x)));
}

/** The density of ln((x / unit)^power), for a positive x with the given prior. */
export function tabulateLog(prior: Distribution, power = 1, unit = 1): TabulatedDensity {
  const smallest = prior.minimum > 0 ? prior.minimum : Math.max(prior.quantile(TAIL), TAIL * upperEnd(prior));
  const ends = [smallest, upperEnd(prior)].map((x) => power * Math.log(x / unit));
  const logDensity = (y: number): number => {
    const x = unit * Math.exp(y / power);
    return prior.logDensity(x) + Math.log(x / Math.abs(power));
  };
  return once(prior, `${power} ${unit}`, () => table(Math.min(...ends), Math.max(...ends), logDensity));
}

export function logDensityAt({ low, high, logValues }: TabulatedDensity, x: number): number {
  if (x < low || x > high) return -Infinity;
  if (low === high) return 0;
  const position = ((x - low) / (high - low)) * (logValues.length - 1);
  const below = Math.min(Math.floor(position), logValues.length - 2);
  return logValues[below] + (position - below) * (logValues[below + 1] - logValues[below]);
}
