// The addon's entry point, with waveforms, the direct likelihood and the choice of vector width.
#include "binding/exports.h"
#include "binding/job.h"
#include "binding/requests.h"
#include "lensing/overlaps.h"
#include "numeric/dispatch.h"

namespace golum::binding {
namespace {

Work waveformsJob(const Input& request) {
  const std::vector<double> frequencies = request["frequencies"].numbers(Input::kAnyLength, 1e-3, 16384);
  request["frequencies"].require(
      !frequencies.empty() &&
          std::adjacent_find(frequencies.begin(), frequencies.end(), std::greater_equal<>()) == frequencies.end(),
      "ascending frequencies");
  const std::vector<Binary> rows = readBinaries(request["rows"]);
  request["rows"].require(rows.size() * frequencies.size() <= 1 << 25, "at most 2^25 rows times frequencies");
  return [waveform = readWaveform(request["waveform"]), frequencies, rows, harmonics = request["harmonics"].flag()](
             const Task& task) { return arrayOutcome(waveforms(waveform, frequencies, rows, harmonics, task)); };
}

Work overlapsJob(const Input& request) {
  const std::vector<Binary> rows = readBinaries(request["rows"]);
  return [waveform = readWaveform(request["waveform"]), images = readImages(request["images"], 1, rows.size()),
          rows](const Task& task) { return arrayOutcome(overlaps(waveform, images, rows, task)); };
}

// Throws if the settings cannot be honoured.
Napi::Value checkWaveform(const Input& request) {
  readWaveform(request["waveform"]);
  return request.value().Env().Undefined();
}

Napi::Value simd(const Input& request) {
  const Napi::Env env = request.value().Env();
  if (request["select"].present()) selectTarget(request["select"].text());
  Napi::Array available = Napi::Array::New(env);
  for (const std::string& name : availableTargets()) available.Set(available.Length(), name);
  Napi::Object result = Napi::Object::New(env);
  result.Set("active", activeTargetName());
  result.Set("available", available);
  return result;
}

Napi::Object initialise(Napi::Env /*env*/, Napi::Object exports) {
  exportJob(exports, "waveforms", waveformsJob);
  exportJob(exports, "overlaps", overlapsJob);
  exportCall(exports, "checkWaveform", checkWaveform);
  exportCall(exports, "simd", simd);
  exportTables(exports);
  exportMarginal(exports);
  exportSampling(exports);
  exportCoordinates(exports);
  exportDeadline(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(golum, initialise)

}  // namespace golum::binding
