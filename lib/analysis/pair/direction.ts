/**
 * One direction of GOLUM (arXiv:2304.12148): the posterior samples `from` one event, tried on the data of the event that it goes `to`.
 * Samples are taken in batches, so memory does not grow with their number.
 */
import type { CalibratedSegment, LensPoints, NestedRun, Table } from '../../engine/engine.js';
import { sharedWaveform } from '../../event/waveform.js';
import { drawCalibration } from '../../model/detectors/calibration.js';
import type { WaveformSettings } from '../../model/detectors/segment.js';
import { remembered } from '../../model/remembered.js';
import { rowCount, selectRows, type Samples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { distinctWeights, drawsOf, type DistinctWeights } from '../../model/statistics/repeats.js';
import {
  effectiveSize,
  logMeanExp,
  logSumExp,
  mean,
  paretoShape,
  resample,
} from '../../model/statistics/statistics.js';
import { logDensityAt, type TabulatedDensity } from '../../model/statistics/tabulated.js';
import type { Analysis } from '../analysis.js';
import { DirectionPlan, type ImagePriors } from './plan.js';
import type { PreparedEvent } from './prepared.js';

export interface DirectionSummary {
  from: string;
  to: string;
  log_coherence_ratio: number;
  log_coherence_ratio_error: number;
  samples: number;
  /** Of the samples' weights: what limits the evidence. A repeated sample counts once. */
  effective_samples: number;
  /** The paper's N_eff, averaged over the lensing prior. It flatters, as most of that prior holds no signal. */
  prior_averaged_effective_samples: number;
  /** The shape of the weights' tail. Above 0.7, their mean is probably too low. */
  pareto_k?: number;
  /** Present if the samples leave out part of the lensed prior, so that this ln C is only a lower bound. */
  incomplete?: true;
  /** Present if no sample fits the other event, so that this ln C is that of its data as noise. */
  as_noise?: true;
  /** If there were any: samples whose waveform could not be made, and which got no weight. */
  failed_waveforms?: number;
  /** With nested sampling: the sampler's own part of the error, and what quadrature gives on the same samples. */
  nested?: { error: number; likelihood_calls: number; quadrature_log_coherence_ratio: number };
  /** ln C from the first so many samples. */
  convergence: { samples: number; log_coherence_ratio: number }[];
}

/** Posterior draws from one batch, each standing for exp(logWeight) of the evidence. */
interface Draws {
  samples: Uint32Array;
  points: LensPoints;
  logWeight: number;
}

const PRIOR_POINTS = 256;
/**
 * The lensed prior lets either image be so faint that its event is noise, which gives C about 1 / B of that event. A
 * direction has no samples in which its own event is noise, and must come out this much higher in ln C for that not to
 * matter. One that is no higher than this above the other event as noise has found no match at all.
 */
const ABOVE_NOISE = 5;
/** In ln B. A fainter event's matches are near enough to its noise for the weights' tail to show them. */
const HIDES_MATCHES = 8;

/** A catalogue starts many directions from one event, and they share its order. */
const orders = new WeakMap<Samples, { seed: number; order: Uint32Array }>();

/** Likewise their points from the lensing prior. */
const priorDraws = new WeakMap<TabulatedDensity, Map<string, LensPoints>>();

function orderOf({ samples }: PreparedEvent, seed: number): Uint32Array {
  if (orders.get(samples)?.seed !== seed)
    orders.set(samples, { seed, order: new Random(seed, 'order').permutation(rowCount(samples)) });
  return orders.get(samples)!.order;
}

export class Direction {
  readonly plan: DirectionPlan;
  /** The order in which the samples are taken. */
  private readonly order: Uint32Array;
  private readonly weights: Float64Array;
  private readonly priorPoints: LensPoints;
  private readonly priorSums = new Float64Array(2 * PRIOR_POINTS).fill(-Infinity);
  private draws: Draws[] = [];
  private nested?: NestedRun;
  private merged?: DistinctWeights;
  private summed?: DirectionSummary;
  private taken = 0;
  private failed = 0;

  /** `posteriorSize` is the most draws that will be asked for. */
  constructor(
    readonly from: PreparedEvent,
    readonly to: PreparedEvent,
    priors: ImagePriors,
    private readonly posteriorSize: number,
    private readonly analysis: Analysis,
  ) {
    this.plan = new DirectionPlan(from, to.event.segment.triggerTime, priors, analysis.prior);
    this.order = orderOf(from, analysis.seed);
    this.weights = new Float64Array(this.order.length);
    const { ratio, halfWindow, reverse } = this.plan;
    const drawn = remembered(priorDraws, ratio, () => new Map());
    this.priorPoints = remembered(drawn, `${analysis.seed} ${halfWindow} ${reverse}`, () => this.drawPriorPoints());
  }

  get used(): number {
    return this.taken;
  }

  get available(): number {
    return this.order.length;
  }

  /** ln of each used sample's weight, w_j. Their mean is p(d_to | d_from, lensed) against noise. */
  get logWeights(): Float64Array {
    return this.weights.subarray(0, this.taken);
  }

  private get distinct(): DistinctWeights {
    const draws = drawsOf(this.from.samples);
    return (this.merged ??= distinctWeights(
      this.logWeights,
      this.order.subarray(0, this.taken).map((row) => draws[row]),
    ));
  }

  get effectiveSamples(): number {
    return effectiveSize(this.distinct.logWeights);
  }

  /** The used samples, in the order of `logWeights`. */
  get usedSamples(): Samples {
    return selectRows(this.from.samples, this.order.subarray(0, this.taken));
  }

  get waveform(): WaveformSettings {
    return sharedWaveform([this.from.event, this.to.event]);
  }

  private random(...key: (string | number)[]): Random {
    return new Random(this.analysis.seed, this.plan.reverse ? 'reverse' : 'forward', ...key);
  }

  private drawPriorPoints(): LensPoints {
    const { ratio, halfWindow } = this.plan;
    const random = this.random('prior');
    const grid = ratio.logValues.map((_, i) =>
      Math.min(ratio.high, ratio.low + (i / (ratio.logValues.length - 1)) * (ratio.high - ratio.low)),
    );
    const cells = resample(
      grid.map((u) => logDensityAt(ratio, u)),
      PRIOR_POINTS,
      random,
    );
    return Float64Array.from(
      [...cells].flatMap((cell, i) => [grid[cell], (2 * random.uniform() - 1) * halfWindow, (i % 4) / 2]),
    );
  }

  /** The table rows of samples `first` to `end` - 1, and the data to try them on. */
  batch(first: number, end: number): { rows: Samples; target: CalibratedSegment } {
    const rows = this.plan.rows(selectRows(this.from.samples, this.order.subarray(first, end)));
    const { segment } = this.to.event;
    return {
      rows,
      target: { segment, calibration: drawCalibration(segment, rowCount(rows), this.random('calibration', first)) },
    };
  }

  /** Takes in the table of the next `rows`. */
  async absorb(table: Table, rows: Samples): Promise<void> {
    const indices = this.order.subarray(this.taken, this.taken + table.rows);
    const toCommon = Float64Array.from(indices, (index) => this.from.logWeights[index]);
    for (const row of table.failed) [toCommon[row], this.failed] = [-Infinity, this.failed + 1];
    const { prior, logWeights } = this.plan.rowPrior(rows);
    const weights = (await table.integrate(prior)).map((integral, j) => integral + logWeights[j] + toCommon[j]);
    const sums = await table.sums(this.priorPoints, toCommon);
    if (this.taken === 0) this.priorSums.set(sums);
    else sums.forEach((sum, i) => (this.priorSums[i] = logSumExp([this.priorSums[i], sum])));
    this.weights.set(weights, this.taken);
    this.taken += table.rows;
    this.merged = this.summed = undefined;

    // The batch's share of the evidence can only shrink from here, so this many draws are enough.
    const total = logSumExp(weights);
    const count = Math.ceil(this.posteriorSize * Math.exp(total - logSumExp(this.logWeights)));
    if (!(count > 0)) return;
    const random = this.random('draws', this.taken);
    const chosen = resample(weights, count, random);
    const points = await table.draw(prior, chosen, random.bits());
    this.draws.push({ samples: chosen.map((row) => indices[row]), points, logWeight: total - Math.log(count) });
  }

  /** The paper's way: nested sampling on one table of the used samples. Its evidence and draws replace the quadrature's. */
  async sampleNested(livePoints: number): Promise<void> {
    const { rows, target } = this.batch(0, this.taken);
    const progress = this.analysis.progress(`Table of ${this.from.event.name}`, this.taken);
    const [table] = await this.analysis.engine.tables(this.waveform, [target], rows, this.plan.halfWindow, progress);
    try {
      const { prior, logWeights } = this.plan.rowPrior(rows);
      const weights = logWeights.map((value, j) => value + this.from.logWeights[this.order[j]]);
      for (const row of table.failed) weights[row] = -Infinity;
      const run = await table.nested(prior, weights, {
        livePoints,
        draws: this.posteriorSize,
        seed: this.random('nested').bits(),
      });
      if (run.rows.length === 0) return;
      [this.nested, this.summed] = [run, undefined];
      this.draws = [
        { samples: Uint32Array.from(run.rows, (row) => this.order[row]), points: run.points, logWeight: 0 },
      ];
    } finally {
      table.release();
    }
  }

  /** From the mean of the weights to ln C. */
  private get logFactor(): number {
    return (this.from.lensed?.logRatio ?? 0) - this.to.logBayesFactor;
  }

  /** ln C by quadrature, from the first `count` samples. */
  logRatio(count = this.taken): number {
    return logMeanExp(this.weights.subarray(0, count)) + this.logFactor;
  }

  get seesOnlyNoise(): boolean {
    const { logBayesFactor } = this.to;
    return logBayesFactor > HIDES_MATCHES && this.logRatio() + logBayesFactor < ABOVE_NOISE;
  }

  /** Whether any sample that it has used is inside the prior. */
  get hasWeight(): boolean {
    return this.logWeights.some(Number.isFinite);
  }

  /** The part of the error that more samples do not reduce. */
  private get evidenceError(): number {
    return Math.hypot(this.to.logBayesFactorError, this.from.lensed?.logRatioError ?? 0);
  }

  summary(): DirectionSummary {
    return (this.summed ??= this.summarise());
  }

  private summarise(): DirectionSummary {
    const { priorSums, nested, distinct, plan, failed } = this;
    const sizes = Array.from(
      { length: PRIOR_POINTS },
      (_, i) => Math.exp(2 * priorSums[2 * i] - priorSums[2 * i + 1]) || 0,
    );
    const steps: number[] = [];
    for (let count = this.taken; count >= 16; count = Math.floor(count / 2)) steps.unshift(count);
    const value = this.logRatio();
    const incomplete = plan.incomplete || value + this.from.logBayesFactor < ABOVE_NOISE;
    return {
      from: this.from.event.name,
      to: this.to.event.name,
      log_coherence_ratio: nested ? nested.logEvidence + this.logFactor : value,
      log_coherence_ratio_error: Math.hypot(distinct.error, this.evidenceError, nested?.error ?? 0),
      ...(nested && {
        nested: {
          error: nested.error,
          likelihood_calls: nested.calls,
          quadrature_log_coherence_ratio: value,
        },
      }),
      samples: this.taken,
      effective_samples: effectiveSize(distinct.logWeights),
      prior_averaged_effective_samples: mean(sizes),
      pareto_k: paretoShape(distinct.logWeights),
      ...(incomplete && { incomplete }),
      ...(this.seesOnlyNoise && { as_noise: true }),
      ...(failed > 0 && { failed_waveforms: failed }),
      convergence: steps
        .map((samples) => ({ samples, log_coherence_ratio: this.logRatio(samples) }))
        .filter((step) => Number.isFinite(step.log_coherence_ratio)),
    };
  }

  /** `count` joint samples, and the row of each among the event's own. */
  posterior(count: number): { samples: Samples; indices: Uint32Array } {
    const random = this.random('posterior');
    const entries = this.draws.flatMap((batch) => Array.from(batch.samples, (_, row) => ({ batch, row })));
    const chosen = resample(
      entries.map(({ batch }) => batch.logWeight),
      count,
      random,
    );
    const points = new Float64Array(3 * count);
    const indices = chosen.map((entry, i) => {
      const { batch, row } = entries[entry];
      points.set(batch.points.subarray(3 * row, 3 * row + 3), 3 * i);
      return batch.samples[row];
    });
    return { samples: this.plan.jointSamples(selectRows(this.from.samples, indices), points, random), indices };
  }
}

/** Of those that have a sample inside the prior. */
export const summariesOf = (directions: readonly Direction[]): DirectionSummary[] =>
  directions.filter(({ hasWeight }) => hasWeight).map((direction) => direction.summary());
