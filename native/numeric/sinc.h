// Interpolation of a band-limited function from even samples, by a Kaiser-windowed sinc.
#pragma once

#include <array>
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
    const auto key = static_cast<std::uint32_t>(fraction * (1 << kKeyBits));
    // Most fractions have a small power of two below the line, and those are found without hashing.
    std::vector<float>& taps = key % kCommonStep == 0 ? common_[key / kCommonStep] : others_[key];
    for (int i = 1 - reach_ + static_cast<int>(taps.size()); i <= reach_; ++i) {
      const double x = i - fraction;
      const double window = besselI0(shape_ * std::sqrt(1 - x * x / (reach_ * reach_))) / besselI0(shape_);
      taps.push_back(static_cast<float>(std::sin(kPi * x) / (kPi * x) * window));
    }
    return taps;
  }

 private:
  static constexpr int kKeyBits = 30;
  static constexpr std::uint32_t kCommonCount = 256, kCommonStep = (1 << kKeyBits) / kCommonCount;

  static double besselI0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) sum += term *= x * x / (4.0 * k * k);
    return sum;
  }

  int reach_;
  double shape_;
  std::array<std::vector<float>, kCommonCount + 1> common_;
  std::unordered_map<std::uint32_t, std::vector<float>> others_;
};

}  // namespace golum
