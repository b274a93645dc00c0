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

// The first image's window, and then the later ones' if that is wider.
std::vector<Knots> knotsOf(const std::vector<Image>& images, const ImagePrior& prior) {
  std::vector<Knots> knots{{prior.firstWindow() + kEarthRadiusSeconds, maximumFrequency(images)}};
  if (images.size() > 1 && prior.laterWindow > prior.firstWindow())
    knots.emplace_back(prior.laterWindow + kEarthRadiusSeconds, maximumFrequency(images));
  return knots;
}

}  // namespace
}  // namespace golum

#define GOLUM_KERNELS "lensing/marginal-inl.h"
#include "numeric/each_target.h"

namespace golum {

std::vector<MarginalDraw> marginalise(const Waveform& waveform, const std::vector<Image>& images,
                                      const std::vector<Binary>& rows, const SkyProposal& sky, const ImagePrior& prior,
                                      const Effort& effort, std::uint64_t seed, const Task& task) {
  const MarginalSetup setup{images, sky, prior, effort, knotsOf(images, prior)};
  GridLadder ladder(waveform, images, prior.widestWindow() + kEarthRadiusSeconds, setup.knots);
  std::vector<MarginalDraw> out(rows.size() * kDrawsPerRow, {kLogZero, 0, 0, 0, 0, 0, {}});
  inParallel(task, rows.size(), [&](WorkQueue& queue) {
    GOLUM_DISPATCH(marginaliseRows)(setup, ladder, rows, seed, task, queue, out.data());
  });
  return out;
}

std::vector<double> mapSky(const Waveform& waveform, const std::vector<Image>& images, const std::vector<Binary>& rows,
                           const ImagePrior& prior, std::size_t count, std::uint64_t seed, const Task& task) {
  const SkyProposal everywhere{{}, {CellDraws()}};
  const MarginalSetup setup{images, everywhere, prior, {kSkyCells, 0, 1}, knotsOf(images, prior)};
  GridLadder ladder(waveform, images, prior.widestWindow() + kEarthRadiusSeconds, setup.knots);
  std::vector<double> maps(count * kSkyCells);
  // A map is one thread's, so its sum has one order.
  inParallel(task, count, [&](WorkQueue& queue) { GOLUM_DISPATCH(mapRows)(setup, ladder, rows, seed, queue, maps); });
  return maps;
}

}  // namespace golum
