import { Direction } from '../../lib/analysis/pair/direction.js';
import { ceiling } from '../../lib/analysis/pair/ceiling.js';

const direction = (value, effectiveSamples, logBayesFactor) =>
  Object.create(Direction.prototype, {
    logWeights: { value: new Float64Array(128) },
    logRatio: { value: () => value },
    effectiveSamples: { value: effectiveSamples },
    used: { value: 128 },
    available: { value: 5000 },
    to: { value: { logBayesFactor } },
  });

// First rounds of real pairs, and what refinement gives: GW170809-GW190731, GW170121-GW190503, GW190521_074359-GW190527,
// GW190421-GW190521_074359, GW170814-GW190513, GW150914-GW170104 and GW150914-GW190521_074359.
test.each([
  [[direction(-14.62, 110, 14.8), direction(-26.9, 1.9, 42.7)], -12.02],
  [[direction(-26.95, 2.6, 44.6), direction(-27.41, 41.6, 27.5)], -12.85],
  [[direction(-8.1, 8, 13.7), direction(-42, 1.6, 254.6)], -1.82],
  [[direction(-79.2, 1, 254.6), direction(-29.3, 18.3, 30.5)], -16.23],
  [[direction(-45.3, 3.0, 48.8), direction(-67.9, 1.4, 99.8)], -18.86],
  [[direction(-52, 54.2, 59), direction(-61.4, 1, 300)], -20.01],
  [[direction(-156.9, 2.1, 255), direction(-150.1, 2.7, 300)], -90.81],
])('a match that no sample has met is under the ceiling, and the pair is still screened (%#)', (directions, truth) => {
  expect(ceiling(directions)).toBeGreaterThan(truth);
  expect(ceiling(directions)).toBeLessThan(0);
});

test('a faint candidate is not screened: GW151012-GW151216, whose ln C is above 1', () => {
  expect(ceiling([direction(-3.2, 7.6, 5), direction(-5.2, 4.4, 14.5)])).toBeGreaterThan(1.2);
});

test('a ceiling holds for a starved candidate: GW170818-GW200112, whose ln C is 5.04', () => {
  expect(ceiling([direction(-15, 1, 140), direction(-1.2, 8.4, 33)])).toBeGreaterThan(5.04);
});

test('a pair with matches keeps its own allowance', () => {
  expect(ceiling([direction(-10, 100, 40), direction(-12, 100, 50)])).toBeCloseTo(-10 + 0.5 + 2.2, 9);
});
