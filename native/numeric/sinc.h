// Interpolation of a band-limited function from even samples, by a Kaiser-windowed sinc.
#pragma once

#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "numeric/constants.h"

namespace golum {

class SincKernel {
 public:
  // Uses `reach` samples on each side, for content up to `passband` cycles per sample.
  SincKernel(int reach, double passband) : reach_(reach), shape_(kPi * reach * (1 - 2 * passband)) {}

  // Weights of the samples 1 - reach to reach, for the value at `fraction`, strictly between samples 0 and 1.
  const std::vector<float>& weights(double fraction) {
    std::vector<float>& taps = cache_[static_cast<std::uint32_t>(fraction * (1 << 30))];
    for (int i = 1 - reach_ + static_cast<int>(taps.size()); i <= reach_; ++i) {
      const double x = i - fraction;
      const double window = besselI0(shape_ * std::sqrt(1 - x * x / (reach_ * reach_))) / besselI0(shape_);
      taps.push_back(static_cast<float>(std::sin(kPi * x) / (kPi * x) * window));
    }
    return taps;
  }

 private:
  static double besselI0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) sum += term *= x * x / (4.0 * k * k);
    return sum;
  }

  int reach_;
  double shape_;
  std::unordered_map<std::uint32_t, std::vector<float>> cache_;
};

}  // namespace golum
