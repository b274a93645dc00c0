/** The library. Every command of `golum` is a function here. */
export type { EventInput } from './analysis/analysis.js';
export { check, type CheckOptions, type CheckSummary } from './analysis/check.js';
export type { ChosenSegment } from './analysis/choose-segment.js';
export { fetchCatalog, type FetchedCatalog } from './analysis/fetch/catalog.js';
export { fetchEvent, type Fetched } from './analysis/fetch/event.js';
export type { FetchCatalogOptions, FetchOptions } from './analysis/fetch/options.js';
export { infer, type InferOptions, type InferResult, type InferSummary } from './analysis/infer.js';
export { joint, type JointOptions, type JointResult, type JointSummary } from './analysis/joint.js';
export { multiplet, type MultipletResult, type MultipletStep, type MultipletSummary } from './analysis/multiplet.js';
export { odds, type OddsInput, type OddsOptions, type OddsSummary } from './analysis/odds/odds.js';
export type { ModelOptions, WithOddsOptions } from './analysis/odds/options.js';
export type { PairInMemory } from './analysis/odds/pair-run.js';
export type { RankingStatistics } from './analysis/odds/ranking.js';
export type { CommonOptions, Progress, SamplerOptions } from './analysis/options.js';
export type { CoherenceRatio } from './analysis/pair/combine.js';
export type { PairResult, PairSummary } from './analysis/pair/conclude.js';
export type { DirectionSummary } from './analysis/pair/direction.js';
export {
  pairLikelihood,
  type ObservedPoint,
  type PairLikelihood,
  type PairLikelihoodOptions,
  type RelativePoint,
} from './analysis/pair/likelihood.js';
export type { MultipletOptions, PairOptions } from './analysis/pair/options.js';
export { writeReweightJson } from './analysis/pair/original.js';
export { pair } from './analysis/pair/pair.js';
export type { RefinementSummary } from './analysis/pair/refine.js';
export type { NoiseFigures } from './analysis/quality/noise.js';
export type { ExcessFigures, ResidualFigures } from './analysis/quality/residual.js';
export type { SamplerSummary, SourceSummary } from './analysis/sampler/run.js';
export type { DrawnPopulation } from './analysis/simulate/draw.js';
export type { ImageTruth } from './analysis/simulate/inject.js';
export type { ImagePoint, Injection } from './analysis/simulate/injection.js';
export type {
  InjectOptions,
  NetworkOptions,
  PopulationOptions,
  SimulateOptions,
  StrainOptions,
} from './analysis/simulate/options.js';
export {
  drawPopulation,
  inject,
  simulate,
  type SimulateSummary,
  type SourceTruth,
} from './analysis/simulate/simulate.js';
export type { DetectorCheck, LikelihoodCheck } from './analysis/verify/stored-likelihoods.js';
export type { Ranking } from './catalog/background.js';
export { catalog } from './catalog/catalog.js';
export type { ClusterOptions, Resources } from './catalog/cluster/options.js';
export type { QueueState } from './catalog/cluster/scheduler.js';
export {
  clusterStatus,
  resubmit,
  submitCatalog,
  submitInfer,
  type ClusterStatus,
  type StepState,
  type Submission,
} from './catalog/cluster/submit.js';
export type { Skipped } from './catalog/find.js';
export { inferMany, type InferManyOptions, type InferManySummary } from './catalog/infer-many.js';
export type { CatalogPair } from './catalog/journal.js';
export type { CatalogOptions, CatalogSettings } from './catalog/options.js';
export type { CatalogOdds, CatalogSummary } from './catalog/publish.js';
export type { EngineOptions } from './engine/engine.js';
export type { Event, InputFile, Posterior } from './event/event.js';
export { loadEvent, type LoadOptions } from './event/load.js';
export type { PriorInput } from './event/prior.js';
export type { DownloadOptions } from './formats/archive/http.js';
export type { ByDetector, EventSettings, PerDetector } from './formats/settings/settings.js';
export type { NoiseCurve } from './formats/strain/noise-curve.js';
export type { Site } from './model/detectors/detectors.js';
export type { Detector, DetectorName } from './model/detectors/registry.js';
export type { CalibrationPrior, DetectorData, Segment, WaveformSettings } from './model/detectors/segment.js';
export { InputError } from './model/errors.js';
export { IMAGE_TYPES, type ImageType, type Parametrisation } from './model/lens/images.js';
export type { OddsDetail, OddsTerms, OddsValue, PosteriorOdds } from './model/odds.js';
export type { Period } from './model/population/observing.js';
export {
  PARAMETERS,
  type Columns,
  type Parameter,
  type Point,
  type Samples,
  type Single,
} from './model/source/parameters.js';
export type { Interval } from './model/statistics/statistics.js';
export type { DetectorTrace, EventTraces } from './model/traces.js';
export { DOUBTS, type Doubt, type DoubtCode, type Judgement } from './model/trust.js';
export { readRun, type StoredRun } from './read-run.js';
export type { ReportFiles, ReportOptions } from './report/page.js';
export { report, type Report } from './report/report.js';
export { writeReport } from './report/run-page.js';
export { readPairsTable, STAGES, type PairRow, type Stage } from './store/pairs-table.js';
export type {
  CoherenceKeys,
  DoubtKeys,
  EvidenceKeys,
  ImageSummary,
  LensingSummary,
  OddsKeys,
  RunInMemory,
  RunSummary,
} from './store/summaries.js';
