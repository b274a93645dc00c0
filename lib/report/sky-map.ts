/** A sky posterior as a HEALPix map, whose pixels are smallest where it is densest. */
import { pix2vec_nest, vec2pix_nest } from '@hscmap/healpix';
import { formatSkyMap, type SkyPixel } from '../formats/sky/fits.js';
import { dateOf } from '../model/detectors/detectors.js';
import { packageVersion } from '../store/version.js';
import type { SkyDensity } from './figures/sky-density.js';

/** As BAYESTAR's maps: each round splits the likeliest quarter of the last one's pixels, from 3.7 degrees down to 1.7 minutes. */
const [FIRST_ORDER, LAST_ORDER] = [4, 11];
const ROUND = 12 * 4 ** FIRST_ORDER;

const areaAt = (order: number): number => Math.PI / (3 * 4 ** order);

export function skyPixels(density: SkyDensity): SkyPixel[] {
  const samples = density.inside(0.999).map((point) => vec2pix_nest(2 ** LAST_ORDER, point));
  const kept: SkyPixel[] = [];
  let indices = Array.from({ length: ROUND }, (_, index) => index);
  for (let order = FIRST_ORDER; order <= LAST_ORDER; order++) {
    // A spot can be narrower than a pixel, and miss its centre. Its samples do not.
    const held = new Map<number, number>();
    for (const index of samples.map((own) => own >> (2 * (LAST_ORDER - order))))
      held.set(index, (held.get(index) ?? 0) + 1 / samples.length);
    const pixels = indices
      .map((index) => ({ order, index, density: density.at(pix2vec_nest(2 ** order, index)) }))
      .map((pixel) => ({ pixel, chance: pixel.density * areaAt(order) + (held.get(pixel.index) ?? 0) }))
      .sort((a, b) => b.chance - a.chance)
      .map(({ pixel }) => pixel);
    const split = pixels.splice(0, order < LAST_ORDER ? ROUND / 4 : 0);
    indices = split.flatMap(({ index }) => [0, 1, 2, 3].map((child) => 4 * index + child));
    kept.push(...pixels);
  }
  const total = kept.reduce((sum, pixel) => sum + pixel.density * areaAt(pixel.order), 0);
  return kept.map((pixel) => ({ ...pixel, density: pixel.density / total }));
}

export const skyMapFile = (density: SkyDensity, object: string, gpsTime: number): Buffer =>
  formatSkyMap(skyPixels(density), { object, time: dateOf(gpsTime), creator: `golum-native ${packageVersion()}` });
