/** The pictures of the data, the sky maps, and the pages of `infer`. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pix2vec_nest } from '@hscmap/healpix';
import { openAnalysis } from '../../lib/analysis/analysis.js';
import { tracesOf } from '../../lib/analysis/quality/traces.js';
import { formatSkyMap } from '../../lib/formats/sky/fits.js';
import { inferMany, inject, readRun, report, simulate } from '../../lib/index.js';
import { dateOf, dot } from '../../lib/model/detectors/detectors.js';
import { samplesFrom } from '../../lib/model/source/parameters.js';
import { Random } from '../../lib/model/statistics/random.js';
import { standardDeviation } from '../../lib/model/statistics/statistics.js';
import { Projection, SkyDensity, unitVector, coordinates } from '../../lib/report/figures/sky-density.js';
import { skyPixels } from '../../lib/report/sky-map.js';
import { expectWithin, golum, largestGap, LENSING, scratch, SOURCE } from '../support.js';

const { folder } = scratch();
const path = (...parts) => join(folder, ...parts);
const LOUD = { ...SOURCE, luminosity_distance: 2000 };
const traced = async (events, ...points) => tracesOf(events, samplesFrom(points), await openAnalysis({}));

describe('traces', () => {
  test('have the one source that fits both images, with their own SNRs', async () => {
    const truth = { ...LOUD, ...LENSING, n_phase: 0 };
    const { events, images } = await inject(truth, { zeroNoise: true });
    const traces = await traced(events, { ...truth, delta_n: 1.5 }, truth, { ...truth, chirp_mass: 40 });
    traces.forEach(({ detectors }, i) => {
      for (const { data, signal } of detectors) expect(largestGap(data, signal)).toBeLessThan(0.03);
      expectWithin(Math.hypot(...detectors.map(({ snr }) => snr)), images[i].optimal_snr, 0.2);
      expect(Math.max(...detectors[0].signal)).toBeGreaterThan(2);
    });
  });

  test('are in standard deviations of the noise', async () => {
    const rests = [];
    for (let seed = 1; seed <= 10; seed++) {
      const [{ detectors }] = await traced((await inject(LOUD, { seed })).events, LOUD);
      for (const { data, signal } of detectors) rests.push(...data.map((value, i) => value - signal[i]));
    }
    expectWithin(standardDeviation(rests), 1, 0.07);
  });

  test('leave a signal that is not taken away in the spectrogram, at its time', async () => {
    const { events } = await inject(LOUD, { zeroNoise: true, detectors: ['H1'] });
    const loudest = async (point) => {
      const [{ segment, detectors }] = await traced(events, point);
      const { snrs } = detectors[0].residual;
      const columns = snrs[0].map((_, i) => Math.max(...snrs.map((row) => row[i])));
      const snr = Math.max(...columns);
      return { snr, time: segment[0] + ((segment[1] - segment[0]) * columns.indexOf(snr)) / columns.length };
    };
    expect((await loudest(LOUD)).snr).toBeLessThan(0.2);
    const missed = await loudest({ ...LOUD, luminosity_distance: 1e6 });
    expect(missed.snr).toBeGreaterThan(5);
    expectWithin(missed.time, 0, 0.08);
  });
});

describe('sky maps', () => {
  // The first is far narrower than the coarsest pixel; the others lie on ra = 0, and on a pole.
  test.each([
    [1.4, -0.4, 0.002],
    [0, 0.3, 0.05],
    [2, Math.PI / 2 - 1e-3, 0.1],
  ])('of a Gaussian spot at %f, %f tile the sky, and have its area', (ra, dec, width) => {
    const [centre, random] = [unitVector(ra, dec), new Random(1)];
    const points = Array.from({ length: 1200 }, () =>
      coordinates(new Projection(centre).invert(width * random.normal(), width * random.normal())),
    );
    const pixels = skyPixels(
      new SkyDensity(
        points.map(([own]) => own),
        points.map(([, own]) => own),
      ),
    );
    const areaOf = ({ order }) => Math.PI / (3 * 4 ** order);
    expectWithin(
      pixels.reduce((sum, pixel) => sum + areaOf(pixel), 0),
      4 * Math.PI,
      1e-9,
    );
    let [chance, area] = [0, 0];
    for (const pixel of pixels.sort((a, b) => b.density - a.density))
      if ((chance += pixel.density * areaOf(pixel)) < 0.9) area += areaOf(pixel);
    expectWithin(chance, 1, 1e-9);
    expectWithin(area / (2 * Math.PI * Math.LN10 * width ** 2), 1, 0.15);
    expect(Math.acos(dot(centre, pix2vec_nest(2 ** pixels[0].order, pixels[0].index)))).toBeLessThan(width);
  });

  test("keep any name within its header's card, and have the time in UTC", () => {
    const about = { object: `é\n${"'".repeat(200)}`, time: dateOf(1186741861.5), creator: 'test' };
    const file = formatSkyMap([{ order: 1, index: 3, density: 0.5 }], about);
    const cards = file.subarray(2880, 5760).toString('ascii').match(/.{80}/g);
    expect(cards.find((card) => card.startsWith('OBJECT'))).toMatch(/^OBJECT {2}= '\?\?('')+' *$/);
    expect(cards.find((card) => card.startsWith('DATE-OBS'))).toContain("'2017-08-14T10:30:43.500'");
    expect([file.length, file.readBigInt64BE(5760), file.readDoubleBE(5768)]).toEqual([3 * 2880, 19n, 0.5]);
  });
});

describe('infer', () => {
  const quick = { prior: { chirp_mass: 'Uniform(30, 70)' }, targetEss: 100, targetError: 0.2 };
  const told = [];

  beforeAll(async () => {
    const data = { detectors: ['H1'], samplingFrequency: 512, out: path('events') };
    await simulate({ ...data, parameters: { ...SOURCE, ...LENSING, luminosity_distance: 3500 } });
    await inferMany([path('events')], { ...quick, out: path('many'), onProgress: (progress) => told.push(progress) });
  });

  test('on many shows progress within its first event, and never goes back', () => {
    const steps = told.filter(({ stage }) => stage === 'Inferring events').map(({ done }) => done);
    expect(steps.filter((done) => done > 0 && done < 1).length).toBeGreaterThan(2);
    expect(steps).toEqual(steps.toSorted((a, b) => a - b));
    expect(steps.at(-1)).toBeLessThan(2);
  });

  test("on many gets an index, which links to each event's page", async () => {
    const { page } = await report(path('many'));
    expect([...readFileSync(page, 'utf8').matchAll(/<a href="(.*?)"/g)].map(([, link]) => link)).toEqual([
      './sima/report.html',
      './simb/report.html',
    ]);
    const own = readFileSync(path('many', 'sima', 'report.html'), 'utf8');
    for (const part of ['whitened data', 'loudest short wavelet', 'Effective spin', 'skymap.multiorder.fits'])
      expect(own).toContain(part);
    expect(own).not.toMatch(/NaN|undefined|Infinity/);
    expect((await readRun(path('many', 'sima')))['traces'][0].detectors[0].snr).toBeGreaterThan(4);
  });

  test('on many resumes beside its index, and leaves no stale one', async () => {
    writeFileSync(path('heavy.prior'), 'chirp_mass = Uniform(30, 70)\n');
    const goal = ['--prior', path('heavy.prior'), '--target-ess', '100', '--target-error', '0.2'];
    const run = (...more) => golum(['infer', path('events'), ...goal, '--out', path('many'), ...more]);
    await report(path('many'));
    expect(run()).toMatchObject({ status: 0, stdout: expect.stringContaining('(0 computed now)') });
    expect(readFileSync(path('many', 'events.html'), 'utf8')).toMatch(/Chirp mass[^]*\d \([\d.]+ to [\d.]+\)/);
    expect(run('--no-report').status).toBe(0);
    expect(['events.html', 'superseded'].filter((name) => existsSync(path('many', name)))).toEqual([]);
  });

  test('writes no page under --no-report, and damaged traces are refused by their field', () => {
    const words = ['infer', path('events', 'sima.yaml'), '--max-evaluations', '1000', '--out', path('one')];
    expect(golum([...words, '--no-report']).status).toBe(0);
    expect(['report.html', 'skymap.multiorder.fits'].some((name) => existsSync(path('one', name)))).toBe(false);
    const file = path('one', 'traces.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace('"signal":[', '"signal":["x",'));
    expect(golum(['report', path('one')])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/traces.json: .*signal/),
    });
  });
});
