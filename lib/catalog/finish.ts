/** What follows a pair's rounds, if it needs more: refinement in ln C or in its odds, and a candidate's folder. */
import { join } from 'node:path';
import type { Analysis } from '../analysis/analysis.js';
import { effortBeside } from '../analysis/odds/beside.js';
import { isStarved } from '../analysis/odds/joint-posterior.js';
import { posteriorOdds, setOfImages } from '../analysis/odds/posterior-odds.js';
import { ceilingWhileRefining } from '../analysis/pair/ceiling.js';
import { ratioIn } from '../analysis/pair/combine.js';
import { concludePair, startsOf, type PairResult } from '../analysis/pair/conclude.js';
import type { Direction } from '../analysis/pair/direction.js';
import { pairRun, withOdds } from '../analysis/pair/pair.js';
import { decide, refine, type GivesUp, type Refinement } from '../analysis/pair/refine.js';
import type { PosteriorOdds } from '../model/odds.js';
import { judge } from '../model/trust.js';
import { saveRun } from '../store/run.js';
import { keyOf, slug } from '../store/stored.js';
import { CANDIDATES } from '../store/survey.js';
import type { Catalogue } from './catalogue.js';
import type { CatalogPair, Entry } from './journal.js';
import { boundKeys, couldMatter, oddsKeys, type OddsKeys } from './pair-odds.js';
import type { Policy } from './policy.js';
import { directionsOf, growFor, SCREENED, type Sampled, type Trial } from './trial.js';

/** The pair as a refinement that gave up leaves it. Starved samples fall short, so the higher value is the nearer. */
function screenedBy({ ratio, runs }: Refinement, { trial, pair }: Sampled): CatalogPair {
  const { images, course, bound } = trial;
  const nearer =
    ratio.log_coherence_ratio > pair.log_coherence_ratio || ratio.effective_samples > pair.effective_samples
      ? ratio
      : pair;
  const ceiling = course.checks!.ceilings.at(-1)!;
  return {
    ...pair,
    ...ratioIn(nearer),
    ...judge(images[0].doubts, images[1].doubts, [SCREENED]),
    stage: 'screened',
    log_coherence_ratio_ceiling: ceiling,
    refinement: runs,
    ...(bound && boundKeys(bound.from({ value: nearer.log_coherence_ratio, ceiling }))),
  };
}

export class Finisher {
  private readonly policy: Policy;

  constructor(private readonly catalogue: Catalogue) {
    this.policy = catalogue.policy;
  }

  /** The same samples again, now with draws of the lensing parameters, which are too dear to make for every pair. */
  private async withDraws({ images, course }: Trial, lane: Analysis): Promise<Direction[]> {
    const directions = directionsOf(images, this.policy.settings.posteriorSamples, this.policy, lane);
    for (const direction of directions) {
      for (const round of course.rounds.keys()) await growFor(round, [direction], this.policy, lane);
    }
    return directions;
  }

  /** Gives nothing if the pair cannot be refined, which its warnings then say. */
  private async refine(
    { images, directions, course }: Trial,
    pair: CatalogPair,
    lane: Analysis,
  ): Promise<Refinement | undefined> {
    const { refining } = this.policy.pairSettings('auto');
    const decision = decide({ ...pair, reliable: false }, images, refining);
    pair.warnings.push(...decision.warnings);
    if (!decision.refine) return undefined;
    const sampled = Math.max(...pair.directions.map(({ log_coherence_ratio }) => log_coherence_ratio));
    const fainter = Math.min(...images.map(({ logBayesFactor }) => logBayesFactor));
    const ceilings: number[] = [];
    const givesUp: GivesUp = (logRatio, effectiveSamples) => {
      const ceiling = ceilingWhileRefining(logRatio, effectiveSamples, sampled, fainter);
      // A run that gave up starts again if it had reached the rim of its window.
      if (ceilings.length > 0 && this.policy.drops(ceilings.at(-1)!)) ceilings.pop();
      ceilings.push(ceiling);
      return this.policy.drops(ceiling);
    };
    const refinement = await refine(startsOf(directions), images, { ...refining, givesUp }, lane);
    const gaveUp = refinement.posterior.abandoned;
    course.checks = { ceilings: ceilings.filter((ceiling) => gaveUp || !this.policy.drops(ceiling)), gaveUp };
    return refinement;
  }

