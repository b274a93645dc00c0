/** Proposals for a pair's joint posterior, from the sketches of its two events. */
import type { Proposal, SourceGuide } from '../../engine/proposals.js';
import type { Event } from '../../event/event.js';
import type { SourcePrior } from '../../model/priors/distribution.js';
import { remembered } from '../../model/remembered.js';
import type { WeightedSamples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import type { Analysis } from '../analysis.js';
import { sourceCoordinates } from './coordinates.js';
import { fitNarrow, MAPS, measuredOf, sketch, suitsSketches, type Sketch } from './sketch.js';

export interface Guide {
  source: SourceGuide;
  /** Of the sky, for each range of theta_jn. */
  maps: Float64Array[];
}

type Posterior = WeightedSamples & { event: Event; sketch?: Sketch };

const PRIOR_DRAWS = 4000;
/** Of the sky's points: the share from each event's own map, and from the whole sky. The rest are from the maps' product. */
const [OWN_SHARE, ANYWHERE] = [0.15, 0.01];

const priors = new WeakMap<SourcePrior['factors'], Promise<Pick<SourceGuide, 'prior' | 'edges'>>>();

async function sketchPrior(analysis: Analysis): Promise<{ prior: Proposal; edges: Float64Array }> {
  const [{ source }, random] = [analysis.prior, new Random('sketch of the prior')];
  const [coordinates, drawn] = [sourceCoordinates(source), source.draw(PRIOR_DRAWS, random)];
  const prior = await fitNarrow(coordinates.points(drawn), new Float64Array(PRIOR_DRAWS), analysis, random);
  const theta_jn = new Float64Array(MAPS - 1).map((_, i) => Math.acos(1 - (2 * (i + 1)) / MAPS));
  return { prior, edges: coordinates.points({ ...source.draw(MAPS - 1, random), theta_jn }).at(-1)! };
}

/** A pair's odds come back to the sketches that its ln C had. */
const sketches = new WeakMap<Float64Array, Promise<Sketch>>();

function sketchOf(posterior: Posterior, analysis: Analysis): Sketch | Promise<Sketch> {
  return posterior.sketch ?? remembered(sketches, posterior.logWeights, () => sketch(posterior, analysis));
}

function jointSky(a: Float32Array, b: Float32Array): { map: Float64Array; logOverlap: number } {
  const map = new Float64Array(a.length);
  let total = 1e-100;
  for (let cell = 0; cell < map.length; cell++) total += a[cell] * b[cell];
  const [shared, anywhere] = [(1 - 2 * OWN_SHARE) / total, ANYWHERE / map.length];
  for (let cell = 0; cell < map.length; cell++)
    map[cell] = a[cell] * b[cell] * shared + OWN_SHARE * (a[cell] + b[cell]) + anywhere;
  return { map, logOverlap: Math.log(total) };
}

/** None unless there are two images, and the prior suits sketches. */
export async function guideFor(images: readonly Posterior[], analysis: Analysis): Promise<Guide | undefined> {
  const { source } = analysis.prior;
  if (images.length !== 2 || !suitsSketches(source)) return undefined;
  const [a, b] = [await sketchOf(images[0], analysis), await sketchOf(images[1], analysis)];
  const skies = a.maps.map((map, i) => jointSky(map, b.maps[i]));
  return {
    source: {
      ...(await remembered(priors, source.factors, () => sketchPrior(analysis))),
      whole: [a.whole, b.whole],
      narrow: [a.narrow, b.narrow],
      learnt: [],
      measured: measuredOf(a.whole[0].dimensions),
      // The coordinate rises with theta_jn, and the maps with its cosine.
      logOverlaps: Float64Array.from(skies, ({ logOverlap }) => logOverlap).reverse(),
    },
    maps: skies.map(({ map }) => map),
  };
}
