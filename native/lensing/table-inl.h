// clang-format off
#include "numeric/reduce-inl.h"
#include "numeric/transpose-inl.h"
#include "numeric/fft-inl.h"
#include "detector/calibration-inl.h"
#include "lensing/projection-inl.h"
#include "lensing/time_transform-inl.h"
// clang-format on

// Leaves one row's spline in space.series.
inline void transformRow(RowSpace& space, const std::vector<Image>& images, std::size_t image, std::size_t row,
                         const Binary& binary, const Polarisations& h, Table& table) {
  const Grid& grid = space.grid;
  const float firstFrequency = firstFrequencyInSegment(images[image], binary.chirpMass);
  Power power;
  space.terms.setToZero();
  for (std::size_t d = 0; d < images[image].detectors.size(); ++d) {
    project(grid, images[image], grid.weights[image], d, row, binary, h, firstFrequency, space.terms, power);
  }
  toTime(*grid.transform, space.terms, space.series, space.spare);
  table.hh[row] = static_cast<float>(std::max(0.0, power.hh));
  table.rmsFrequency[row] = power.hh > 0 ? static_cast<float>(std::sqrt(std::abs(power.secondMoment) / power.hh)) : 0;
}

// `tile` is [row][knot].
inline void storeTile(const ComplexBuffer& tile, std::size_t firstRow, Table& table) {
  const std::size_t length = padded(table.knots.count);
  float* to = table.coefficients.data() + firstRow;
  for (std::size_t knot = 0; knot < length; knot += kMaxLanes, to += kMaxLanes * table.stride) {
    if (knot + kMaxLanes < length) {
      for (const float* part : {to, to + table.paddedRows()})
        prefetchColumn(part + kMaxLanes * table.stride, table.stride);
    }
    transpose(tile.re.data() + knot, length, to, table.stride, kTileRows, kMaxLanes);
    transpose(tile.im.data() + knot, length, to + table.paddedRows(), table.stride, kTileRows, kMaxLanes);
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