  /** The odds of a pair without joint samples, which so far has only their ceiling. */
  private async weigh({ images, course }: Trial, pair: CatalogPair, lane: Analysis): Promise<OddsKeys | undefined> {
    const { model } = this.catalogue;
    if (!model || !couldMatter(pair)) return undefined;
    course.oddsRefinement = this.policy.oddsRefinement;
    const effort = effortBeside(this.policy.pairSettings(this.policy.settings.refine));
    // The table has no place for the odds under other models.
    const found = await posteriorOdds(
      setOfImages(images, undefined, effort, lane),
      { ...model, alternatives: [] },
      lane,
    );
    return oddsKeys(found, found.odds.doubts);
  }

  /** For a pair that has no joint samples, and gets none. */
  async finishRough({ trial, pair }: Sampled, lane: Analysis): Promise<Entry> {
    return { ids: trial.ids, course: trial.course, pair: { ...pair, ...(await this.weigh(trial, pair, lane)) } };
  }

  /** Refines the pair if it needs that. Gives its entry if it then has joint samples, and otherwise the pair as it is left. */
  async finish({ trial, pair }: Sampled, lane: Analysis): Promise<Entry | Sampled> {
    const { images, directions, course } = trial;
    const refinement = course.refinement === undefined ? undefined : await this.refine(trial, pair, lane);
    if (refinement?.posterior.abandoned) return { trial, pair: screenedBy(refinement, { trial, pair }) };
    if (!refinement && !this.policy.isCandidate(pair)) return { trial, pair };
    const used = refinement ? directions : await this.withDraws(trial, lane);
    return this.entryOf(
      await concludePair(images, used, this.policy.pairSettings('never'), lane, refinement),
      { trial, pair },
      lane,
    );
  }

  private async entryOf(concluded: PairResult, { trial, pair: sampled }: Sampled, lane: Analysis): Promise<Entry> {
    const { ids, images, course } = trial;
    concluded.summary.warnings.push(...sampled.warnings);
    const settings = this.policy.pairSettings(this.policy.settings.refine);
    const { model } = this.catalogue;
    // Only a candidate's folder has a place for the odds under other models.
    const saved = this.policy.isCandidate({ ...concluded.summary, stage: 'sampled' });
    const result = await withOdds(
      concluded,
      images,
      settings,
      saved ? model : model && { ...model, alternatives: [] },
      lane,
    );
    const { odds, relative_magnification } = result.summary;
    if (odds) course.oddsRefinement = this.policy.oddsRefinement;
    const { log_coherence_ratio, log_coherence_ratio_error, refined, refinement, warnings } = result.summary;
    const highest = log_coherence_ratio + 4 * log_coherence_ratio_error;
    const pair: CatalogPair = {
      ...sampled,
      ...ratioIn(result.summary),
      ...(odds && oddsKeys(result.summary as PosteriorOdds, odds.doubts)),
      relative_magnification: relative_magnification.median,
      refinement,
      warnings,
      log_coherence_ratio_ceiling:
        refined && !isStarved(result.summary) ? highest : Math.max(highest, sampled.log_coherence_ratio_ceiling),
      stage: refined ? 'refined' : 'sampled',
    };
    if (saved) {
      course.saved = this.policy.settings.posteriorSamples;
      // Named after its content, so that runs with other inputs or settings never write to one folder.
      const key = keyOf(
        this.policy.key,
        ids,
        course.rounds.length,
        course.refinement,
        course.oddsRefinement,
        course.saved,
      ).slice(0, 8);
      pair.folder = `${CANDIDATES}/${[...pair.events.map(slug), key].join('-')}`;
      await saveRun(join(this.catalogue.out, pair.folder), await pairRun(result, images, lane), this.catalogue.output);
    }
    return { ids, course, pair };
  }
}
