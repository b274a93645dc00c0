/** The unit in which costs can be compared between machines. */
import { NativeEngine } from '../lib/engine/native.js';
import { samplesFrom } from '../lib/model/source/parameters.js';
import { Random } from '../lib/model/statistics/random.js';
import { runPython } from '../test/external/environment.js';
import { band, drawSource, XPHM } from '../test/waveform/support.js';
import { timed } from './measure.js';

const [HEAVIER, LIGHTER] = [31, 22];
const [CHIRP_MASS, MASS_RATIO] = [(HEAVIER * LIGHTER) ** 0.6 / (HEAVIER + LIGHTER) ** 0.2, LIGHTER / HEAVIER];
const COUNT = 120;

/**
 * The CPU seconds of one IMRPhenomXPHM waveform from LALSimulation with its defaults: 31 and 22 solar masses,
 * precessing, 4 s, 20 to 896 Hz. `GOLUM_PYTHON` has LALSuite.
 */
export async function lalSeconds(threads: number): Promise<number> {
  const lalLibrary = runPython('import sys; print(sys.prefix)').trim();
  const engine = new NativeEngine({ waveformSource: 'lal', lalLibrary, threads });
  const random = new Random('unit');
  const sources = samplesFrom(
    Array.from({ length: COUNT }, () => drawSource(random, [CHIRP_MASS, CHIRP_MASS], [MASS_RATIO, MASS_RATIO])),
  );
  return (await timed(() => engine.waveforms(XPHM, band(4), sources))).cpu / COUNT;
}
