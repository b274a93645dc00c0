/** One round of the sampler: draw from the proposals, and weigh each draw by its marginal likelihood. */
import { debuglog } from 'node:util';
import type { Coordinates, Points } from '../../engine/coordinates.js';
import type { RowProgress } from '../../engine/engine.js';
import { DRAWS_PER_ROW, marginalise, type ImagePrior, type SkyProposal } from '../../engine/marginal.js';
import type { NativeEngine } from '../../engine/native.js';
import { drawFrom, type Drawn, type Proposals } from '../../engine/proposals.js';
import { drawCalibration } from '../../model/detectors/calibration.js';
import { InputError } from '../../model/errors.js';
import { laterMorse, withImages } from '../../model/lens/images.js';
import { pick, rowCount, selectRows, type Columns, type Samples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import { effectiveSize, logSumExp } from '../../model/statistics/statistics.js';
import { tabulate, tabulateLog } from '../../model/statistics/tabulated.js';
import type { Analysis } from '../analysis.js';
import { skyCoordinates, sourceCoordinates } from './coordinates.js';
import { UnsampleableError, type Problem } from './problem.js';

/** Plain data, so that a checkpoint can hold it. Draws outside the prior are counted in `size`, and not kept. */
export interface Batch {
  size: number;
  points: Points;
  /** Prior times marginal likelihood, in the coordinates. */
  logPosterior: Float64Array;
  logProposal: Float64Array;
  effort: number;
  /** The effective number of terms in each point's inner sum; -1 if its waveform could not be made. */
  terms: Float64Array;
  /** DRAWS_PER_ROW entries a point: `ra`, `dec`, `psi`, `phase`, and `distance_i`, `time_i`, `morse_i`. */
  draws: Columns;
  /** Row i shares its sky points with rows i + groups, i + 2 groups and so on. */
  groups: number;
  calibrationSeed: number;
}

/** Sky points for a batch: so many for each row, within these limits. */
const POOL = { each: 4, least: 8192, most: 16_384 };

const trace = debuglog('golum');

/** NODE_DEBUG=golum prints a line for each batch. */
export function traceBatch(stage: string, how: string, { size, logPosterior, logProposal }: Batch): void {
  if (!trace.enabled) return;
  const weights = logPosterior.map((value, i) => value - logProposal[i]);
  const [effective, logEvidence] = [effectiveSize(weights), logSumExp(weights) - Math.log(size)];
  trace('%s: %d draws %s: %s effective, ln B %s', stage, size, how, effective.toFixed(1), logEvidence.toFixed(2));
}

/** How far from its trigger a later image is sought, in seconds. */
export function laterWindow({ events, parameters, reach }: Problem, { prior }: Analysis): number {
  if (events.length === 1 || parameters === 'observed') return 0;
  const { minimum, maximum } = prior.source.factors.geocent_time;
  const whole = Math.max(-(minimum + prior.lensing.delayWindow[0]), maximum + prior.lensing.delayWindow[1]);
  return Math.min(whole, Math.max(reach ?? Infinity, -minimum, maximum));
}

export function imagePrior(problem: Problem, analysis: Analysis): ImagePrior {
  const [{ parameters, firstMorse }, { prior }] = [problem, analysis];
  const { luminosity_distance, geocent_time, phase } = prior.source.factors;
  for (const [name, { minimum, maximum }] of Object.entries({ geocent_time, phase })) {
    const obstacle = `the prior fixes ${name}, which inference from strain integrates over`;
    if (minimum === maximum) throw new UnsampleableError(obstacle, `${obstacle}; give it a range`);
  }
  return {
    logDistance: tabulateLog(luminosity_distance),
    time: tabulate(geocent_time),
    phase: tabulate(phase),
    ratio: parameters === 'relative' ? tabulateLog(prior.lensing.relativeMagnification, 0.5) : undefined,
    delay: Float64Array.from(prior.lensing.delayWindow),
    laterWindow: laterWindow(problem, analysis),
    firstMorse: Float64Array.from([...firstMorse, 0].slice(0, 4)),
    laterMorse: Float64Array.from(laterMorse(prior.lensing, parameters).flat()),
  };
}

export class Evaluator {
  readonly source: Coordinates;
  readonly sky: Coordinates;
  private readonly native: NativeEngine;
  private readonly prior: ImagePrior;

  constructor(
    readonly problem: Problem,
    analysis: Analysis,
  ) {
    this.native = analysis.native;
    this.source = sourceCoordinates(analysis.prior.source);
    this.sky = skyCoordinates(analysis.prior.source, problem.events[0].segment);
    this.prior = imagePrior(problem, analysis);
  }

  /** Each row has its own calibration error, drawn from its prior; the weights then marginalise over it. */
  private calibration(seed: number, count: number): (Columns | undefined)[] {
    return this.problem.events.map(({ segment }, image) => drawCalibration(segment, count, new Random(seed, image)));
  }

  /** Draws from the proposals, and weighs the draws. */
  async evaluate(
    { source, sky }: Proposals,
    size: number,
    effort: number,
    random: Random,
    progress?: RowProgress,
  ): Promise<Batch> {
    const drawn = await drawFrom(this.native, source, size, random);
    const drawnSky = await drawFrom(
      this.native,
      sky,
      Math.min(POOL.most, Math.max(POOL.least, POOL.each * size)),
      random,
    );
    const { columns, logPrior } = this.sky.parameters(drawnSky.points);
    const logWeight = logPrior.map((value, i) => Math.max(-1e30, value - drawnSky.logDensity[i]));
    return this.weigh(drawn, { pool: { ...columns, logWeight } }, effort, random, progress);
  }

  /** Each step of `effort`, from 0, doubles the inner sum's terms and spreads them wider. */
  async weigh(drawn: Drawn, sky: SkyProposal, effort: number, random: Random, progress?: RowProgress): Promise<Batch> {
    const { native, problem } = this;
    const { columns, logPrior } = this.source.parameters(drawn.points);
    const size = logPrior.length;
    const inside = new Uint32Array(size).map((_, row) => row).filter((row) => logPrior[row] > -Infinity);
    if (inside.length === 0) throw new InputError('no draw fell inside the prior; widen it');

    const screened = 64 * (1 + problem.events.length) * (effort >= 3 ? 2 : 1);
    const evaluated = ('maps' in sky ? 2 : 4) * (1 + problem.events.length) * 2 ** effort;
    const calibrationSeed = random.bits();
    const calibration = this.calibration(calibrationSeed, inside.length);
    const { logLikelihoods, terms, draws } = await marginalise(
      native,
      {
        waveform: problem.waveform,
        images: problem.events.map(({ segment }, image) => ({ segment, calibration: calibration[image] })),
        sources: selectRows(columns, inside),
        ...sky,
        prior: this.prior,
        screened,
        evaluated,
        trust: 0.5 ** effort,
        seed: random.bits(),
      },
      progress,
    );
    return {
      size,
      points: drawn.points.map((column) => pick(column, inside)),
      logPosterior: logLikelihoods.map((value, i) => value + logPrior[inside[i]]),
      logProposal: pick(drawn.logDensity, inside),
      effort,
      terms,
      draws,
      groups: 'pool' in sky ? Math.floor(rowCount(sky.pool) / screened) : inside.length,
      calibrationSeed,
    };
  }

  /** Each row's first draw of the sky, in its coordinates. A row of no weight has none, and any point serves. */
  skyPoints({ draws, terms }: Batch): Points {
    const first = (name: string): Float64Array => terms.map((_, row) => draws[name][DRAWS_PER_ROW * row] || 0);
    return this.sky.points({ ra: first('ra'), dec: first('dec'), psi: first('psi') });
  }

  /** Whole samples from a batch's `rows`, which ascend. A repeated row takes its next draw. */
  samples(batch: Batch, rows: Uint32Array): Samples {
    const { events, parameters } = this.problem;
    let repeats = 0;
    const entries = rows.map(
      (row, i) => DRAWS_PER_ROW * row + ((repeats = row === rows[i - 1] ? repeats + 1 : 0) % DRAWS_PER_ROW),
    );
    const draws = selectRows(batch.draws, entries);
    const { ra, dec, psi, phase } = draws;
    const images = events.map(({ segment }, i) => ({
      triggerTime: segment.triggerTime,
      distance: draws[`distance_${i}`],
      time: draws[`time_${i}`],
      morse: draws[`morse_${i}`],
    }));
    const source = {
      ...this.source.parameters(batch.points.map((column) => pick(column, rows))).columns,
      phase,
      ra,
      dec,
      psi,
    } as Columns as Samples;
    // With several images, one set of `recalib_*` columns could not say whose they are.
    const calibration = events.length === 1 && this.calibration(batch.calibrationSeed, batch.logPosterior.length)[0];
    return { ...withImages(source, images, parameters), ...(calibration && selectRows(calibration, rows)) };
  }
}
