/**
 * The terms of the posterior odds beside hanabi's, on the same samples and model. Delete bench/results/hanabi.csv to start
 * again. FOLDER/NAME/event.yaml are as `golum infer` writes them.
 *
 *     GOLUM_DATA=... npx tsx bench/validation/hanabi.ts FOLDER
 *
 * hanabi is installed into the cache with python3 (3.11 works), unless GOLUM_HANABI_PYTHON names a Python that has it.
 */
import { join } from 'node:path';
import { openAnalysis, openImages, type Analysis } from '../../lib/analysis/analysis.js';
import { jointPosteriorOf } from '../../lib/analysis/odds/beside.js';
import { lensingOf } from '../../lib/analysis/odds/lensed-rate.js';
import { weigh } from '../../lib/analysis/odds/lensed.js';
import { firstMorseOf } from '../../lib/analysis/odds/pair-run.js';
import { loadPopulation } from '../../lib/analysis/odds/populations.js';
import { delaysOf, valueOf } from '../../lib/analysis/odds/posterior-odds.js';
import { expectedCounts } from '../../lib/analysis/odds/selection/counts.js';
import { loadObserving } from '../../lib/analysis/odds/selection/observing.js';
import { aloneOf, asUnrelated } from '../../lib/analysis/odds/unrelated.js';
import { analysePair } from '../../lib/analysis/pair/conclude.js';
import { pairSettings } from '../../lib/analysis/pair/options.js';
import { prepareImages } from '../../lib/analysis/pair/prepare.js';
import type { Brightness, LensModel } from '../../lib/model/lens/lens-model.js';
import { spheres } from '../../lib/model/lens/spheres.js';
import { logPriorOdds } from '../../lib/model/odds.js';
import type { Mergers } from '../../lib/model/population/mergers.js';
import { holds, OBSERVING_RUNS } from '../../lib/model/population/observing.js';
import { dataPath } from '../../test/external/environment.js';
import { campaign, printTable, threads, type Row } from '../campaign.js';
import { askPython, hanabiPython } from '../rivals/python.js';

const PAIRS = [
  ['GW190421_213856', 'GW190731_140936'],
  ['GW151012', 'GW190512_180714'],
];
const POPULATION = 'gwtc3-broad-spins';
const RUN = 'O3a';
const SNR_THRESHOLD = 10;
/** In seconds. hanabi has no model of the delay, so its lens is given one that is even in the logarithm between these. */
const [SHORTEST, LONGEST] = [3600, 5 * 365.25 * 86400];
const [NODES, STEP] = [300, 0.02];

/** hanabi's magnifications: independent, each with the density 8 / mu^3 above 2. The depth and the types are the spheres'. */
const powerLaw: LensModel = {
  ...spheres,
  name: 'power law',
  sets: ([delay]) => ({
    types: [[0, 0.5]],
    at: (_, [logRatio]) =>
      Array.from({ length: NODES }, (_, i): Brightness => {
        const logMagnification = Math.LN2 + Math.max(0, logRatio) + (i + 0.5) * STEP;
        const share = 64 * Math.exp(2 * logRatio - 4 * logMagnification) * STEP;
        const perSecond = delay > SHORTEST && delay < LONGEST ? 1 / (delay * Math.log(LONGEST / SHORTEST)) : 0;
        return { logMagnification, density: (redshift) => spheres.opticalDepth(redshift) * share * perSecond };
      }),
  }),
  draw: (_, random) => ({
    images: [0, SHORTEST * (LONGEST / SHORTEST) ** random.uniform()].map((time, i) => ({
      magnification: 2 / Math.sqrt(1 - random.uniform()),
      time,
      morse: i / 2,
    })),
    weight: 1,
  }),
};

/** By name: a logarithm, and its Monte Carlo error if it has one that the two sides do not share. */
type Terms = Record<string, [value: number, error?: number]>;

async function selectionTerms(mergers: Mergers, analysis: Analysis): Promise<Terms> {
  const observing = await loadObserving({ selection: dataPath('observing'), observing: [RUN] }, []);
  const counts = await expectedCounts(observing, mergers, powerLaw, SNR_THRESHOLD, analysis, 2, 0.005);
  const { detections, lensedSets } = counts;
  const errors = [counts.detectionsError / detections, counts.lensedSetsError / lensedSets];
  return {
    detections: [Math.log(detections), errors[0]],
    'lensed pairs, power law': [Math.log(lensedSets), errors[1]],
    'prior odds, power law': [logPriorOdds(detections, lensedSets, 2), Math.hypot(2 * errors[0], errors[1])],
  };
}

/** Our terms, and the samples that they are from. */
async function pairTerms(
  files: string[],
  mergers: Mergers,
  [priorOdds, error]: Terms[string],
  analysis: Analysis,
): Promise<{ terms: Terms; pair: object }> {
  const settings = pairSettings({ exact: false });
  const images = await prepareImages(await openImages(files, analysis), settings.preparation, analysis);
  const { summary, samples } = await analysePair(images, settings, analysis);
  const firstMorse = firstMorseOf({ summary, samples, prior: analysis.prior, place: 'the pair' });
  const priors = { firstMorse, reversePrior: 'consistent' } as const;
  const posterior = jointPosteriorOf({ summary, samples, priors }, analysis.prior)!;
  const events = images.map((image) => aloneOf(image, analysis));
  const name = summary.events.join('-');
  const inRun = events.every(({ triggerTime }) => holds(OBSERVING_RUNS[RUN], triggerTime));
  const terms: Terms = {};
  for (const event of events) terms[`${name}: ${event.name} alone`] = [asUnrelated([event], [mergers]).logValue];
  for (const lens of [spheres, powerLaw]) {
    const lensed = weigh(posterior, lensingOf([mergers], lens, delaysOf(events)));
    const odds = valueOf(lensed, asUnrelated(events, [mergers])).log_posterior_odds!;
    terms[`${name}: lensed, ${lens.name}`] = [lensed.logValue];
    terms[`${name}: posterior odds, ${lens.name}`] = [odds];
    if (lens === powerLaw && inRun) terms[`${name}: Bayes factor, ${lens.name}`] = [odds - priorOdds, error];
  }
  return { terms, pair: { name, events, samples, logCoherenceRatio: summary.log_coherence_ratio } };
}

async function compare(folder: string): Promise<Row[]> {
  const analysis = await openAnalysis({ threads });
  const mergers = await loadPopulation(POPULATION);
  const ours = await selectionTerms(mergers, analysis);
  const pairs: object[] = [];
  for (const names of PAIRS) {
    const files = names.map((name) => join(folder, name, 'event.yaml'));
    const { terms, pair } = await pairTerms(files, mergers, ours['prior odds, power law'], analysis);
    Object.assign(ours, terms);
    pairs.push(pair);
  }
  const theirs = askPython<Terms>(hanabiPython(), join(__dirname, 'hanabi_terms.py'), {
    pairs,
    prior: analysis.prior.text,
    delays: [SHORTEST, LONGEST],
    files: dataPath('observing', RUN.toLowerCase()),
    period: OBSERVING_RUNS[RUN],
    threshold: SNR_THRESHOLD,
  });
  return Object.entries(ours).map(([term, [golum, error]]) => {
    const [hanabi, theirError = 0] = theirs[term];
    return { term, golum, hanabi, difference: golum - hanabi, ...(error && { error: Math.hypot(error, theirError) }) };
  });
}

async function main(): Promise<void> {
  const [folder] = process.argv.slice(2);
  if (!folder) throw new Error('give the folder of posteriors');
  printTable(await campaign('hanabi', [POPULATION], () => compare(folder)));
}

void main();
