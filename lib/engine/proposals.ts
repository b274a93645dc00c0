/** The sampler's proposals, which the addon fits and draws from. native/sampling/proposal.h describes how. */
import type { Random } from '../model/statistics/random.js';
import type { Points } from './coordinates.js';
import type { NativeEngine } from './native.js';

/** A blend of mixtures of Student t distributions. See native/sampling/mixture.h for the layout of `components`. */
export type Proposal = readonly { share: number; dimensions: number; freedom: number; components: Float64Array }[];

/** For the masses, spins and theta_jn; and for the sky and the polarisation angle. */
export interface Proposals {
  source: Proposal;
  sky: Proposal;
}

/** A batch: `size` draws from `proposal`, of which these fell inside the prior. */
export interface Round {
  proposal: Proposal;
  size: number;
  source: Points;
  sky: Points;
  logPosterior: Float64Array;
}

type Adapted = { proposals: Proposals; power: number } & Record<'logStart' | 'logBlend', Float64Array>;

/** The addon makes at most six fits in a call. */
const fitSeeds = (random: Random): object[] =>
  Array.from({ length: 6 }, () => ({ offset: random.uniform(), seed: random.bits() }));

/** Points, with the density that they were drawn from at each. */
export interface Drawn {
  points: Points;
  logDensity: Float64Array;
}

/** In random order. */
export function drawFrom(native: NativeEngine, proposal: Proposal, count: number, random: Random): Promise<Drawn> {
  const [offset, seeds] = [random.uniform(), proposal.map(() => random.bits())];
  return native.job('drawProposal', {
    proposal,
    count,
    offset,
    seeds,
    order: new Float64Array(random.permutation(count)),
  });
}

export interface FitSettings {
  /** Effective samples that each component should rest on. */
  perComponent: number;
  mostComponents: number;
  /** Even. The fewer degrees, the heavier the tails. */
  freedom: number;
  /** The weights are first tempered to this effective size, if they have less. */
  leastSize?: number;
}

/** One mixture. */
export const fitProposal = (
  native: NativeEngine,
  request: FitSettings & { points: Points; logWeights: Float64Array },
  random: Random,
): Promise<Proposal> => native.job('fitProposal', { leastSize: 0, ...request, seeds: fitSeeds(random) });

/** The proposal for two images that native/sampling/guide.h describes. Each of these proposals is one mixture. */
export interface SourceGuide {
  whole: Proposal[];
  narrow: Proposal[];
  prior: Proposal;
  measured: number[];
  edges: Float64Array;
  logOverlaps: Float64Array;
  learnt: Proposal;
}

export const drawGuided = (native: NativeEngine, guide: SourceGuide, count: number, random: Random): Promise<Drawn> =>
  native.job('drawGuided', { ...guide, count, seed: random.bits() });

/** With `sky`, the weighted points are samples near which the posterior is expected. Without, they are from the prior. */
export function firstProposals(
  native: NativeEngine,
  points: { priorSky: Points; source: Points; sky?: Points; logWeights: Float64Array },
  random: Random,
): Promise<Proposals> {
  return native.job('firstProposals', { ...points, seeds: fitSeeds(random) });
}

/** Every batch so far, and the proposals for the next. */
export class Adaptation {
  /** The proposals are fitted to start^(1 - power) posterior^power. */
  power = 0;
  private readonly rounds: Round[] = [];
  private readonly firstSky: Proposal;
  /** At every point so far, which the addon would otherwise compute again. */
  private densities: object = { logStart: new Float64Array(0), logBlend: new Float64Array(0) };

  constructor(
    private readonly native: NativeEngine,
    public proposals: Proposals,
  ) {
    this.firstSky = proposals.sky;
  }

  /** Takes in a batch from the present proposals, and refits them at a power of at least `leastPower`. */
  async add(round: Omit<Round, 'proposal'>, leastPower: number, random: Random): Promise<void> {
    const { rounds, firstSky } = this;
    rounds.push({ ...round, proposal: this.proposals.source });
    const request = { rounds, firstSky, ...this.densities, leastPower, seeds: fitSeeds(random) };
    const { proposals, power, ...densities } = await this.native.job<Adapted>('nextProposals', request);
    [this.proposals, this.power, this.densities] = [proposals, power, densities];
  }
}
