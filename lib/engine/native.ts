/** The native backend. This is the only file that loads the addon. */
import load from 'node-gyp-build';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { calibrationIn } from '../model/detectors/calibration.js';
import type { Segment, WaveformSettings } from '../model/detectors/segment.js';
import { InputError } from '../model/errors.js';
import { rowCount, type Samples } from '../model/source/parameters.js';
import type {
  CalibratedSegment,
  Engine,
  EngineOptions,
  NestedRun,
  Overlaps,
  Polarisations,
  RowProgress,
  Table,
} from './engine.js';
import { findLal, HOW_TO_INSTALL_LAL } from './lal.js';
import { packImage, packRows } from './requests.js';
import { defaultThreads } from './threads.js';

type Addon = Record<string, (...parts: unknown[]) => unknown>;

let addon: Addon | undefined;

function translated(error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === 'GOLUM_INPUT' ? new InputError(message) : error;
}

/** A package without a binary that loads on this system builds one from its sources, if it has them. */
function loadAddon(): Addon {
  const root = join(__dirname, '..', '..');
  try {
    return load(root) as Addon;
  } catch (error) {
    const script = join(root, 'scripts', 'install.mjs');
    if (!existsSync(script) || process.env.PREBUILDS_ONLY) throw error;
    if (spawnSync(process.execPath, [script], { cwd: root, stdio: ['ignore', 2, 2] }).status !== 0) throw error;
    return load(root) as Addon;
  }
}

/** Calls one of the addon's functions. */
export function call<Result>(name: string, ...parts: unknown[]): Result {
  addon ??= loadAddon();
  try {
    return addon[name](...parts) as Result;
  } catch (error) {
    throw translated(error);
  }
}

/** The vector instruction sets that this processor runs, widest first, and the one in use. `select` changes it. */
export const simd = (select?: string): { active: string; available: string[] } => call('simd', { select });

/** One column of the addon's rows, which are `width` numbers each. */
export function columnOf(packed: Float64Array, width: number, index: number): Float64Array {
  const column = new Float64Array(packed.length / width);
  for (let row = 0; row < column.length; row++) column[row] = packed[row * width + index];
  return column;
}

/** The Kolmogorov-Smirnov distance between weighted values and equally weighted `reference` ones, taken at the latter. */
export const largestGap = (values: Float64Array, weights: Float64Array, reference: Float64Array): number =>
  call('largestGap', { values, weights, reference });

export class NativeEngine implements Engine {
  private readonly threads: number;
  private readonly signal?: AbortSignal;
  private readonly provider: Pick<EngineOptions, 'waveformSource' | 'lalLibrary'> & { coarseGrid: boolean };
  private readonly models = new Map<string, object>();

  constructor({
    threads = defaultThreads(),
    signal,
    waveformSource,
    lalLibrary,
    coarseGrid = true,
  }: EngineOptions = {}) {
    this.threads = threads;
    this.signal = signal;
    this.provider = { waveformSource, lalLibrary, coarseGrid };
  }

