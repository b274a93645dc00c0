/** The sampler integrates over the orbital phase by turning a waveform's harmonics. Not every model allows that. */
import type { ComplexArray } from '../../engine/engine.js';
import { frequenciesOf } from '../../engine/projection.js';
import { remembered } from '../../model/remembered.js';
import type { Samples } from '../../model/source/parameters.js';
import { Random } from '../../model/statistics/random.js';
import type { Analysis } from '../analysis.js';
import { UnsampleableError, type Problem } from './problem.js';

/** Of the power. LAL's multibanding stays well inside it. */
const TOLERANCE = 1e-4;
const PHASE = 1;

const powerOf = ({ real, imag }: ComplexArray): number => real.reduce((sum, re, k) => sum + re ** 2 + imag[k] ** 2, 0);

/** A catalogue asks for every pair. */
const passed = new WeakMap<object, Set<string>>();

/** Throws unless h(phase) is the sum of h_m(0) exp(i m phase) over m = 1 to 4, for a source from the prior. */
export async function checkHarmonics(
  { events: [event], waveform }: Problem,
  { native, prior }: Analysis,
): Promise<void> {
  const [known, key] = [remembered(passed, native, () => new Set()), JSON.stringify(waveform)];
  if (known.has(key)) return;
  const source = prior.source.draw(1, new Random('harmonics'));
  const at = (phase: number): Samples => ({ ...source, phase: Float64Array.of(phase) });
  const frequencies = frequenciesOf(event.segment);
  const [{ plus: rest }] = await native.waveforms(waveform, frequencies, at(PHASE));
  const parts = await native.waveforms(waveform, frequencies, at(0), true);
  const whole = powerOf(rest);
  parts.forEach(({ plus: { real, imag } }, index) => {
    const [cos, sin] = [Math.cos((index + 1) * PHASE), Math.sin((index + 1) * PHASE)];
    for (let k = 0; k < real.length; k++) {
      rest.real[k] -= real[k] * cos - imag[k] * sin;
      rest.imag[k] -= real[k] * sin + imag[k] * cos;
    }
  });
  if (powerOf(rest) <= TOLERANCE * whole) return void known.add(key);
  const obstacle = `${waveform.approximant} does not turn with the orbital phase as harmonics 1 to 4 do, which sampling from strain needs`;
  throw new UnsampleableError(
    obstacle,
    `${event.file}: waveform_approximant: ${obstacle}; use IMRPhenomXPHM, or --refine never`,
  );
}
