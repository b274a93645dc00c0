/** A multi-order HEALPix map as FITS, in the convention of the LIGO-Virgo-KAGRA alerts. */

export interface SkyPixel {
  order: number;
  /** In the nested scheme. */
  index: number;
  /** Per steradian. */
  density: number;
}

type Card = [keyword: string, value: string | number | boolean];

const [BLOCK, CARD] = [2880, 80];
const inBlocks = (length: number): number => BLOCK * Math.ceil(length / BLOCK);

function card([keyword, value]: Card): string {
  // Headers are printable ASCII. A cut comes before quotes are doubled, so that it cannot leave one open.
  let quoted = String(value).replace(/[^ -~]/g, '?');
  while (quoted.replaceAll("'", "''").length > CARD - 12) quoted = quoted.slice(0, -1);
  const shown =
    typeof value === 'string'
      ? `'${quoted.replaceAll("'", "''").padEnd(8)}'`
      : (value === true ? 'T' : value === false ? 'F' : `${value}`.toUpperCase()).padStart(20);
  return `${keyword.padEnd(8)}= ${shown}`.padEnd(CARD);
}

function header(cards: readonly Card[]): Buffer {
  const text = `${cards.map(card).join('')}END`;
  return Buffer.from(text.padEnd(inBlocks(text.length)), 'ascii');
}

const UNIX_EPOCH_MJD = 40587;

/** The pixels tile the sky. */
export function formatSkyMap(
  pixels: readonly SkyPixel[],
  about: { object: string; time: Date; creator: string },
): Buffer {
  const rows = pixels.map(({ order, index, density }) => [4 ** (order + 1) + index, density]).sort(([a], [b]) => a - b);
  const table = Buffer.alloc(inBlocks(16 * rows.length));
  rows.forEach(([unique, density], row) => {
    table.writeUInt32BE(unique, 16 * row + 4);
    table.writeDoubleBE(density, 16 * row + 8);
  });
  const extension = {
    ...{ XTENSION: 'BINTABLE', BITPIX: 8, NAXIS: 2, NAXIS1: 16, NAXIS2: rows.length, PCOUNT: 0, GCOUNT: 1, TFIELDS: 2 },
    ...{ TTYPE1: 'UNIQ', TFORM1: 'K', TTYPE2: 'PROBDENSITY', TFORM2: 'D', TUNIT2: 'sr-1' },
    ...{ PIXTYPE: 'HEALPIX', ORDERING: 'NUNIQ', COORDSYS: 'C', INDXSCHM: 'EXPLICIT' },
    MOCORDER: pixels.reduce((most, { order }) => Math.max(most, order), 0),
    OBJECT: about.object,
    'DATE-OBS': about.time.toISOString().slice(0, -1),
    'MJD-OBS': Number((UNIX_EPOCH_MJD + about.time.getTime() / 86_400_000).toFixed(9)),
    CREATOR: about.creator,
  };
  const primary = { SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true };
  return Buffer.concat([header(Object.entries(primary)), header(Object.entries(extension)), table]);
}
