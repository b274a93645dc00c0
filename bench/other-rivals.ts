/**
 * hanabi's rapid mode on a pair, phazap as a screen and cogwheel on one event, each beside us on the same input. It resumes;
 * delete a rival's rows of bench/results/other-rivals.csv to run it again. POSTERIORS is what `golum infer` makes of the real
 * events. The rivals are installed into the cache with python3 (3.11 works).
 *
 *     npx tsx bench/other-rivals.ts hanabi A.yaml B.yaml
 *     npx tsx bench/other-rivals.ts phazap POSTERIORS
 *     npx tsx bench/other-rivals.ts cogwheel POSTERIORS/GW190421_213856
 */
import { join } from 'node:path';
import { openAnalysis, openImages } from '../lib/analysis/analysis.js';
import { pairSettings } from '../lib/analysis/pair/options.js';
import { prepareImages } from '../lib/analysis/pair/prepare.js';
import { findEvents } from '../lib/catalog/find.js';
import { infer, loadEvent, pair } from '../lib/index.js';
import { evenly, PARAMETERS, selectRows, type Columns, type WeightedSamples } from '../lib/model/source/parameters.js';
import { Random } from '../lib/model/statistics/random.js';
import { median, resample } from '../lib/model/statistics/statistics.js';
import { cachePath, campaign, printTable, readResults, type Row } from './campaign.js';
import { timed } from './measure.js';
import { askPython, hanabiPython, othersPython } from './rivals/python.js';

const SAMPLES = 1000;
const script = (name: string): string => join(__dirname, 'rivals', name);
const listed = (values: number[], digits: number): string => values.map((value) => value.toFixed(digits)).join(' ');

const few = ({ samples, logWeights }: WeightedSamples): Columns =>
  selectRows(
    Object.fromEntries(PARAMETERS.map((name) => [name, samples[name]])),
    resample(logWeights, SAMPLES, new Random('rivals')),
  );

/** hanabi gives each image its own distance and time, as `observed` does. */
async function hanabi(files: string[]): Promise<Row> {
  const options = { parameters: 'observed', samples: SAMPLES, refine: 'never', odds: false, threads: 1 } as const;
  const analysis = await openAnalysis({ threads: 1 });
  const images = await prepareImages(await openImages(files, analysis), pairSettings(options).preparation, analysis);
  const events = images.map(({ event: { segment, waveform }, logBayesFactor, ...posterior }) => ({
    segment,
    waveform,
    logBayesFactor,
    samples: few(posterior),
  }));
  const problem = { events, distanceTable: cachePath('bench', 'hanabi-distance.npz') };
  const theirs = askPython<{ seconds: number; log_coherence_ratio: number }[]>(
    hanabiPython(),
    script('hanabi_rapid.py'),
    problem,
  );
  const ours = await timed(() => pair(files[0], files[1], options));
  return {
    work: `ln C forward and in reverse, from ${SAMPLES} samples each`,
    rival_seconds: theirs[0].seconds + theirs[1].seconds,
    our_seconds: ours.cpu,
    rival_answer: listed(
      theirs.map((own) => own.log_coherence_ratio),
      2,
    ),
    our_answer: listed(
      ours.result.summary.directions.map((own) => own.log_coherence_ratio),
      2,
    ),
  };
}

/** What it keeps and loses is judged by the long runs of bench/validation/ceilings.ts, which does the same for our screen. */
async function phazap([folder]: string[]): Promise<Row[]> {
  const events = [];
  for (const file of findEvents([folder])) {
    const { name, segment, waveform, posterior } = await loadEvent(file);
    const detectors = segment.detectors.map(({ name }) => ({ name }));
    events.push({ name, waveform, segment: { ...segment, detectors }, samples: few(evenly(posterior!.samples)) });
  }
  events.sort((a, b) => a.segment.triggerTime - b.segment.triggerTime);
  type Answer = { seconds: { events: number; pairs: number }; p_values: Record<string, number> };
  const { seconds, p_values } = askPython<Answer>(othersPython(), script('phazap_screen.py'), { events });
  const pairs = readResults('real-pairs').map((row) => ({
    value: Number(row.log_coherence_ratio),
    p: p_values[row.item],
  }));
  return [0.01, 0.001].map((level) => {
    const lost = pairs.filter(({ value, p }) => value > 0 && p < level).map(({ value }) => value);
    const [kept, above] = [pairs.filter(({ p }) => p >= level).length, pairs.filter(({ value }) => value > 0).length];
    return {
      work: `${pairs.length} pairs at p >= ${level}, from ${SAMPLES} samples an event`,
      rival_seconds: seconds.events + seconds.pairs,
      rival_answer: `keeps ${kept}; loses ${lost.length} of the ${above} above ln C = 0, the best at ${Math.max(0, ...lost)}`,
    };
  });
}

/** Under a prior that is even in the two masses, as cogwheel's is. */
async function cogwheel([file]: string[]): Promise<Row> {
  const { name, segment, waveform, posterior } = await loadEvent(file);
  const problem = {
    name,
    segment,
    waveform,
    chirpMass: median(posterior!.samples.chirp_mass),
    livePoints: 500,
    size: 5000,
  };
  type Answer = { seconds: number; effective_samples: number; chirp_mass: number[] };
  const theirs = askPython<Answer>(othersPython(), script('cogwheel_infer.py'), problem);
  const prior = {
    chirp_mass: 'bilby.gw.prior.UniformInComponentsChirpMass(minimum=20, maximum=100)',
    mass_ratio: 'bilby.gw.prior.UniformInComponentsMassRatio(minimum=0.05, maximum=1)',
  };
  const ours = await timed(() => infer(file, { prior, threads: 1 }));
  const { effective_samples, parameters } = ours.result.summary;
  const { lower, median: middle, upper } = parameters.chirp_mass;
  return {
    work: `${name}: 5%, 50% and 95% of the chirp mass`,
    rival_seconds: theirs.seconds,
    our_seconds: ours.cpu,
    rival_answer: `${listed(theirs.chirp_mass, 1)} from ${theirs.effective_samples.toFixed(0)} effective samples`,
    our_answer: `${listed([lower, middle, upper], 1)} from ${effective_samples.toFixed(0)}`,
  };
}

const RIVALS: Record<string, (words: string[]) => Promise<Row | Row[]>> = { hanabi, phazap, cogwheel };
const [rival, ...words] = process.argv.slice(2);
if (!(rival in RIVALS) || words.length === 0)
  throw new Error('usage: hanabi A B, phazap POSTERIORS, or cogwheel EVENT');
void campaign('other-rivals', [rival], () => RIVALS[rival](words)).then(printTable);
