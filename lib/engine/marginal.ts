/** The sampler's likelihood of masses, spins and theta_jn, with every other parameter integrated out. */
import type { WaveformSettings } from '../model/detectors/segment.js';
import type { Columns } from '../model/source/parameters.js';
import type { TabulatedDensity } from '../model/statistics/tabulated.js';
import type { CalibratedSegment, RowProgress } from './engine.js';
import { columnOf, type NativeEngine } from './native.js';
import { interleave, packImage, packRows } from './requests.js';

export interface ImagePrior {
  logDistance: TabulatedDensity;
  time: TabulatedDensity;
  phase: TabulatedDensity;
  /** Of a later image's ln(D / D_1). Without it, later images have the first one's priors. */
  ratio?: TabulatedDensity;
  /** The range of a later image's time less the first's, each counted from its trigger. */
  delay: Float64Array;
  /** A later image is sought within this many seconds of its trigger, or within `time` if that is wider. */
  laterWindow: number;
  /** By 2 n_1, and by 4 (2 n_1) + 2 n. */
  firstMorse: Float64Array;
  laterMorse: Float64Array;
}

/** A map's cells have equal areas. They run through ra, and then through sin(dec) from the south. */
export const SKY_GRID = { columns: 160, bands: 80 };

/** Which of `count` maps is that of an inclination. They are for even steps of its cosine, from -1. */
export const mapOf = (thetaJn: number, count: number): number =>
  Math.min(count - 1, Math.floor(((Math.cos(thetaJn) + 1) / 2) * count));

/** Where the rows' sky points come from. */
export type SkyProposal =
  /** `ra`, `dec`, `psi` and `logWeight`, the prior over the proposal. Row i uses the i-th run of `screened`, cyclically. */
  | { pool: Columns }
  /** For an isotropic prior: each cell's chance, which is positive. Every row gets new points, from the map of its theta_jn. */
  | { maps: Float64Array[] };

interface Sources {
  waveform: WaveformSettings;
  images: readonly CalibratedSegment[];
  /** Masses, spins and theta_jn. */
  sources: Columns;
  prior: ImagePrior;
  seed: number;
}

export interface InnerEffort {
  /** Sky points for each row: how many get a quick score (a multiple of 16), and how many the full likelihood. */
  screened: number;
  evaluated: number;
  /** From 0.01 to 1. A lower one spreads sky points and times beyond where the dominant harmonic puts them. */
  trust: number;
}

/** Each row gives this many draws of the integrated parameters, so that a row that is used twice is not repeated. */
export const DRAWS_PER_ROW = 3;

export interface Marginals {
  /** An unbiased estimate of each row's marginal likelihood against noise, as a log. */
  logLikelihoods: Float64Array;
  /** The effective number of terms in each estimate, from 1 to `evaluated`; zero if it has none, and -1 if the waveform failed. */
  terms: Float64Array;
  /** DRAWS_PER_ROW entries a row: `ra`, `dec`, `psi`, `phase`, and `distance_i`, `time_i`, `morse_i`. */
  draws: Columns;
}

const packSources = (native: NativeEngine, { waveform, images, sources }: Sources): object => ({
  waveform: native.model(waveform),
  images: images.map(packImage),
  rows: packRows({
    ...sources,
    luminosity_distance: sources.chirp_mass.map(() => 1),
    geocent_time: sources.chirp_mass.map(() => 0),
  }),
});

/** `count` maps, each the sum of the rough posteriors on the sky of the sources that have its theta_jn. */
export async function mapSky(native: NativeEngine, request: Sources, count: number): Promise<Float64Array[]> {
  const packed = await native.job<Float64Array>('mapSky', { ...request, ...packSources(native, request), count });
  const cells = packed.length / count;
  return Array.from({ length: count }, (_, i) => packed.subarray(i * cells, (i + 1) * cells));
}

export async function marginalise(
  native: NativeEngine,
  request: Sources & SkyProposal & InnerEffort,
  progress?: RowProgress,
): Promise<Marginals> {
  const { images, sources } = request;
  const count = sources.chirp_mass.length;
  const packed = await native.job<Float64Array>(
    'marginalise',
    {
      ...request,
      ...packSources(native, request),
      pool: 'pool' in request ? interleave(request.pool, ['ra', 'dec', 'psi', 'logWeight']) : undefined,
    },
    progress,
  );
  const names = [
    'ra',
    'dec',
    'psi',
    'phase',
    ...images.flatMap((_, i) => [`distance_${i}`, `time_${i}`, `morse_${i}`]),
  ];
  const width = packed.length / (count * DRAWS_PER_ROW);
  return {
    logLikelihoods: columnOf(packed, DRAWS_PER_ROW * width, 0),
    terms: columnOf(packed, DRAWS_PER_ROW * width, 1),
    draws: Object.fromEntries(names.map((name, i) => [name, columnOf(packed, width, i + 2)])),
  };
}
