/** What a reader may rely on in each command's `summary.json`, whichever version wrote it. */
import { z } from 'zod';
import { relativeNames, type ImageType } from '../model/lens/images';
import type { OddsDetail, PosteriorOdds } from '../model/odds';
import type { Samples } from '../model/source/parameters';
import type { Interval } from '../model/statistics/statistics';
import type { EventTraces } from '../model/traces';
import { readRunSamples, readSingles, readSummary, readTraces } from './run-folder';

/** A later image against the first. Intervals are the central 90%. */
export interface LensingSummary {
  relative_magnification: Interval;
  /** In seconds. */
  delta_t: Interval;
  /** Posterior probabilities. */
  delta_n: Record<'0' | '0.5' | '1' | '1.5', number>;
}

export interface ImageSummary extends LensingSummary {
  event: string;
}

/** The keys of a summary that a report shows. Any command's own summary has them, and more. */
export type RunSummary = {
  events: string[];
  effective_samples: number;
  notes?: string[];
  warnings?: string[];
  doubts?: DoubtKeys[];
} & Partial<OddsKeys> &
  (
    | ({
        command: 'pair';
        reliable: boolean;
        refined: boolean;
        exact?: boolean;
        directions: (CoherenceKeys & {
          from: string;
          samples: number;
          effective_samples: number;
          convergence: { samples: number; log_coherence_ratio: number }[];
        })[];
      } & CoherenceKeys &
        LensingSummary)
    | ({ command: 'multiplet'; reliable: boolean; refined: boolean; images: ImageSummary[] } & CoherenceKeys)
    | ({ command: 'joint'; images: ImageSummary[] } & CoherenceKeys & EvidenceKeys)
    | ({ command: 'infer' } & EvidenceKeys)
  );

/** A later version may have codes that this one does not. */
export interface DoubtKeys {
  code: string;
  event?: string;
  message: string;
}

/** A summary that has `odds` has all of these. */
export interface OddsKeys extends Omit<PosteriorOdds, 'odds'> {
  odds: Omit<OddsDetail, 'doubts'> & { doubts: DoubtKeys[] };
}

export interface CatalogOddsKeys {
  verdict: string;
  population: string;
  lens: string;
  expected_detections: number;
  expected_lensed_pairs: number;
  lensed_pairs: number;
}

export interface CoherenceKeys {
  log_coherence_ratio: number;
  log_coherence_ratio_error: number;
}

export interface EvidenceKeys {
  log_bayes_factor: number;
  log_bayes_factor_error: number;
  converged: boolean;
  image_type?: Record<ImageType, number>;
}

export interface CatalogKeys extends Pick<RunSummary, 'events' | 'notes' | 'warnings'> {
  command: 'catalog';
  skipped?: { file: string; message: string }[];
  event_doubts?: RunSummary['doubts'];
  /** The events that were not paired with each other. */
  triggers?: string[];
  /** One for each event, wherever there are odds. */
  trigger_times?: number[];
  odds?: CatalogOddsKeys;
}

const probability = z.number().min(0).max(1);
const interval = z.object({ median: z.number(), lower: z.number(), upper: z.number() });
const messages = z.array(z.string()).optional();

const skipped = z.array(z.object({ file: z.string(), message: z.string() })).optional();

const doubtList = z.array(z.object({ code: z.string(), event: z.string().optional(), message: z.string() }));
const doubts = doubtList.optional();

const lensing = z.object({
  relative_magnification: interval,
  delta_t: interval,
  delta_n: z.object({ '0': probability, '0.5': probability, '1': probability, '1.5': probability }),
});
const ratio = { log_coherence_ratio: z.number(), log_coherence_ratio_error: z.number().min(0) };
const evidence = { log_bayes_factor: z.number(), log_bayes_factor_error: z.number().min(0), converged: z.boolean() };
const reliability = { reliable: z.boolean(), refined: z.boolean() };
const run = { effective_samples: z.number().min(0), notes: messages, warnings: messages, doubts };
const images = {
  events: z.array(z.string()).min(2).max(4),
  images: z
    .array(lensing.extend({ event: z.string() }))
    .min(1)
    .max(3),
};
const imageType = z.object({ I: probability, II: probability, III: probability }).optional();

