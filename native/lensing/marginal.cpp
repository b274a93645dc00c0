#include "lensing/marginal.h"

#include "lensing/distance_draw.h"
#include "lensing/marginal_space.h"
#include "numeric/random.h"

namespace golum {
namespace {

bool makeHarmonics(HarmonicSpace& space, Binary binary, const Waveform& waveform) {
  binary.phase = 0;
  binary.distance = kUnitDistance;
  try {
    space.generator->harmonics(toSource(binary, waveform.referenceFrequency), space.h);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::vector<PoolResponse> respond(const Image& image, const std::vector<SkyPoint>& pool) {
  const Buffer<float> blank(pool.size());
  std::vector<PoolResponse> responses(image.detectors.size(), {blank, blank, blank});
  for (std::size_t i = 0; i < pool.size(); ++i) {
    const WaveFrame wave(pool[i].ra, pool[i].dec, pool[i].psi, image.siderealTime);
    for (std::size_t d = 0; d < responses.size(); ++d) {
      const Response response = image.detectors[d].geometry.response(wave);
      responses[d].plus[i] = static_cast<float>(response.plus);
      responses[d].cross[i] = static_cast<float>(response.cross);
      responses[d].delay[i] = static_cast<float>(response.delay);
    }
  }
  return responses;
}

}  // namespace
}  // namespace golum

#define GOLUM_KERNELS "lensing/marginal-inl.h"
#include "numeric/each_target.h"

namespace golum {

std::vector<MarginalDraw> marginalise(const Waveform& waveform, const std::vector<Image>& images,
                                      const std::vector<Binary>& rows, const std::vector<SkyPoint>& pool,
                                      const ImagePrior& prior, const Effort& effort, std::uint64_t seed,
                                      const Task& task) {
  const double halfWindow = std::max({-prior.time.low(), prior.time.high(), prior.laterWindow});
  const Knots knots(halfWindow + kEarthRadiusSeconds, maximumFrequency(images));
  MarginalSetup setup{images, pool, prior, effort, halfWindow, knots, {}};
  for (const Image& image : images) setup.responses.push_back(respond(image, pool));
  GridLadder ladder(waveform, images, halfWindow + kEarthRadiusSeconds, knots);

  std::vector<MarginalDraw> out(rows.size() * kDrawsPerRow, {kLogZero, 0, 0, 0, {}});
  inParallel(task, rows.size(), [&](WorkQueue& queue) {
    GOLUM_DISPATCH(marginaliseRows)(setup, ladder, rows, seed, task, queue, out.data());
  });
  return out;
}

}  // namespace golum
