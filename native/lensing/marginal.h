// The joint likelihood of one to four images as a function of the masses, spins and theta_jn alone. Sky position,
// polarisation, phase, and each image's time, distance and Morse factor are integrated out by an importance sum over
// the detectors' SNR series (in the spirit of Roulet et al., arXiv:2404.02435).
//
// The estimate is noisy but unbiased, and comes with draws of the integrated parameters, so an importance sampler
// built on it is exact. It has two stages: many sky positions are screened with the dominant harmonic alone, and a few,
// chosen by that score, are evaluated in full. The screen only proposes; it cannot bias the result.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "lensing/image.h"
#include "lensing/quadrature.h"
#include "lensing/sky.h"
#include "numeric/density.h"
#include "numeric/threads.h"
#include "waveform/binary.h"

namespace golum {

constexpr std::size_t kMaxImages = 4;
constexpr std::size_t kDrawsPerRow = 3;

struct ImagePrior {
  Density logDistance, time, phase;
  // With `ratio`, a later image has ln(D / D_1) from it and t - t_1 uniform in `delay`. Without, it has the first's
  // priors.
  std::optional<Density> ratio;
  std::array<double, 2> delay;
  double laterWindow;              // a later image is sought this near its trigger, or within `time` if that is wider
  std::vector<double> firstMorse;  // [2 n_1]
  std::vector<double> laterMorse;  // [2 n_1][2 n]

  // An image reaches the geocentre within this time of its trigger.
  double firstWindow() const { return std::max(-time.low(), time.high()); }
  double widestWindow() const { return std::max(firstWindow(), laterWindow); }
};

struct Effort {
  std::size_t screened, evaluated;  // sky points for each row; the first is a multiple of kMaxLanes
  double trust;  // up to 1: a lower one spreads the sky points and times beyond where the screen saw the peak
};

struct MarginalDraw {
  double logMarginal;  // against noise
  double terms;        // the effective number of terms in its sum; -1 if the waveform could not be made

  double ra, dec, psi, phase;
  struct {
    double distance, time, morse;
  } images[kMaxImages];
};

// kDrawsPerRow entries for each row, of which it reads the first nine parameters. A row whose waveform cannot be made
// gets zero likelihood.
std::vector<MarginalDraw> marginalise(const Waveform& waveform, const std::vector<Image>& images,
                                      const std::vector<Binary>& rows, const SkyProposal& sky, const ImagePrior& prior,
                                      const Effort& effort, std::uint64_t seed, const Task& task);

// The first stage alone, over every cell of the sky: `count` maps of kSkyCells, laid out as a SkyProposal's. Each is
// the sum of the rough posteriors of the rows of its theta_jn.
std::vector<double> mapSky(const Waveform& waveform, const std::vector<Image>& images, const std::vector<Binary>& rows,
                           const ImagePrior& prior, std::size_t count, std::uint64_t seed, const Task& task);

}  // namespace golum
