/**
 * Adaptive importance sampling of one to four images: the sampler behind `infer`, `joint` and refinement.
 *
 * It samples nine parameters, and the engine integrates out the rest. Proposals for those nine, and for the sky, are
 * refitted after every batch to a tempered posterior, which moves from the start (the prior, or a posterior already at
 * hand) to the posterior sought as fast as the effective size allows. Only batches drawn after it has arrived count
 * towards the result, so the start can cost time but cannot bias it.
 */
import { Adaptation, firstProposals, type Proposals } from '../../engine/proposals.js';
import { InputError } from '../../model/errors.js';
import { evenly } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import type { Analysis } from '../analysis.js';
import { Evaluator, laterWindow, traceBatch, type Batch } from './batch.js';
import { nextEffort } from './effort.js';
import { efficiency, evidenceOf, pooledEvidence, type Evidence } from './evidence.js';
import { sampleGuided } from './guided.js';
import { checkHarmonics } from './harmonics.js';
import type { Problem } from './problem.js';
import { resultOf, shortfallOf, type Ending, type SamplerResult, type SamplerSettings } from './result.js';

/** A warm start whose first batch has this effective size has arrived at once. */
const ARRIVED_AT_ONCE = 80;
const PRIOR_DRAWS = 4000;
const FIRST_BATCH = { cold: 5000, warm: 1000 };
const EXPLORING_BATCH = 1500;
const LARGEST_BATCH = 8000;
const SMALLEST_BATCH = 250;

class Sampler {
  private readonly batches: Batch[] = [];

  constructor(
    private readonly evaluator: Evaluator,
    private readonly settings: SamplerSettings,
    private readonly analysis: Analysis,
  ) {}

  private random(purpose: string): Random {
    return new Random(this.analysis.seed, this.settings.stream, purpose, this.batches.length);
  }

  private get evaluations(): number {
    return this.batches.reduce((sum, { size }) => sum + size, 0);
  }

  private firstProposals(): Promise<Proposals> {
    const [{ source, sky }, { start }, random] = [this.evaluator, this.settings, this.random('start')];
    const prior = this.analysis.prior.source.draw(start ? PRIOR_DRAWS / 4 : PRIOR_DRAWS, random);
    // Light binaries match in a far smaller share of the prior, so more of a search from it goes there.
    const { samples, logWeights } = start ?? {
      samples: prior,
      logWeights: prior.chirp_mass.map((mass) => -1.6 * Math.log(mass)),
    };
    const points = {
      priorSky: sky.points(prior),
      source: source.points(samples),
      sky: start && sky.points(samples),
      logWeights,
    };
    return firstProposals(this.analysis.native, points, random);
  }

