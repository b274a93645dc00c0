/** A ceiling on a pair's odds from that on its ln C, for a catalogue's many pairs that have no joint samples. */
import type { Prior } from '../../event/prior.js';
import { onlyType } from '../../model/lens/images.js';
import type { OddsValue } from '../../model/odds.js';
import type { Mergers } from '../../model/population/mergers.js';
import { remembered } from '../../model/remembered.js';
import type { Doubt } from '../../model/trust.js';
import type { Analysis } from '../analysis.js';
import { ceiling } from '../pair/ceiling.js';
import { combine } from '../pair/combine.js';
import { summariesOf, type Direction } from '../pair/direction.js';
import type { PreparedEvent } from '../pair/prepared.js';
import { lensShaped } from './guide.js';
import { directionsUnder } from './integral.js';
import { LensingDensity, type JointPosterior } from './joint-posterior.js';
import { lensingOf, outlookOf, type Lensing, type Outlook } from './lensed-rate.js';
import { heaviestWeight } from './lensed.js';
import type { OddsModel } from './model.js';
import { delaysOf, modelDoubts, ONLY_A_CEILING, valueOf } from './posterior-odds.js';
import { aloneOf, asUnrelated, type Alone, type Unrelated } from './unrelated.js';

/** In ln(odds): the joint posterior may lie where the first event's own has the likeliest binaries. */
const LIKELIER_BINARIES = 2;

/** The value takes the data to say nothing of the magnification and the Morse difference, and so is rough. */
export type BoundedOdds = OddsValue & { doubts: Doubt[] };

/** In ln(delay). */
const DELAY_STEP = 0.1;
const outlooks = new WeakMap<Alone, WeakMap<Mergers[], Map<number, Outlook>>>();

/**
 * An event's many partners come at few delays, to a tenth. The shorter one stands in, as images crowd towards short delays
 * or are even there. A catalogue has one lens model for each population.
 */
function nearOutlook({ population, lens, delays }: Lensing, first: Alone): Outlook {
  const step = Math.floor(Math.log(delays[0]) / DELAY_STEP);
  const byStep = remembered(
    remembered(outlooks, first, () => new WeakMap()),
    population,
    () => new Map<number, Outlook>(),
  );
  return remembered(byStep, step, () =>
    outlookOf(lensingOf(population, lens, [Math.exp(step * DELAY_STEP)]), first.binaries, first.logWeights),
  );
}

const shaped = new WeakMap<Outlook, Prior>();

export class OddsBound {
  private readonly outlook: Outlook;
  private readonly unrelated: Unrelated;
  private readonly firstDistance: number;
  private readonly doubts: Doubt[];

  constructor(
    private readonly images: readonly PreparedEvent[],
    { population, lens }: OddsModel,
    private readonly analysis: Analysis,
  ) {
    const events = images.map((image) => aloneOf(image, analysis));
    const [{ binaries }] = events;
    const lensing = lensingOf(population, lens, delaysOf(events));
    this.outlook = nearOutlook(lensing, events[0]);
    this.unrelated = asUnrelated(events, population);
    this.firstDistance = binaries.luminosity_distance[0];
    this.doubts = [...images.flatMap(({ doubts }) => doubts), ...modelDoubts(lensing, this.unrelated), ONLY_A_CEILING];
  }

  /** From ln C under a prior: by default, the common one in the low-latency form. */
  from(
    logRatio: { value: number; ceiling: number },
    under: Pick<JointPosterior, 'prior' | 'firstMorse'> = { prior: this.analysis.prior, firstMorse: onlyType('I') },
  ): BoundedOdds {
    const { outlook } = this;
    const [earliest, latest] = under.prior.lensing.delayWindow;
    const average = outlook.cells.reduce((sum, { weight }) => sum + weight * outlook.step * (latest - earliest), 0);
    const heaviest = heaviestWeight(outlook, new LensingDensity(under), this.firstDistance);
    const lensed = {
      logValue: logRatio.value + Math.log(average),
      ceiling: logRatio.ceiling + Math.log(heaviest) + LIKELIER_BINARIES,
      ...{ error: 1, effectiveSamples: 0, sound: false },
    };
    return { ...valueOf(lensed, this.unrelated), doubts: this.doubts };
  }

  /**
   * At long delays the lenses make fainter second images than the common prior has, and ln C says nothing of those.
   * These directions are under a prior shaped like the lenses. `odds` is for when they have samples.
   */
  underLenses(): { directions: Direction[]; odds(): BoundedOdds | undefined } {
    const prior = remembered(shaped, this.outlook, () => lensShaped(this.analysis.prior, this.outlook));
    const directions = directionsUnder(prior, this.images, 0, this.analysis);
    const odds = (): BoundedOdds | undefined => {
      const summaries = summariesOf(directions);
      if (summaries.length === 0) return undefined;
      const logRatio = { value: combine(summaries).log_coherence_ratio, ceiling: ceiling(directions) };
      return this.from(logRatio, { prior, firstMorse: directions[0].plan.priors.firstMorse });
    };
    return { directions, odds };
  }
}
