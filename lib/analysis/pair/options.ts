/** The options of `pair`, and the settings that each of its steps is handed. */
import { InputError } from '../../model/errors.js';
import type { Parametrisation } from '../../model/lens/images.js';
import { numberThat, oneOf, SWITCH, whole, withDefaults, type OptionTable } from '../../model/options.js';
import { WITH_ODDS_OPTIONS, type WithOddsOptions } from '../odds/options.js';
import {
  countOf,
  goalOf,
  PARAMETERS_OPTION,
  SAMPLE_COUNT,
  SAMPLER_OPTIONS,
  type Goal,
  type SamplerOptions,
} from '../options.js';

export interface MultipletOptions extends SamplerOptions, WithOddsOptions {
  /** Samples of each event to use. By default their number grows until `targetEss` is reached or they run out. */
  samples?: number | 'all';
  /** The effective number of samples to reach. By default 1000 over both directions, 2000 in refinement, and 5000 for a lensed posterior. */
  targetEss?: number;
  /** `auto`, the default, refines a result that is not reliable, if its ln C is above `refineFloor`. */
  refine?: 'auto' | 'never' | 'always';
  /** Default -30: an unrefined value can be too low by more than 20. */
  refineFloor?: number;
  /**
   * Let the first image be of any type, making lensed posteriors from unlensed ones. By default that is done if an event's
   * higher harmonics call for it; false keeps the low-latency form even then, with a doubt.
   */
  exact?: boolean;
  /** Joint samples to draw. Default 5000. */
  posteriorSamples?: number;
}

export interface PairOptions extends MultipletOptions {
  /** `forward` tries the earlier event's samples on the later event's data. Default `both`. */
  direction?: 'both' | 'forward' | 'reverse';
  /** `nested` samples the three lensing parameters, as the paper does. Default `quadrature`. */
  method?: 'quadrature' | 'nested';
  /** Of the nested sampler. Default 1000. */
  livePoints?: number;
  /** How the later image is described. Default `relative`. */
  parameters?: Parametrisation;
  /** `mirrored` gives the reverse direction the forward one's prior, on 1 / mu, as the original GOLUM does. Default `consistent`. */
  reversePrior?: 'consistent' | 'mirrored';
}

export const MULTIPLET_OPTIONS = {
  ...SAMPLER_OPTIONS,
  ...WITH_ODDS_OPTIONS,
  samples: { ...SAMPLE_COUNT, help: 'Samples of each event to use, or "all" [as --target-ess needs]' },
  targetEss: { ...whole(1, 1e6), help: 'Effective samples to reach [1000; 2000 when refining]' },
  refine: { ...oneOf('auto', 'never', 'always'), default: 'auto', help: 'Make new samples when too few count' },
  refineFloor: {
    ...numberThat('a number', (value) => !Number.isNaN(value)),
    default: -30,
    help: 'Auto refines only above this ln C',
  },
  exact: { ...SWITCH, help: 'Let the first image be of any type; --no-exact never does [where it matters]' },
  posteriorSamples: { ...whole(100, 1e6), default: 5000, help: 'Joint samples to save' },
} satisfies OptionTable<MultipletOptions>;

export const PAIR_OPTIONS = {
  ...MULTIPLET_OPTIONS,
  direction: {
    ...oneOf('both', 'forward', 'reverse'),
    default: 'both',
    help: "forward uses the earlier event's samples",
  },
  method: { ...oneOf('quadrature', 'nested'), default: 'quadrature', help: "nested is the paper's way" },
  livePoints: { ...whole(50, 1e5), default: 1000, help: 'Of the nested sampler' },
  parameters: PARAMETERS_OPTION,
  reversePrior: { ...oneOf('consistent', 'mirrored'), default: 'consistent', help: "mirrored is the original's" },
} satisfies OptionTable<PairOptions>;

/** How each event is prepared. */
export interface Preparation {
  form: 'exact' | 'low-latency' | 'as-needed';
  /** Of a run for a lensed posterior. Its limit on waveforms holds for every other run too. */
  goal: Goal;
  /** Present if a posterior under another waveform model needs no more samples than that. */
  brief?: true;
}

/** How many of each event's samples a direction uses. */
export interface SampleControl {
  first: number;
  /** More are taken until the directions have this many effective ones between them. */
  effectiveSamples: number;
}

export interface Refining {
  when: 'auto' | 'never' | 'always';
  floor: number;
  goal: Goal;
  /** Whether both events' posteriors may guide it. */
  guided: boolean;
}

export interface PairSettings {
  preparation: Preparation;
  /** The images whose samples are tried on the other: 0 is the earlier. */
  starts: number[];
  lensing: Required<Pick<PairOptions, 'parameters' | 'reversePrior'>>;
  control: SampleControl;
  /** Present for the paper's method. */
  nested?: { livePoints: number };
  refining: Refining;
  posteriorSamples: number;
}

export function pairSettings(options: PairOptions): PairSettings {
  const complete = withDefaults(PAIR_OPTIONS, options);
  const { samples, targetEss, exact, direction, parameters, reversePrior, method, livePoints, refine } = complete;
  if (reversePrior === 'mirrored' && refine === 'always')
    throw new InputError('the mirrored reverse prior is not one joint prior, so it cannot be refined');
  const goal = goalOf(options);
  return {
    preparation: { form: exact === undefined ? 'as-needed' : exact ? 'exact' : 'low-latency', goal },
    starts: { both: [0, 1], forward: [0], reverse: [1] }[direction],
    lensing: { parameters, reversePrior },
    control:
      samples === undefined
        ? { first: 2000, effectiveSamples: targetEss ?? 1000 }
        : { first: countOf(samples), effectiveSamples: 0 },
    nested: method === 'nested' ? { livePoints } : undefined,
    refining: {
      when: reversePrior === 'mirrored' ? 'never' : refine,
      floor: complete.refineFloor,
      guided: direction === 'both',
      goal: { ...goal, effectiveSamples: targetEss ?? 2000 },
    },
    posteriorSamples: complete.posteriorSamples,
  };
}
