/** Are two events lensed images of one source? */
import { withRunFolder, type Run } from '../../store/run.js';
import { arrivalsOf, openAnalysis, openImages, outputOf, type Analysis, type EventInput } from '../analysis.js';
import { oddsBeside } from '../odds/beside.js';
import { modelIfWanted, type OddsModel } from '../odds/model.js';
import { tracesOf } from '../quality/traces.js';
import { analysePair, type PairResult } from './conclude.js';
import { PAIR_OPTIONS, pairSettings, type PairOptions, type PairSettings } from './options.js';
import { imagePriors } from './plan.js';
import { prepareImages } from './prepare.js';
import type { PreparedEvent } from './prepared.js';

export async function withOdds(
  result: PairResult,
  images: readonly PreparedEvent[],
  settings: PairSettings,
  model: OddsModel | undefined,
  analysis: Analysis,
): Promise<PairResult> {
  const set = { ...result, images, priors: imagePriors(settings.lensing, images, analysis.prior) };
  return { ...result, summary: { ...result.summary, ...(await oddsBeside(set, settings, model, analysis)) } };
}

/** What is saved of a pair. */
export async function pairRun(
  { summary, samples, singles }: PairResult,
  images: readonly PreparedEvent[],
  analysis: Analysis,
): Promise<Run & PairResult> {
  const events = images.map(({ event }) => event);
  return {
    events,
    traces: await tracesOf(events, samples, analysis),
    summary,
    samples,
    singles,
    logBayesFactor: summary.log_coherence_ratio + images[0].logBayesFactor + images[1].logBayesFactor,
    logBayesFactorError: summary.log_coherence_ratio_error,
  };
}

/** Are two events lensed images of one source? Their order does not matter. */
export async function pair(a: EventInput, b: EventInput, options: PairOptions = {}): Promise<PairResult> {
  const analysis = await openAnalysis(options, PAIR_OPTIONS);
  const settings = pairSettings(options);
  const events = await openImages([a, b], analysis);
  const model = await modelIfWanted(options, arrivalsOf(events), analysis);
  const { summary, samples, singles, traces } = await withRunFolder(
    'pair',
    events,
    outputOf(options, analysis),
    async () => {
      const images = await prepareImages(events, settings.preparation, analysis);
      const result = await analysePair(images, settings, analysis);
      return pairRun(await withOdds(result, images, settings, model, analysis), images, analysis);
    },
  );
  return { summary, samples, singles, traces };
}
