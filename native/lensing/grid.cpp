#include "lensing/grid.h"

#include <algorithm>
#include <cmath>

#include "numeric/sinc.h"

namespace golum {
namespace {

constexpr int kReach = 12;
constexpr double kPassband = 0.38;  // with this reach, interpolation is good to 3e-5
constexpr double kRingdown = 0.03;  // seconds allowed for the signal after its merger
constexpr double kOnNode = 1e-9;    // in steps
// The 44 mode passes a frequency when the 22 mode passes half of it. Post-Newtonian terms add up to a fifth.
double signalLength(double chirpMass, double frequency) { return 1.2 * chirpTime(chirpMass, frequency / 2); }

// Bins first to last - 1 of a detector are interpolated from multiples of `step`, or stand for themselves if it is
// zero.
struct Stretch {
  std::size_t first, last;
  double step;
};

double frequencyOf(const Image& image, const DetectorData& detector, std::size_t bin) {
  return static_cast<double>(detector.firstBin + bin) / image.duration;
}

std::vector<Stretch> stretches(const Image& image, const DetectorData& detector,
                               const std::optional<Thinning>& thinning) {
  const std::size_t count = detector.data.size();
  if (!thinning) return {{0, count, 0}};

  // Steps are powers of two, each with the range in which its whole kernel lies in the band and on a short enough
  // signal.
  struct Level {
    double step, low, high;
  };
  std::vector<Level> levels;
  for (int power = static_cast<int>(std::ceil(std::log2(1.5 / image.duration)));; ++power) {
    const double step = std::exp2(power), spare = kPassband / step - thinning->halfWindow - kRingdown;
    if (spare <= 0) break;
    const double shortEnough = std::pow(signalLength(thinning->chirpMass, 1) / spare, 3.0 / 8);
    levels.push_back({step, std::max(shortEnough + kReach * step / 2, frequencyOf(image, detector, 0) + kReach * step),
                      frequencyOf(image, detector, count - 1) - kReach * step});
  }

  std::vector<Stretch> result;
  for (std::size_t bin = 0; bin < count; bin = result.back().last) {
    const double f = frequencyOf(image, detector, bin);
    double step = 0, edge = frequencyOf(image, detector, count);
    for (const Level& level : levels) {
      if (f >= level.low && f <= level.high) step = level.step;
      for (const double own : {level.low, level.high}) edge = own >= f ? std::min(edge, own) : edge;
    }
    if (result.empty() || result.back().step != step) result.push_back({bin, bin, step});
    // The step holds until the next edge of a level. The bins beside that are tried singly, in case of rounding.
    const auto beforeEdge = static_cast<std::size_t>(std::max(0.0, (edge - f) * image.duration - 1));
    result.back().last = bin + std::max<std::size_t>(1, beforeEdge);
  }
  return result;
}

// The nodes of a stretch, ascending.
std::vector<double> nodesOf(const Image& image, const DetectorData& detector, const Stretch& stretch) {
  std::vector<double> nodes;
  if (stretch.step == 0) {
    for (std::size_t bin = stretch.first; bin < stretch.last; ++bin) nodes.push_back(frequencyOf(image, detector, bin));
    return nodes;
  }
  const auto first = static_cast<long>(frequencyOf(image, detector, stretch.first) / stretch.step) + 1 - kReach;
  const auto last = static_cast<long>(frequencyOf(image, detector, stretch.last - 1) / stretch.step) + kReach;
  for (long i = first; i <= last; ++i) nodes.push_back(static_cast<double>(i) * stretch.step);
  return nodes;
}

void addStretch(const Image& image, const DetectorData& detector, const Stretch& stretch,
                const std::vector<double>& frequencies, SincKernel& kernel, DetectorWeights& out) {
  const std::vector<double> nodes = nodesOf(image, detector, stretch);
  std::vector<float> re(nodes.size()), im(nodes.size()), noise(nodes.size());
  const double perBin = stretch.step == 0 ? 1 : 1 / (image.duration * stretch.step);
  const double start = stretch.step == 0 ? 0 : (frequencyOf(image, detector, stretch.first) - nodes[0]) / stretch.step;
  for (std::size_t bin = stretch.first; bin < stretch.last; ++bin) {
    const double position = start + static_cast<double>(bin - stretch.first) * perBin;
    const auto below = static_cast<std::size_t>(position + kOnNode);
    const double fraction = position - static_cast<double>(below);
    const auto x = static_cast<float>(detector.data[bin].real()), y = static_cast<float>(detector.data[bin].imag());
    const auto power = static_cast<float>(detector.noise[bin]);
    if (fraction < kOnNode) {
      re[below] += x;
      im[below] += y;
      noise[below] += power;
      continue;
    }
    const float* __restrict weights = kernel.weights(fraction).data();
    const auto spread = [&](float* __restrict to, float value) {
      for (int i = 0; i < 2 * kReach; ++i) to[i] += weights[i] * value;
    };
    spread(&re[below + 1 - kReach], x);
    spread(&im[below + 1 - kReach], y);
    spread(&noise[below + 1 - kReach], power);
  }
  for (std::size_t i = 0, k = 0; i < nodes.size(); ++i) {
    while (frequencies[k] < nodes[i]) ++k;
    out.data.re[k] += re[i];
    out.data.im[k] += im[i];
    out.noise[k] += noise[i];
  }
}

}  // namespace

Grid::Grid(const std::vector<Image>& images, const std::optional<Thinning>& thinning, const std::vector<Knots>& knots) {
  for (const Image& image : images) {
    spacing = std::min(spacing, 1 / image.duration);
    for (const DetectorData& detector : image.detectors) {
      for (const Stretch& stretch : stretches(image, detector, thinning)) {
        const std::vector<double> nodes = nodesOf(image, detector, stretch);
        std::vector<double> merged;
        std::set_union(frequencies.begin(), frequencies.end(), nodes.begin(), nodes.end(), std::back_inserter(merged));
        frequencies.swap(merged);
      }
    }
  }
  size = padded(frequencies.size());
  narrowFrequencies.assign(frequencies.begin(), frequencies.end());
  narrowFrequencies.resize(size);

  SincKernel kernel(kReach, kPassband);
  for (const Image& image : images) {
    weights.emplace_back();
    for (const DetectorData& detector : image.detectors) {
      DetectorWeights out{ComplexBuffer(size), Buffer<float>(size), {}};
      if (!image.calibration.empty()) out.calibrationBasis = calibrationBasis(detector.calibration, frequencies);
      for (const Stretch& stretch : stretches(image, detector, thinning)) {
        addStretch(image, detector, stretch, frequencies, kernel, out);
      }
      weights.back().push_back(std::move(out));
    }
  }
  for (const Knots& window : knots) transforms.emplace_back(frequencies, window);
}

double maximumFrequency(const std::vector<Image>& images) {
  double highest = 0;
  for (const Image& image : images) {
    for (const DetectorData& detector : image.detectors) {
      highest = std::max(highest, frequencyOf(image, detector, detector.data.size() - 1));
    }
  }
  return highest;
}

const Grid& GridLadder::at(double chirpMass) {
  constexpr double kRungsPerOctave = 2;
  const bool thinned = waveform_.model->bandLimited();
  // Above 32 solar masses the window sets the steps, not the signal.
  const int rung = thinned ? static_cast<int>(std::floor(kRungsPerOctave * std::min(5.0, std::log2(chirpMass)))) : 0;
  const std::lock_guard<std::mutex> lock(mutex_);
  std::unique_ptr<Grid>& grid = grids_[rung];
  if (!grid) {
    const Thinning thinning{std::exp2(rung / kRungsPerOctave), halfWindow_};
    grid = std::make_unique<Grid>(images_, thinned ? std::optional(thinning) : std::nullopt, knots_);
  }
  return *grid;
}

}  // namespace golum
