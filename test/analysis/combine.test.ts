import { agree, combine, symmetricMean } from '../../lib/analysis/pair/combine.js';

const direction = (value, size, rest = {}) =>
  ({
    from: 'A',
    log_coherence_ratio: value,
    log_coherence_ratio_error: size ** -0.5,
    effective_samples: size,
    samples: 1e4,
    pareto_k: 0.3,
    ...rest,
  }) as never;
const [incomplete, asNoise] = [{ incomplete: true }, { as_noise: true, to: 'B' }];

test.each([
  ['sound and in agreement', [direction(10, 900), direction(10.1, 100)], undefined],
  ['one alone, just sound', [direction(10, 100, { pareto_k: 0.69 })], undefined],
  ['a starved one that falls short', [direction(4, 9), direction(10, 900)], undefined],
  ['an incomplete one that falls short', [direction(10, 200), direction(9, 900, incomplete)], undefined],
  ['a few failed waveforms', [direction(10, 900, { failed_waveforms: 100 })], undefined],
  ['both starved', [direction(10, 99), direction(10, 98)], 'few-samples'],
  ['a heavy tail', [direction(10, 900, { pareto_k: 0.7 })], 'heavy-tail'],
  ['a tail that cannot be judged', [direction(10, 900, { pareto_k: undefined })], 'heavy-tail'],
  ['sound, the lesser higher', [direction(10, 900), direction(11, 800)], 'directions-disagree'],
  ['sound, the lesser lower', [direction(9, 800), direction(10, 900)], 'directions-disagree'],
  ['0.1 and under three errors apart', [direction(10, 200), direction(10.39, 200)], undefined],
  ['0.1 and over three errors apart', [direction(10, 200), direction(10.41, 200)], 'directions-disagree'],
  ['a starved one that comes out higher', [direction(10, 900), direction(14, 9)], 'directions-disagree'],
  ['one heavy weight far above', [direction(10, 900), direction(12, 1)], 'directions-disagree'],
  [
    'an incomplete one beside a starved one',
    [direction(10, 20), direction(9, 900, incomplete)],
    'incomplete-direction',
  ],
  ['noise alone', [direction(-27, 500, asNoise)], 'few-samples'],
  ['noise, and a starved one that may hide a match', [direction(-27, 500, asNoise), direction(-62, 99)], 'few-samples'],
  ['noise, and a starved one far below', [direction(-27, 500, asNoise), direction(-63, 2)], undefined],
  ['noise, and the other as noise too', [direction(-27, 500, asNoise), direction(-36, 100, incomplete)], undefined],
  ['many failed waveforms', [direction(10, 900, { failed_waveforms: 101 })], 'failed-waveforms'],
])('directions: %s', (_, directions, code) => {
  const { reliable, doubts } = combine(directions);
  expect([reliable, doubts.map((found) => found.code)]).toEqual([code === undefined, code ? [code] : []]);
});

test('a doubt gives the numbers behind it', () => {
  const message = (...directions) => combine(directions).doubts[0].message;
  expect(message(direction(10, 12.34))).toMatch(/^only 12.3 of 10000 samples count.*too low/);
  expect(message(direction(10, 900, { pareto_k: 0.912 }))).toMatch(/Pareto k 0.91.*too low/);
  expect(message(direction(10, 900), direction(8.5, 800))).toMatch(/differ by 1.50 in ln C.*missed/);
  expect(message(direction(10, 900, incomplete))).toMatch(/lack the lensed accounts.*too low/);
  expect(message(direction(10, 900, asNoise))).toMatch(/^no sample fits B.*far too low/);
});

test('C is the mean by effective size, of the directions that are worth anything', () => {
  expect(combine([direction(Math.log(2), 300), direction(Math.log(6), 100)])).toMatchObject({
    log_coherence_ratio: expect.closeTo(Math.log(3), 9),
    log_coherence_ratio_error: expect.closeTo(0.5 * Math.hypot(300 ** -0.5, 0.1), 9),
    effective_samples: 400,
  });
  expect(combine([direction(10, 200), direction(9, 900, incomplete)])).toMatchObject({
    log_coherence_ratio: 10,
    effective_samples: 200,
  });
  expect(symmetricMean([direction(Math.log(2), 300), direction(Math.log(6), 100)])).toBeCloseTo(Math.log(4), 9);
});

test('values agree within 0.1 and four errors', () => {
  const [a, b] = [1 / 0.3 ** 2, 1 / 0.4 ** 2];
  expect([2.09, 2.11, -2.11].map((gap) => agree(direction(5, a), direction(5 + gap, b)))).toEqual([true, false, false]);
});
