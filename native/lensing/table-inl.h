// clang-format off
#include "numeric/reduce-inl.h"
#include "numeric/transpose-inl.h"
#include "numeric/bundle-inl.h"
#include "numeric/fft-inl.h"
#include "detector/calibration-inl.h"
#include "lensing/projection-inl.h"
#include "lensing/time_transform-inl.h"
// clang-format on

// Leaves the terms of one row's overlap in `terms`.
inline void projectRow(const Grid& grid, const std::vector<Image>& images, std::size_t image, std::size_t row,
                       const Binary& binary, const Polarisations& h, ComplexBuffer& terms, Table& table) {
  const float firstFrequency = firstFrequencyInSegment(images[image], binary.chirpMass);
  Power power;
  terms.setToZero();
  for (std::size_t d = 0; d < images[image].detectors.size(); ++d) {
    project(grid, images[image], grid.weights[image], d, row, binary, h, firstFrequency, terms, power);
  }
  table.hh[row] = static_cast<float>(std::max(0.0, power.hh));
  table.rmsFrequency[row] = power.hh > 0 ? static_cast<float>(std::sqrt(std::abs(power.secondMoment) / power.hh)) : 0;
}

// The splines of kBundleSeries rows, from their terms. Those on each grid are folded in turn, and all share the FFT.
// A row without a space is zero, but the first has one.
inline void transformRows(RowSpace* const* spaces, Bundle& splines) {
  const FftPlan& fft = spaces[0]->grid.transforms[0].fft;
  TransformSpace& shared = spaces[0]->transform;
  shared.bins.setToZero();
  for (std::size_t i = 0; i < kBundleSeries; ++i) {
    RowSpace* space = spaces[i];
    if (space == nullptr || std::find(spaces, spaces + i, space) != spaces + i) continue;
    std::array<const ComplexBuffer*, kBundleSeries> terms{};
    for (std::size_t s = 0; s < kBundleSeries; ++s) terms[s] = spaces[s] == space ? &space->terms[s] : &space->zeros;
    bundle(terms, space->grid.size, space->bundled);
    fold(space->grid.transforms[0], PlainTerms{space->bundled.at(0)}, shared.bins);
  }
  splines.values.resize(fft.outputs * kEntryFloats);
  inverseFft(fft, shared.bins, shared.scratch, splines);
}

// `count` of the bundles have splines. The table's other rows stay zero.
inline void storeTile(const Bundle* splines, std::size_t count, std::size_t firstRow, Table& table) {
  constexpr std::size_t kAhead = 16;
  const std::size_t length = padded(table.knots.count), stride = table.stride, rows = table.paddedRows();
  float* to = table.coefficients.data() + firstRow;
  for (std::size_t knot = 0; knot < length; ++knot, to += stride) {
    if (knot + kAhead < length) {
      __builtin_prefetch(to + kAhead * stride, 1);
      __builtin_prefetch(to + kAhead * stride + rows, 1);
    }
    for (std::size_t b = 0; b < count; ++b) {
      __builtin_memcpy(to + b * kBundleSeries, splines[b].at(knot), kBundleSeries * sizeof(float));
      __builtin_memcpy(to + rows + b * kBundleSeries, splines[b].at(knot) + kBundleSeries,
                       kBundleSeries * sizeof(float));
    }
  }
}

inline LogSums sumRows(const Table& table, const LensPoint& point, const float* logWeights, float* terms) {
  const SplineTaps taps = table.knots.taps(point.shift, kPi * point.morse);
  const auto amplitude = static_cast<float>(std::exp(-point.logDistanceRatio));
  const std::size_t count = table.paddedRows(), stride = table.stride;
  const float* re = table.coefficients.data() + taps.first * stride;
  const float* im = re + count;
  const float* hh = table.hh.data();

  Floats top = splat(kNothing);
  for (std::size_t j = 0; j < count; j += kLanes) {
    Floats x = load(hh + j) * (-0.5F * amplitude), y{};
    for (std::size_t i = 0; i < kSplineTaps; ++i) {
      x += load(re + i * stride + j) * taps.re[i];
      y += load(im + i * stride + j) * taps.im[i];
    }
    const Floats logTerm = (x - y) * amplitude + load(logWeights + j);
    store(terms + j, logTerm);
    top = max(top, logTerm);
  }
  const float shift = maxLanes(top);
  if (shift <= kNothing / 2) return {kLogZero, kLogZero};

  Floats sum{}, squares{};
  for (std::size_t j = 0; j < count; j += kLanes) {
    // The floor keeps the square a normal number.
    const Floats term = exp(max(load(terms + j) - shift, splat(-40.0F)));
    store(terms + j, term);
    sum += term;
    squares += term * term;
  }
  return {shift + std::log(static_cast<double>(sumLanes(sum))),
          2.0 * shift + std::log(static_cast<double>(sumLanes(squares)))};
}