  async run(): Promise<SamplerResult> {
    const { goal, start, stage, atOnce, givesUp, checkpoint = (_, compute) => compute() } = this.settings;
    const adaptation = new Adaptation(this.analysis.native, await this.firstProposals());
    let size = atOnce ? EXPLORING_BATCH : FIRST_BATCH[start ? 'warm' : 'cold'];
    size = Math.min(size, Math.floor(goal.evaluations / 2));
    let counted: number | undefined;
    let expectedTotal = size + (start ? 2 : 10) * EXPLORING_BATCH + 5 * goal.effectiveSamples;
    for (;;) {
      const { proposals, power } = adaptation;
      const progress = this.analysis.progress(
        stage,
        Math.ceil(Math.max(expectedTotal, this.evaluations + size)),
        this.evaluations,
      );
      const batch = await checkpoint(this.batches.length, () =>
        this.evaluator.evaluate(proposals, size, nextEffort(this.batches), this.random('batch'), progress),
      );
      this.batches.push(batch);
      traceBatch(stage, `at power ${power.toFixed(3)}`, batch);
      if (!this.batches.some(({ logPosterior }) => logPosterior.some(Number.isFinite))) {
        const { events, waveform } = this.evaluator.problem;
        const files = events.map(({ file }) => file).join(', ');
        throw new InputError(
          `${files}: no draw from the prior has a likelihood: ${waveform.approximant} may not allow its spins or masses`,
        );
      }

      if (atOnce && this.batches.length === 1 && shortfallOf(evidenceOf(batch), goal) <= 0)
        return this.result(evidenceOf(batch), 'converged');

      const exhausted = this.evaluations + SMALLEST_BATCH > goal.evaluations;
      if (counted !== undefined || exhausted) {
        const found = pooledEvidence(this.batches, counted ?? this.batches.length - 1);
        const shortfall = shortfallOf(found, goal);
        if (counted !== undefined && shortfall <= 0) return this.result(found, 'converged');
        if (counted !== undefined && givesUp?.(found)) return this.result(found, 'abandoned');
        if (exhausted) return this.result(found, 'exhausted');
        const needed = (1.1 * shortfall) / Math.max(efficiency(batch), efficiency(this.batches.at(-2)!), 1e-3);
        size = Math.ceil(Math.max(EXPLORING_BATCH, Math.min(needed, 1.6 * size, LARGEST_BATCH)));
        expectedTotal = Math.min(goal.evaluations, this.evaluations + needed);
      } else size = EXPLORING_BATCH;
      size = Math.min(size, goal.evaluations - this.evaluations);

      const arrived =
        counted !== undefined || (this.batches.length === 1 && efficiency(batch) * size >= ARRIVED_AT_ONCE);
      const round = { ...batch, source: batch.points, sky: this.evaluator.skyPoints(batch) };
      await adaptation.add(round, arrived ? 1 : power, this.random('fit'));
      if (adaptation.power === 1) counted ??= this.batches.length;
    }
  }

  private result(found: Evidence, ending: Ending): SamplerResult {
    return resultOf(found, ending, this.evaluations, this.evaluator, () => this.random('posterior'));
  }
}

const after = (spent: number, run: SamplerResult): SamplerResult => ({ ...run, evaluations: spent + run.evaluations });

const withLess = (settings: SamplerSettings, spent: number): SamplerSettings => ({
  ...settings,
  goal: { ...settings.goal, evaluations: settings.goal.evaluations - spent },
});

async function sampleWindow(problem: Problem, settings: SamplerSettings, analysis: Analysis): Promise<SamplerResult> {
  const evaluator = new Evaluator(problem, analysis);
  if (!settings.guide) return new Sampler(evaluator, settings, analysis).run();
  const guided = await sampleGuided(evaluator, settings.guide, settings, analysis);
  if ('draw' in guided) return guided;
  const rest = { ...withLess(settings, guided.evaluations), start: guided.start ?? settings.start };
  return after(guided.evaluations, await new Sampler(evaluator, rest, analysis).run());
}

/** Of the window near a trigger: its outer part, and the share of a posterior that may lie there. */
const [RIM, RIM_SHARE] = [0.85, 0.004];
/** More than a run ever has, so that a second run's checkpoints follow the first's. */
const MOST_ROUNDS = 100_000;

/**
 * A later image that reaches the rim of the problem's `reach` is noise, or far from its trigger. The run is then made
 * again over the delay's whole window.
 */
export async function sample(problem: Problem, settings: SamplerSettings, analysis: Analysis): Promise<SamplerResult> {
  await checkHarmonics(problem, analysis);
  const run = await sampleWindow(problem, settings, analysis);
  const whole = { ...problem, reach: undefined };
  const reach = laterWindow(problem, analysis);
  if (reach >= laterWindow(whole, analysis)) return run;
  if (problem.events.every((_, image) => image === 0 || run.shareBeyond(image, RIM * reach) <= RIM_SHARE)) return run;
  const { checkpoint: keep, goal } = settings;
  if (goal.evaluations - run.evaluations < 2 * SMALLEST_BATCH) return { ...run, converged: false };
  const again: SamplerSettings = {
    ...withLess(settings, run.evaluations),
    start: evenly(run.draw(1000)),
    checkpoint: keep && ((round, compute) => keep(MOST_ROUNDS + round, compute)),
  };
  return after(run.evaluations, await sampleWindow(whole, again, analysis));
}
