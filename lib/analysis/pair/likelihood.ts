/** GOLUM's likelihood of the lensing parameters, for use with a sampler or a lens model of one's own. */
import { sharedWaveform } from '../../event/waveform.js';
import { drawCalibration } from '../../model/detectors/calibration.js';
import { logNoiseEvidence } from '../../model/detectors/segment.js';
import { expected } from '../../model/errors.js';
import type { Parametrisation } from '../../model/lens/images.js';
import { whole, withDefaults, type OptionTable } from '../../model/options.js';
import { rowCount, selectRows } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { resample } from '../../model/statistics/statistics.js';
import type { Doubt } from '../../model/trust.js';
import { openAnalysis, openImages, type EventInput } from '../analysis.js';
import { COMMON_OPTIONS, PARAMETERS_OPTION, type CommonOptions } from '../options.js';
import { failureDoubts } from '../sampler/run.js';
import { pairSettings } from './options.js';
import { DirectionPlan, imagePriors, UNIT_DISTANCE } from './plan.js';
import { verifyEvent } from './prepare.js';

export interface RelativePoint {
  relative_magnification: number;
  /** In seconds. */
  delta_t: number;
  delta_n: number;
}

/** The later image's own distance in Mpc, GPS time and Morse factor. */
export interface ObservedPoint {
  luminosity_distance: number;
  geocent_time: number;
  n_phase: number;
}

/** ln L - ln L_noise of the later event's data, averaged over samples of the earlier event. */
export interface PairLikelihood<Point> {
  readonly samples: number;
  /** The table's size in memory. */
  readonly bytes: number;
  /** The range of `delta_t`, or of `geocent_time`, that the table holds. */
  readonly window: readonly [number, number];
  /** ln L_noise of the later event's data. */
  readonly logNoiseEvidence: number;
  /** What was found of the two events that may put the likelihood off. */
  readonly doubts: Doubt[];
  at(point: Point): number;
  /** Many points, on all threads. */
  batch(points: readonly Point[]): Promise<Float64Array>;
  /** Frees the table now, without waiting for the garbage collector. */
  release(): void;
}

export interface PairLikelihoodOptions extends CommonOptions {
  /** Default 2000. They are drawn under the common prior. */
  samples?: number;
  /** Whether a point is a `RelativePoint`, the default, or an `ObservedPoint`. */
  parameters?: Parametrisation;
}

export const POINT_NAMES = {
  relative: ['relative_magnification', 'delta_t', 'delta_n'],
  observed: ['luminosity_distance', 'geocent_time', 'n_phase'],
} as const;

export const LIKELIHOOD_OPTIONS = {
  ...COMMON_OPTIONS,
  samples: { ...whole(1), default: 2000, help: 'Samples of the earlier event' },
  parameters: PARAMETERS_OPTION,
} satisfies OptionTable<PairLikelihoodOptions>;

/** GOLUM's likelihood of the lensing parameters. */
export function pairLikelihood(
  a: EventInput,
  b: EventInput,
  options?: PairLikelihoodOptions & { parameters?: 'relative' },
): Promise<PairLikelihood<RelativePoint>>;
export function pairLikelihood(
  a: EventInput,
  b: EventInput,
  options: PairLikelihoodOptions & { parameters: 'observed' },
): Promise<PairLikelihood<ObservedPoint>>;
export async function pairLikelihood(
  a: EventInput,
  b: EventInput,
  options: PairLikelihoodOptions = {},
): Promise<PairLikelihood<RelativePoint & ObservedPoint>> {
  const analysis = await openAnalysis(options, LIKELIHOOD_OPTIONS);
  const { samples, parameters } = withDefaults(LIKELIHOOD_OPTIONS, options);
  const { preparation, lensing } = pairSettings({ parameters });
  const [first, second] = await openImages([a, b], analysis);
  const prepared = await verifyEvent(first, preparation.goal, analysis);
  const { segment } = second;
  const observed = parameters === 'observed';
  const priors = imagePriors(lensing, [prepared], analysis.prior);
  const plan = new DirectionPlan(prepared, segment.triggerTime, priors, analysis.prior);

  const random = new Random(analysis.seed, 'likelihood');
  const rows = plan.rows(selectRows(prepared.samples, resample(prepared.logWeights, samples, random)));
  if (observed) delete rows.n_phase;
  const count = rowCount(rows);
  const target = { segment, calibration: drawCalibration(segment, count, random) };
  const [table] = await analysis.engine.tables(
    sharedWaveform([first, second]),
    [target],
    rows,
    plan.halfWindow,
    analysis.progress('Table', count),
  );

  const middle = plan.centre + segment.triggerTime - (observed ? 0 : first.segment.triggerTime);
  const [scaleName, timeName, morseName] = POINT_NAMES[parameters];
  const put = (point: RelativePoint & ObservedPoint, into: Float64Array, offset: number): void => {
    const [scale, time, morse] = [point[scaleName], point[timeName], point[morseName]];
    if (!(scale > 0)) throw expected('a positive number', scaleName, scale);
    if (!(Math.abs(time - middle) <= plan.halfWindow + 1e-6))
      throw expected(`${middle} ± ${plan.halfWindow}`, timeName, time);
    if (!Number.isFinite(morse)) throw expected('a number', morseName, morse);
    into[offset] = observed ? Math.log(scale / UNIT_DISTANCE) : Math.log(scale) / 2;
    into[offset + 1] = time - middle;
    into[offset + 2] = morse;
  };
  const single = new Float64Array(3);
  return {
    samples: count,
    bytes: table.bytes,
    window: [middle - plan.halfWindow, middle + plan.halfWindow],
    logNoiseEvidence: logNoiseEvidence(segment),
    doubts: [
      ...prepared.doubts,
      ...(second.doubts ?? []),
      ...failureDoubts([...table.failed].length, count, first.name),
    ],
    at(point) {
      put(point, single, 0);
      return table.sumAt(single) - Math.log(count);
    },
    async batch(points) {
      const packed = new Float64Array(3 * points.length);
      points.forEach((point, i) => put(point, packed, 3 * i));
      const sums = await table.sums(packed, new Float64Array(count).fill(-Math.log(count)));
      return sums.filter((_, i) => i % 2 === 0);
    },
    release: () => table.release(),
  };
}
