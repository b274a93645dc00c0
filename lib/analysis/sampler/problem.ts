/** What the sampler is asked to do, and what it cannot do. */
import type { Event } from '../../event/event.js';
import { InputError } from '../../model/errors.js';
import { onlyType, type Parametrisation } from '../../model/lens/images.js';
import type { WaveformSettings } from '../../model/detectors/segment.js';
import type { Samples } from '../../model/source/parameters.js';

/** What is sampled: one to four images of one source. */
export interface Problem {
  /** In order of arrival. */
  events: readonly Event[];
  waveform: WaveformSettings;
  parameters: Parametrisation;
  /** Prior probabilities of n_1 = 0, 0.5, 1 and, if there are four, 1.5. */
  firstMorse: readonly number[];
  /** How near their triggers later images are sought at first, in seconds. The delay's whole window takes three times as long. */
  reach?: number;
}

/** The problem of one image alone. */
export function alone(event: Event, firstMorse: readonly number[] = onlyType('I')): Problem {
  return { events: [event], waveform: event.waveform, parameters: 'relative', firstMorse };
}

/** Below this ln B an event could be noise, with the real image anywhere in the delay's window. */
const FAINT = 10;

/** In seconds: the windows that are tried, which fill their FFTs, and the share of one that an event's own posterior may fill. */
const [REACHES, FILLED] = [[0.1, 0.15], 0.75];
const LOOKED_AT = 200;

/** From each image's own evidence, and its posterior if it has one. They are in order of arrival. */
export function reachOf(
  images: readonly { logBayesFactor: number; event?: Event; samples?: Samples }[],
): number | undefined {
  const later = images.slice(1);
  if (later.some(({ logBayesFactor }) => logBayesFactor < FAINT)) return undefined;
  const offsets = later.flatMap(({ event, samples }) =>
    event && samples
      ? [...samples.geocent_time.subarray(0, LOOKED_AT)].map((time) => Math.abs(time - event.segment.triggerTime))
      : [],
  );
  return REACHES.find((reach) => offsets.every((offset) => offset < FILLED * reach));
}

/** The waveform model or the prior is of a kind that the sampler cannot work with. */
export class UnsampleableError extends InputError {
  constructor(
    readonly obstacle: string,
    message: string,
  ) {
    super(message);
  }
}

export async function ifSampleable<Result>(
  work: () => Promise<Result>,
  otherwise: (obstacle: string) => Result,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof UnsampleableError)) throw error;
    return otherwise(error.obstacle);
  }
}