  /** Runs one of the addon's jobs off the main thread. */
  async job<Result>(name: string, request: object, progress?: RowProgress): Promise<Result> {
    const { signal } = this;
    signal?.throwIfAborted();
    const control = new Int32Array(new SharedArrayBuffer(8));
    const cancel = (): number => Atomics.store(control, 0, 1);
    const report = (): void => progress?.(Atomics.load(control, 1));
    const timer = progress && setInterval(report, 100);
    signal?.addEventListener('abort', cancel);
    try {
      const result = await call<Promise<Result>>(name, { ...request, control, threads: this.threads });
      report();
      return result;
    } catch (error) {
      signal?.throwIfAborted();
      throw translated(error);
    } finally {
      clearInterval(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** The settings with their provider chosen. LALSimulation takes what the built-in model refuses; nothing stands in. */
  model(settings: WaveformSettings): object {
    const key = JSON.stringify(settings);
    if (!this.models.has(key)) this.models.set(key, this.chooseProvider(settings));
    return this.models.get(key)!;
  }

  private chooseProvider(settings: WaveformSettings): object {
    const { waveformSource, lalLibrary, coarseGrid } = this.provider;
    const checked = (provider: string, library: string): object => {
      const waveform = { ...settings, modes: settings.modes ?? [], coarseGrid, source: provider, library };
      call('checkWaveform', { waveform });
      return waveform;
    };
    let refusal = '';
    if (waveformSource !== 'lal') {
      try {
        return checked('builtin', '');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (waveformSource) throw new InputError(`${error.message}; use --waveform-source lal`);
        refusal = `${error.message}. `;
      }
    }
    const library = findLal(lalLibrary);
    if (!library) throw new InputError(`${refusal}LALSimulation is needed but was not found: ${HOW_TO_INSTALL_LAL}`);
    return checked('lal', library);
  }

  /** With `harmonics`, four entries a sample: the parts with co-precessing |m| = 1 to 4. */
  async waveforms(
    waveform: WaveformSettings,
    frequencies: Float64Array,
    samples: Samples,
    harmonics = false,
  ): Promise<Polarisations[]> {
    const rows = packRows({ ...samples, geocent_time: new Float64Array(rowCount(samples)) });
    const packed = await this.job<Float64Array>('waveforms', {
      waveform: this.model(waveform),
      frequencies,
      rows,
      harmonics,
    });
    const part = (index: number): Float64Array =>
      packed.subarray(index * frequencies.length, (index + 1) * frequencies.length);
    return Array.from({ length: packed.length / (4 * frequencies.length) }, (_, i) => ({
      plus: { real: part(4 * i), imag: part(4 * i + 1) },
      cross: { real: part(4 * i + 2), imag: part(4 * i + 3) },
    }));
  }

  async overlaps(
    waveform: WaveformSettings,
    segment: Segment,
    samples: Samples,
    progress?: RowProgress,
  ): Promise<Overlaps[]> {
    const request = {
      waveform: this.model(waveform),
      images: [packImage({ segment, calibration: calibrationIn(segment, samples) })],
      rows: packRows({ ...samples, geocent_time: samples.geocent_time.map((time) => time - segment.triggerTime) }),
    };
    const packed = await this.job<Float64Array>('overlaps', request, progress);
    const column = (index: number): Float64Array => columnOf(packed, 3 * segment.detectors.length, index);
    return segment.detectors.map((_, d) => ({
      dh: { real: column(3 * d), imag: column(3 * d + 1) },
      hh: column(3 * d + 2),
    }));
  }

  async tables(
    waveform: WaveformSettings,
    images: readonly CalibratedSegment[],
    rows: Samples,
    halfWindow: number,
    progress?: RowProgress,
  ): Promise<Table[]> {
    const request = {
      waveform: this.model(waveform),
      images: images.map(packImage),
      rows: packRows(rows),
      halfWindow,
    };
    const built = await this.job<{ handle: unknown; bytes: number; failed: Float64Array }[]>(
      'tables',
      request,
      progress,
    );
    return built.map(({ handle: table, bytes, failed }) => ({
      rows: rowCount(rows),
      bytes,
      failed,
      sumAt: (point) => call('sumAtPoint', table, point[0], point[1], point[2]),
      sums: (points, logWeights) => this.job('sums', { table, points, logWeights }),
      integrate: (prior) => this.job('integrate', { table, prior }),
      draw: (prior, chosen, seed) => this.job('draw', { table, prior, rows: Float64Array.from(chosen), seed }),
      nested: async (prior, logWeights, settings) => {
        const { draws, ...run } = await this.job<NestedRun & { draws: Float64Array }>('nested', {
          table,
          prior,
          logWeights,
          ...settings,
        });
        return { ...run, points: draws.filter((_, i) => i % 4 < 3), rows: columnOf(draws, 4, 3) };
      },
      release: () => call('release', { table }),
    }));
  }
}
