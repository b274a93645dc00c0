/** The names of a report's files, which a command must find free before it starts. */
export const PAGE_NAME = 'report.html';
/** Of an `infer` on many, whose folder may come to hold a catalogue too. */
export const INDEX_NAME = 'events.html';

export const figureName = (figure: string, format: 'svg' | 'png'): string => `figures/${figure}.${format}`;

/** The run's own, or that of one of its events alone, counted from 0. */
export const skyMapName = (image?: number): string =>
  `skymap${image === undefined ? '' : `_${image + 1}`}.multiorder.fits`;

const OF_IMAGES = ['odds', 'signal', 'corner', 'sky'];
/** For each command: its figures, and the most events that have a map of their own. */
const FILES = {
  pair: [[...OF_IMAGES, 'morse', 'convergence'], 2],
  joint: [OF_IMAGES, 4],
  multiplet: [OF_IMAGES, 0],
  infer: [['signal', 'residual', 'corner', 'sky'], 0],
  catalog: [['lenses', 'histogram', 'matrix'], 0],
} satisfies Record<string, [string[], number]>;

export type Reported = keyof typeof FILES;

export function reportFiles(command: Reported): string[] {
  const [figures, singles] = FILES[command];
  const maps = command === 'catalog' ? [] : [skyMapName(), ...Array.from({ length: singles }, (_, i) => skyMapName(i))];
  return [PAGE_NAME, ...figures.map((figure) => figureName(figure, 'svg')), ...maps];
}
