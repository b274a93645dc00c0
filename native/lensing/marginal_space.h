// What the stages of the marginal likelihood hand to each other.
#pragma once

#include <array>
#include <complex>
#include <memory>
#include <vector>

#include "lensing/grid.h"
#include "lensing/marginal.h"

namespace golum {

// Waveforms are made at this distance in Mpc, and at phase zero.
constexpr double kUnitDistance = 1000;

// Sums of |h|^2 and the like against one detector's noise. Each triple is the coefficient of F+^2, Fx^2 and F+ Fx.
enum Product : std::size_t {
  kAllHarmonics = 0,  // the part of <h, h> that does not depend on the phase
  kDominant = 3,      // the same, for m = 2 alone
  kFirstMoment = 6,   // of frequency, for m = 2 and both polarisations
  kLagged = 7,        // real and imaginary triples that multiply exp(i lag phase), for lags 1 to 3
  kProductCount = 25,
};

// What does not change within a batch.
struct MarginalSetup {
  const std::vector<Image>& images;
  const SkyProposal& sky;
  const ImagePrior& prior;
  Effort effort;
  std::vector<Knots> knots;  // of the first image's window, and of the later ones' if that is another

  std::size_t windowOf(std::size_t image) const { return std::min(image, knots.size() - 1); }
  const Knots& knotsOf(std::size_t image) const { return knots[windowOf(image)]; }
};

// One waveform filtered against one detector's data.
struct DetectorSeries {
  static_assert(2 * kHarmonicCount == kBundleSeries);

  // Zeros on each side of `fine`, wider than any delay between detectors and a block.
  static std::size_t margin(const Knots& knots) {
    return padded(static_cast<std::size_t>(4 * kEarthRadiusSeconds * knots.rate)) + 2 * kMaxLanes;
  }

  Bundle splines;  // its series are [harmonic][polarisation]
  std::size_t length;
  // The dominant harmonic at twice the knots' rate, as [polarisation][real or imaginary][length]. Entry margin + i is
  // at knot 2 + i / 2.
  Buffer<float> fine;
  Buffer<float> snrSquared;  // the better polarisation's, at those times
  std::array<float, kProductCount> products{};

  explicit DetectorSeries(const Knots& knots)
      : length(2 * padded(knots.count - kSplineTaps) + 2 * margin(knots)), fine(4 * length), snrSquared(length) {}
};

using ImageSeries = std::vector<DetectorSeries>;

struct HarmonicSpace {
  const Grid& grid;
  std::unique_ptr<Generator> generator;
  Harmonics h;
  Buffer<float> products;  // [product][frequency]
  Buffer<float> noise;
  ComplexBuffer data;
  Bundle waveforms;
  std::vector<TransformSpace> transforms;
  Buffer<float> apart;  // a bundle of splines, as [part of an entry][knot]

  HarmonicSpace(const Grid& on, const Model& model)
      : grid(on),
        generator(model.generator(on.frequencies, on.spacing)),
        products(kProductCount * on.size),
        noise(on.size),
        data(on.size),
        waveforms(on.size),
        transforms(on.transforms.begin(), on.transforms.end()),
        apart(kEntryFloats * on.transforms.back().fft.outputs) {
    h.fill(Polarisations(on.size));
  }
};

}  // namespace golum
