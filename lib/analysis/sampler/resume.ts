/** Sampling that a killed run takes up again, from checkpoints in its output folder. */
import type { Checkpoints } from '../../store/checkpoint.js';
import type { Analysis } from '../analysis.js';
import type { Batch } from './batch.js';
import type { Problem } from './problem.js';
import type { SamplerResult, SamplerSettings } from './result.js';
import { sample } from './sampler.js';

export function sampleResumably(
  problem: Problem,
  settings: SamplerSettings,
  checkpoints: Checkpoints | undefined,
  analysis: Analysis,
): Promise<SamplerResult> {
  const { events, waveform, parameters, firstMorse } = problem;
  const checkpoint = checkpoints?.stream<Batch>(
    settings.stream,
    [analysis.seed, analysis.prior.text, settings.goal],
    [analysis.native.model(waveform), parameters, firstMorse, events.map(({ segment }) => segment)],
  );
  return sample(problem, { ...settings, checkpoint }, analysis);
}