const count = z.number().min(0);
/** Small enough for a sum of them to be drawn. */
const term = z.number().min(-1e15).max(1e15);
const model = { population: z.string(), lens: z.string() };
const expectation = { expected_detections: count, expected_lensed_pairs: count };
const oddsValue = {
  log_posterior_odds: z.number().nullable(),
  log_posterior_odds_error: z.number().min(0),
  log_posterior_odds_ceiling: z.number().optional(),
};
const ODDS = z.object({
  ...oddsValue,
  ...expectation,
  probability_lensed: probability,
  log_prior_odds: z.number().nullable(),
  log_lensing_bayes_factor: z.number().nullable(),
  odds: z.object({
    ...model,
    ...reliability,
    verdict: z.string(),
    doubts: doubtList,
    effective_samples: count,
    terms: z
      .object({ waveforms: term, population: term, delay: term.optional(), magnification_and_type: term, rate: term })
      .optional(),
    alternatives: z.array(z.object({ ...oddsValue, ...model })),
    if_lensed: z
      .object({ redshift: interval, mass_1_source: interval, mass_2_source: interval, magnification: interval })
      .optional(),
    notes: z.array(z.string()),
  }),
});
const odds = ODDS.partial().shape;

const direction = z.object({
  ...ratio,
  from: z.string(),
  samples: z.number(),
  effective_samples: z.number(),
  convergence: z.array(z.object({ samples: z.number().min(1).max(1e9), log_coherence_ratio: z.number() })).max(64),
});

const SUMMARY = z
  .discriminatedUnion(
    'command',
    [
      lensing.extend({
        command: z.literal('pair'),
        events: z.array(z.string()).length(2),
        ...run,
        ...ratio,
        ...reliability,
        ...odds,
        exact: z.boolean().optional(),
        directions: z.array(direction).max(2),
      }),
      z.object({
        command: z.literal('infer'),
        events: z.array(z.string()).length(1),
        ...run,
        ...evidence,
        image_type: imageType,
      }),
      z.object({
        command: z.literal('joint'),
        ...images,
        ...run,
        ...evidence,
        ...ratio,
        ...odds,
        image_type: imageType,
      }),
      z.object({ command: z.literal('multiplet'), ...images, ...run, ...ratio, ...reliability, ...odds }),
      z.object({
        command: z.literal('catalog'),
        events: z.array(z.string()),
        skipped,
        event_doubts: doubts,
        triggers: messages,
        trigger_times: z.array(z.number()).optional(),
        odds: z.object({ ...model, ...expectation, verdict: z.string(), lensed_pairs: count }).optional(),
        notes: messages,
        warnings: messages,
      }),
    ],
    'expected pair, infer, joint, multiplet or catalog',
  )
  .superRefine((summary, context) => {
    if (!('odds' in summary && summary.odds)) return;
    if (summary.command !== 'catalog')
      for (const { path, message } of ODDS.safeParse(summary).error?.issues ?? [])
        context.addIssue({ code: 'custom', path, message });
    else if (summary.trigger_times?.length !== summary.events.length)
      context.addIssue({ code: 'custom', path: ['trigger_times'], message: 'expected one for each event' });
  });

export const readRunSummary = (folder: string): RunSummary | CatalogKeys => readSummary(folder, SUMMARY);

const source = z.object({ chirp_mass: interval, luminosity_distance: interval });
const EVENTS = z.object({
  results: z.array(
    z.object({ name: z.string(), folder: z.string(), parameters: source.optional(), ...evidence, ...run }),
  ),
  skipped,
  warnings: messages,
});

/** The keys of the `events.json` of an `infer` on many that its page shows. */
export interface EventsKeys extends Pick<CatalogKeys, 'skipped' | 'warnings'> {
  results: ({
    name: string;
    folder: string;
    effective_samples: number;
    parameters?: Record<'chirp_mass' | 'luminosity_distance', Interval>;
    doubts?: DoubtKeys[];
  } & EvidenceKeys)[];
}

export const readEventsSummary = (folder: string): EventsKeys => readSummary(folder, EVENTS, 'events.json');

export const oddsIn = (summary: RunSummary): OddsKeys | undefined => summary.odds && (summary as OddsKeys);

export function laterImages(summary: RunSummary): ImageSummary[] {
  if (summary.command === 'pair') return [{ ...summary, event: summary.events[1] }];
  return summary.command === 'infer' ? [] : summary.images;
}

/** The result of `pair`, `multiplet`, `joint` or `infer`. */
export interface RunInMemory {
  summary: RunSummary;
  samples: Samples;
  /** A pair's: each event's own sky position. */
  singles?: readonly { name: string; ra: ArrayLike<number>; dec: ArrayLike<number> }[];
  /** The data and the best signal. */
  traces?: EventTraces[];
}

/** The rest of the run that has this summary. `record` is what it recorded of how it was made. */
export function readRunOf(folder: string, summary: RunSummary): RunInMemory & { record: Record<string, unknown> } {
  const lensingColumns = laterImages(summary).flatMap((_, i) => relativeNames(i + 1));
  const { samples, record } = readRunSamples(folder, lensingColumns);
  return {
    summary,
    samples,
    record,
    traces: readTraces(folder),
    ...(['pair', 'joint'].includes(summary.command) && { singles: readSingles(folder) }),
  };
}
