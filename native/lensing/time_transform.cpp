#include "lensing/time_transform.h"

#include <algorithm>
#include <cmath>

#include "numeric/sinc.h"

namespace golum {
namespace {

constexpr double kCarrier = 0.125;  // cycles per knot
constexpr double kMinimumRate = 2048;
// The most that a half-window may be of the FFT's period. The further below it, the shorter the kernel that folds to
// 2e-5.
constexpr double kWidestPassband = 0.35;

int foldReach(double passband) { return static_cast<int>(std::ceil(3.42 / (1 - 2 * passband))); }

std::size_t fftSize(const Knots& knots) {
  std::size_t size = 256;
  while (static_cast<double>(knots.origin) > kWidestPassband * static_cast<double>(size)) size *= 2;
  return size;
}

// A term's weights in the bins from `bin` on. Without any, that bin takes the term as it is.
struct Spread {
  std::size_t bin;
  const std::vector<float>* weights;

  std::size_t end() const { return bin + (weights != nullptr ? weights->size() : 1); }
};

std::complex<double> binFactor(double cycles, const Knots& knots) {
  const double x = kPi * (cycles - kCarrier), loss = x == 0 ? 1 : x / std::sin(x), cube = loss * loss * loss;
  static_assert(kSplineTaps == 6);
  return std::polar(cube * cube, -kTwoPi * cycles * static_cast<double>(knots.origin));
}

}  // namespace

Knots::Knots(double halfWindow, double maximumFrequency)
    : rate(std::max(kMinimumRate, std::exp2(std::ceil(std::log2(2 * maximumFrequency))))),
      origin(static_cast<std::size_t>(std::ceil(halfWindow * rate)) + kSplineTaps / 2),
      count(2 * origin + 1) {}

SplineTaps Knots::taps(double time, double phase) const {
  const auto below = static_cast<std::size_t>(position(time));
  const auto u = static_cast<float>(position(time) - static_cast<double>(below));
  const float v = 1 - u;
  const auto outer = [](float x) { return x * x * x * x * x; };
  const auto middle = [](float x) { return 1 + x * (5 + x * (10 + x * (10 + x * (5 - 5 * x)))); };
  const auto inner = [](float x) { return 26 + x * (50 + x * (20 + x * (-20 + x * (-20 + 10 * x)))); };
  const float spline[kSplineTaps] = {outer(v), middle(v), inner(v), inner(u), middle(u), outer(u)};

  constexpr float kStep = 0.70710678F;  // the carrier turns by an eighth from knot to knot
  const auto angle = static_cast<float>(phase + kTwoPi * kCarrier * (u + 2));
  float re = std::cos(angle) / 120, im = std::sin(angle) / 120;
  SplineTaps result{below - 2, {}, {}};
  for (std::size_t i = 0; i < kSplineTaps; ++i) {
    result.re[i] = spline[i] * re;
    result.im[i] = spline[i] * im;
    const float next = kStep * (re + im);
    im = kStep * (im - re);
    re = next;
  }
  return result;
}

const std::array<SplineTaps, Knots::kSteps> Knots::kBetweenKnots = [] {
  const Knots any(1, 1);
  std::array<SplineTaps, kSteps> table{};
  for (std::size_t i = 0; i < kSteps; ++i) table[i] = any.taps(static_cast<double>(i) / kSteps / any.rate);
  return table;
}();

TimeTransform::TimeTransform(const std::vector<double>& frequencies, const Knots& knots) {
  const std::size_t size = fftSize(knots);
  const double period = static_cast<double>(size) / knots.rate;

  const double passband = std::max(0.255, static_cast<double>(knots.origin) / static_cast<double>(size));
  const int reach = foldReach(passband);
  const auto margin = static_cast<std::size_t>(reach);
  SincKernel kernel(reach, passband);
  std::vector<Spread> spreads;
  for (const double frequency : frequencies) {
    const auto below = static_cast<std::size_t>(frequency * period);
    const double fraction = frequency * period - static_cast<double>(below);
    spreads.push_back(fraction == 0 ? Spread{below + margin, nullptr} : Spread{below + 1, &kernel.weights(fraction)});
  }
  const std::size_t bins = static_cast<std::size_t>(frequencies.back() * period) + 2 * margin + kFoldBins;

  // The terms between bins go to the folds that they reach, and the terms on a bin to a fold that sums them anyway.
  std::vector<Fold> blocks((bins + kFoldBins - 1) / kFoldBins);
  for (std::size_t k = 0; k < spreads.size(); ++k) {
    if (spreads[k].weights == nullptr) continue;
    for (std::size_t b = spreads[k].bin / kFoldBins; b * kFoldBins < spreads[k].end(); ++b) {
      if (blocks[b].count == 0) blocks[b] = {b * kFoldBins, k, 0};
      blocks[b].count = k + 1 - blocks[b].term;
    }
  }
  for (const Fold& block : blocks) {
    if (block.count > 0) folds.push_back(block);
    for (std::size_t k = block.term; k < block.term + block.count; ++k) {
      const Spread& own = spreads[k];
      for (std::size_t bin = block.bin; bin < block.bin + kFoldBins; ++bin) {
        const bool reached = bin >= own.bin && bin < own.end();
        foldWeights.push_back(!reached ? 0 : own.weights != nullptr ? (*own.weights)[bin - own.bin] : 1);
      }
    }
  }
  for (std::size_t k = 0; k < spreads.size(); ++k) {
    const std::size_t bin = spreads[k].bin;
    const Fold& block = blocks[bin / kFoldBins];
    if (spreads[k].weights != nullptr || (k >= block.term && k < block.term + block.count)) continue;
    if (copies.empty() || copies.back().bin + copies.back().count != bin ||
        copies.back().term + copies.back().count != k)
      copies.push_back({bin, k, 0});
    ++copies.back().count;
  }

  std::vector<std::complex<double>> factors(bins);
  for (std::size_t i = 0; i < bins; ++i)
    factors[i] = binFactor((static_cast<double>(i) - reach) / static_cast<double>(size), knots);
  fft = FftPlan(size, -reach, factors, padded(knots.count) + kMaxLanes);
}

}  // namespace golum
