// clang-format off
#include "numeric/reduce-inl.h"
// clang-format on

constexpr std::size_t kSourceDimensions = 9, kMeasuredDimensions = 4, kSkyDimensions = 3;

// The log of one component's weighted density at every point: a t distribution, or a Gaussian if `freedom` is zero.
// Loops over the usual numbers of dimensions, `kKnown`, unroll and stay in registers. Zero stands for any.
template <std::size_t kKnown>
void componentDensity(const Columns& points, const double* component, double freedom, float* out) {
  const std::size_t n = kKnown > 0 ? kKnown : points.dimensions;
  const double *mean = component + 1, *lower = mean + n;
  const auto half = static_cast<double>(n) / 2;
  double constant = std::log(component[0]) - half * std::log(freedom > 0 ? freedom * kPi : kTwoPi);
  if (freedom > 0) constant += std::log(std::tgamma(freedom / 2 + half) / std::tgamma(freedom / 2));
  float centre[kMaxDimensions], factor[kMaxDimensions][kMaxDimensions];
  for (std::size_t i = 0; i < n; ++i) {
    constant -= std::log(lower[i * n + i]);
    centre[i] = static_cast<float>(mean[i] - points.origin[i]);
    for (std::size_t j = 0; j < i; ++j) factor[i][j] = static_cast<float>(lower[i * n + j]);
    factor[i][i] = static_cast<float>(1 / lower[i * n + i]);
  }

  const float* columns = points.column(0);
  for (std::size_t p = 0, stride = points.stride; p < stride; p += kLanes) {
    Floats white[kMaxDimensions], squared{};
#pragma GCC unroll 9
    for (std::size_t i = 0; i < n; ++i) {
      Floats value = load(columns + i * stride + p) - centre[i];
#pragma GCC unroll 9
      for (std::size_t j = 0; j < i; ++j) value -= white[j] * factor[i][j];
      white[i] = value * factor[i][i];
      squared += white[i] * white[i];
    }
    squared = min(squared, splat(1e20F));
    const Floats fall =
        freedom > 0 ? log(1.0F + squared * static_cast<float>(1 / freedom)) * static_cast<float>(freedom / 2 + half)
                    : 0.5F * squared;
    store(out + p, static_cast<float>(constant) - fall);
  }
}

// Turns `shares` into each component's share of each point, [component][point], and writes the mixture's log density.
inline void mixtureDensity(const Columns& points, const Mixture& mixture, double freedom, float* shares, float* out) {
  const std::size_t count = mixture.components();
  const auto density = points.dimensions == kSourceDimensions     ? componentDensity<kSourceDimensions>
                       : points.dimensions == kMeasuredDimensions ? componentDensity<kMeasuredDimensions>
                       : points.dimensions == kSkyDimensions      ? componentDensity<kSkyDimensions>
                                                                  : componentDensity<0>;
  for (std::size_t k = 0; k < count; ++k) density(points, mixture.component(k), freedom, shares + k * points.stride);
  for (std::size_t p = 0; p < points.stride; p += kLanes) {
    Floats top = splat(kNothing), sum{};
    for (std::size_t k = 0; k < count; ++k) top = max(top, load(shares + k * points.stride + p));
    for (std::size_t k = 0; k < count; ++k) {
      // The floor keeps products of shares and weights normal numbers.
      const Floats term = exp(max(load(shares + k * points.stride + p) - top, splat(-30.0F)));
      store(shares + k * points.stride + p, term);
      sum += term;
    }
    const Floats inverse = 1.0F / sum;
    for (std::size_t k = 0; k < count; ++k)
      store(shares + k * points.stride + p, load(shares + k * points.stride + p) * inverse);
    store(out + p, top + log(sum));
  }
}

template <std::size_t kKnown>
Moments momentsIn(const Columns& points, const float* weights, const float* share) {
  const std::size_t n = kKnown > 0 ? kKnown : points.dimensions, stride = points.stride;
  const float* columns = points.column(0);
  Moments result{};
  Floats total{}, squares{}, firsts[kMaxDimensions] = {};
  for (std::size_t p = 0; p < stride; p += kLanes) {
    const Floats weight = load(share + p) * load(weights + p);
    total += weight;
    squares += weight * weight;
#pragma GCC unroll 9
    for (std::size_t i = 0; i < n; ++i) firsts[i] += weight * load(columns + i * stride + p);
  }
  result.weight = sumLanes(total);
  if (!(result.weight > 1e-9)) return result;
  result.effectiveSize = result.weight * result.weight / sumLanes(squares);

  float mean[kMaxDimensions];
  for (std::size_t i = 0; i < n; ++i) mean[i] = static_cast<float>(sumLanes(firsts[i]) / result.weight);
  Floats seconds[kMaxDimensions * (kMaxDimensions + 1) / 2] = {};
  for (std::size_t p = 0; p < stride; p += kLanes) {
    const Floats weight = load(share + p) * load(weights + p);
    Floats gaps[kMaxDimensions];
#pragma GCC unroll 9
    for (std::size_t i = 0; i < n; ++i) {
      gaps[i] = load(columns + i * stride + p) - mean[i];
      const Floats weighted = gaps[i] * weight;
#pragma GCC unroll 9
      for (std::size_t j = 0; j <= i; ++j) seconds[i * (i + 1) / 2 + j] += weighted * gaps[j];
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    result.mean[i] = mean[i] + points.origin[i];
    for (std::size_t j = 0; j <= i; ++j)
      result.covariance[i][j] = sumLanes(seconds[i * (i + 1) / 2 + j]) / result.weight;
  }
  return result;
}

// Of the points, each weighted by its weight times its share.
inline Moments moments(const Columns& points, const float* weights, const float* share) {
  if (points.dimensions == kSourceDimensions) return momentsIn<kSourceDimensions>(points, weights, share);
  if (points.dimensions == kMeasuredDimensions) return momentsIn<kMeasuredDimensions>(points, weights, share);
  if (points.dimensions == kSkyDimensions) return momentsIn<kSkyDimensions>(points, weights, share);
  return momentsIn<0>(points, weights, share);
}
