// The marginal likelihood, and the maps of the sky that its first stage gives.
#include "lensing/marginal.h"

#include "binding/exports.h"
#include "binding/job.h"
#include "binding/requests.h"
#include "numeric/random.h"

namespace golum::binding {
namespace {

constexpr std::size_t kMostMaps = 64;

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

SkyProposal readSky(const Input& request, std::size_t screened) {
  SkyProposal sky;
  if (!request["maps"].present()) {
    sky.pool = request["pool"].rows<SkyPoint>();
    request["screened"].require(screened <= sky.pool.size(), "a number within the pool");
    for (const SkyPoint& point : sky.pool)
      request["pool"].require(std::max({std::abs(point.ra), std::abs(point.dec), std::abs(point.psi)}) < 1e4, "angles");
    return sky;
  }
  Random random(readSeed(request), UINT64_MAX);
  for (const Input& map : request["maps"].list(1, kMostMaps))
    sky.maps.emplace_back(map.numbers(kSkyCells, 1e-30, 1e30).data(), random.uniform());
  return sky;
}

Work marginaliseJob(const Input& request) {
  const std::vector<Binary> rows = readBinaries(request["rows"]);
  const Effort effort{request["screened"].whole(kMaxLanes, 1 << 20), request["evaluated"].whole(1, 1 << 16),
                      request["trust"].number(0.01, 1)};
  request["screened"].require(effort.screened % kMaxLanes == 0, "a multiple of 16");
  return [waveform = readWaveform(request["waveform"]), images = readImages(request["images"], kMaxImages, rows.size()),
          prior = readImagePrior(request["prior"]), rows, sky = readSky(request, effort.screened), effort,
          seed = readSeed(request)](const Task& task) {
    return arrayOutcome(marginalise(waveform, images, rows, sky, prior, effort, seed, task));
  };
}

Work mapSkyJob(const Input& request) {
  const std::vector<Binary> rows = readBinaries(request["rows"]);
  return [waveform = readWaveform(request["waveform"]), images = readImages(request["images"], kMaxImages, rows.size()),
          prior = readImagePrior(request["prior"]), rows, count = request["count"].whole(1, kMostMaps),
          seed = readSeed(request)](const Task& task) {
    return arrayOutcome(mapSky(waveform, images, rows, prior, count, seed, task));
  };
}

}  // namespace

void exportMarginal(Napi::Object exports) {
  exportJob(exports, "marginalise", marginaliseJob);
  exportJob(exports, "mapSky", mapSkyJob);
}

}  // namespace golum::binding
