// The inner loops of the adaptive importance sampler.
#include "binding/exports.h"
#include "binding/job.h"
#include "binding/requests.h"
#include "lensing/marginal.h"
#include "numeric/buffer.h"
#include "sampling/mixture.h"

namespace golum::binding {
namespace {

ImagePrior readImagePrior(const Input& input) {
  const std::vector<double> delay = input["delay"].numbers(2, -64, 64);
  input["delay"].require(delay[0] < delay[1], "an increasing range");
  ImagePrior prior{readDensity(input["logDistance"]),
                   readDensity(input["time"]),
                   readDensity(input["phase"]),
                   std::nullopt,
                   {delay[0], delay[1]},
                   input["laterWindow"].number(0, 64),
                   input["firstMorse"].numbers(kMorseCount, 0, 1),
                   input["laterMorse"].numbers(kMorseCount * kMorseCount, 0, 1)};
  if (input["ratio"].present()) prior.ratio = readDensity(input["ratio"]);
  return prior;
}

Work marginaliseJob(const Input& request) {
  const std::vector<Binary> rows = readBinaries(request["rows"]);
  const std::vector<SkyPoint> pool = request["pool"].rows<SkyPoint>();
  const Effort effort{request["screened"].whole(kMaxLanes, 1 << 20), request["evaluated"].whole(1, 1 << 16),
                      request["trust"].number(0.01, 1)};
  request["screened"].require(effort.screened % kMaxLanes == 0 && effort.screened <= pool.size(),
                              "a multiple of 16, within the pool");
  return [waveform = readWaveform(request["waveform"]), images = readImages(request["images"], kMaxImages, rows.size()),
          prior = readImagePrior(request["prior"]), rows, pool, effort, seed = readSeed(request)](const Task& task) {
    return arrayOutcome(marginalise(waveform, images, rows, pool, prior, effort, seed, task));
  };
}

Points readPoints(const Input& request) {
  const std::size_t dimensions = request["dimensions"].whole(1, kMaxDimensions);
  std::vector<double> values = request["points"].numbers(Input::kAnyLength, -1e6, 1e6);
  request["points"].require(values.size() % dimensions == 0, "columns of one length");
  return {dimensions, values.size() / dimensions, std::move(values)};
}

double readFreedom(const Input& request) {
  const std::size_t freedom = request["freedom"].whole(2, 100);
  request["freedom"].require(freedom % 2 == 0, "an even number");
  return static_cast<double>(freedom);
}

Mixture readMixture(const Input& request) {
  Mixture mixture{request["dimensions"].whole(1, kMaxDimensions), readFreedom(request),
                  request["components"].numbers()};
  bool valid = !mixture.values.empty() && mixture.values.size() % mixture.width() == 0;
  for (std::size_t k = 0; valid && k < mixture.components(); ++k) {
    const double* component = mixture.component(k);
    valid = component[0] > 0;
    for (std::size_t i = 1; i <= mixture.dimensions; ++i) valid = valid && component[i * (mixture.dimensions + 1)] > 0;
  }
  request["components"].require(valid, "whole components with positive weights and scales");
  return mixture;
}

Work fitJob(const Input& request) {
  const Points points = readPoints(request);
  const std::vector<double> weights = request["weights"].numbers(points.count, 0, 1);
  request["weights"].require(std::any_of(weights.begin(), weights.end(), [](double w) { return w > 0; }),
                             "a positive weight");
  return [points, weights, count = request["count"].whole(1, 256), freedom = readFreedom(request),
          seed = readSeed(request)](const Task& task) {
    return arrayOutcome(fitMixture(points, weights, count, freedom, seed, task).values);
  };
}

Work densityJob(const Input& request) {
  return [mixture = readMixture(request), points = readPoints(request)](const Task& task) {
    return arrayOutcome(logDensity(mixture, points, task));
  };
}

Work drawJob(const Input& request) {
  return [mixture = readMixture(request), count = request["count"].whole(0, 1 << 22),
          seed = readSeed(request)](const Task&) { return arrayOutcome(drawFrom(mixture, count, seed).values); };
}

}  // namespace

void exportSampling(Napi::Object exports) {
  exportJob(exports, "marginalise", marginaliseJob);
  exportJob(exports, "fitMixture", fitJob);
  exportJob(exports, "mixtureDensity", densityJob);
  exportJob(exports, "drawMixture", drawJob);
}

}  // namespace golum::binding
