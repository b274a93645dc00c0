// From terms x_k at a grid's frequencies to z(t) = sum_k x_k exp(2 pi i f_k t), for a short window of times only.
//
// Within the window, exp(2 pi i f t) is band-limited in f, so the terms fold onto a much coarser even grid, and a short
// FFT follows. Its output is the coefficients of a quintic B-spline on a carrier, which gives z at any time from six of
// them: to 1e-5 below a quarter of the knot rate, where nearly all the signal is, and to 2% at half that rate.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <utility>
#include <vector>

#include "numeric/fft.h"

namespace golum {

constexpr std::size_t kSplineTaps = 6;

// z(t) = sum_i weight[i] coefficient[first + i].
struct SplineTaps {
  std::size_t first;
  std::array<float, kSplineTaps> re, im;
};

// Where a window's knots are: knot n is at time (n - origin) / rate.
struct Knots {
  double rate;
  std::size_t origin, count;

  Knots(double halfWindow, double maximumFrequency);
  double time(double knot) const { return (knot - static_cast<double>(origin)) / rate; }
  // For a time in the window. The weights are also turned by `phase`.
  SplineTaps taps(double time, double phase = 0) const;
  // Sooner, for a time that may be off by a 512th of the knots' spacing, under a microsecond: the first knot and the
  // weights.
  std::pair<std::size_t, const SplineTaps&> nearestTaps(double time) const {
    const auto step = static_cast<std::size_t>(position(time) * kSteps + 0.5);  // NOLINT(bugprone-incorrect-roundings)
    return {step / kSteps - 2, kBetweenKnots[step % kSteps]};
  }

 private:
  static constexpr std::size_t kSteps = 256;
  static const std::array<SplineTaps, kSteps> kBetweenKnots;

  double position(double time) const {
    return std::clamp(time * rate + static_cast<double>(origin), 2.0, static_cast<double>(count - 4));
  }
};

// Bins count from the FFT's first input. Grids of one band and window have the same FFT.
struct TimeTransform {
  // Neighbouring bins share most of their terms, so this many are summed together.
  static constexpr std::size_t kFoldBins = 5;
  // kFoldBins bins that each sum `count` weighted terms.
  struct Fold {
    std::size_t bin, term, count;
  };
  // Bins that each take one term as it is.
  struct Copy {
    std::size_t bin, term, count;
  };

  std::vector<Fold> folds;
  std::vector<Copy> copies;
  std::vector<float> foldWeights;  // [fold][term][bin]
  FftPlan fft;                     // also undoes the spline's smoothing, and makes the first knot its first output

  TimeTransform(const std::vector<double>& frequencies, const Knots& knots);
};

// What running a TimeTransform needs, but for its output.
struct TransformSpace {
  Bundle bins, scratch;

  explicit TransformSpace(const TimeTransform& plan) : bins(plan.fft.inputs), scratch(plan.fft.quarter) {}
};

}  // namespace golum
