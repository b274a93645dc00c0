#include "lensing/table.h"

#include <exception>
#include <numeric>

#include "lensing/grid.h"
#include "numeric/density.h"

namespace golum {
namespace {

struct RowSpace {
  const Grid& grid;
  std::unique_ptr<Generator> generator;
  std::vector<Polarisations> waveforms;  // of a tile's rows
  std::vector<ComplexBuffer> terms;      // of a bundle's rows
  ComplexBuffer zeros;
  Bundle bundled;
  TransformSpace transform;

  RowSpace(const Grid& on, const Model& model)
      : grid(on),
        generator(model.generator(on.frequencies, on.spacing)),
        waveforms(kTileRows, Polarisations(on.size)),
        terms(kBundleSeries, ComplexBuffer(on.size)),
        zeros(on.size),
        bundled(on.size),
        transform(on.transforms[0]) {}
};

}  // namespace
}  // namespace golum

#define GOLUM_KERNELS "lensing/table-inl.h"
#include "numeric/each_target.h"

namespace golum {

Table::Table(const std::vector<Binary>& binaries, double window, const Knots& grid)
    : rows(binaries.size()),
      // An odd number of cache lines, so that successive knots do not compete for one cache set.
      stride(2 * padded(rows) + kMaxLanes),
      halfWindow(window),
      knots(grid),
      coefficients(padded(grid.count) * stride),
      hh(padded(rows)),
      evenWeights(paddedLogWeights(std::vector<double>(rows))),
      rmsFrequency(rows) {
  for (const Binary& binary : binaries) logDistance.push_back(std::log(binary.distance));
}

std::vector<std::shared_ptr<Table>> buildTables(const Waveform& waveform, const std::vector<Image>& images,
                                                const std::vector<Binary>& rows, double halfWindow, const Task& task) {
  double latest = 0;
  for (const Binary& row : rows) latest = std::max(latest, std::abs(row.time));
  const Knots knots(halfWindow, maximumFrequency(images));
  GridLadder ladder(waveform, images, halfWindow + latest + kEarthRadiusSeconds, {knots});
  std::vector<std::shared_ptr<Table>> tables(images.size());
  for (auto& table : tables) table = std::make_shared<Table>(rows, halfWindow, knots);

  std::vector<std::exception_ptr> failures(rows.size());
  inParallel(task, padded(rows.size()) / kTileRows, [&](WorkQueue& queue) {
    PerGrid<RowSpace> spaces(ladder);
    std::array<Bundle, kTileRows / kBundleSeries> splines;
    for (std::size_t item = 0; queue.take(item);) {
      const std::size_t first = item * kTileRows, count = std::min(kTileRows, rows.size() - first);
      std::array<RowSpace*, kTileRows> spaceOf{};
      for (std::size_t i = 0; i < count; ++i) {
        task.checkCancelled();
        spaceOf[i] = &spaces.at(rows[first + i].chirpMass);
        Polarisations& h = spaceOf[i]->waveforms[i];
        try {
          spaceOf[i]->generator->polarisations(toSource(rows[first + i], waveform.referenceFrequency), h);
        } catch (const InputError&) {
          failures[first + i] = std::current_exception();
          h.plus.setToZero();
          h.cross.setToZero();
        }
      }
      const std::size_t bundles = (count + kBundleSeries - 1) / kBundleSeries;
      for (std::size_t image = 0; image < images.size(); ++image) {
        for (std::size_t b = 0; b < bundles; ++b) {
          for (std::size_t i = b * kBundleSeries; i < std::min(count, (b + 1) * kBundleSeries); ++i) {
            RowSpace& space = *spaceOf[i];
            GOLUM_DISPATCH(projectRow)
            (space.grid, images, image, first + i, rows[first + i], space.waveforms[i], space.terms[i % kBundleSeries],
             *tables[image]);
          }
          GOLUM_DISPATCH(transformRows)(&spaceOf[b * kBundleSeries], splines[b]);
        }
        GOLUM_DISPATCH(storeTile)(splines.data(), bundles, first, *tables[image]);
      }
      task.advance(count);
    }
  });
  std::vector<double> failed;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (failures[row]) failed.push_back(static_cast<double>(row));
  }
  if (failed.size() == rows.size()) std::rethrow_exception(failures[0]);
  for (auto& table : tables) table->failedRows = failed;
  return tables;
}

LogSums sumRows(const Table& table, const LensPoint& point, const float* logWeights, float* terms) {
  return GOLUM_DISPATCH(sumRows)(table, point, logWeights, terms);
}

std::vector<double> sumRows(const Table& table, const std::vector<LensPoint>& points, const Buffer<float>& logWeights,
                            const Task& task) {
  // In order of time, neighbouring points find their knots in the cache.
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return points[a].shift < points[b].shift; });

  constexpr std::size_t kRun = 64;
  std::vector<double> out(2 * points.size());
  inParallel(task, (points.size() + kRun - 1) / kRun, [&](WorkQueue& queue) {
    Buffer<float> terms(table.paddedRows());
    for (std::size_t run = 0; queue.take(run);) {
      for (std::size_t i = run * kRun; i < std::min(points.size(), (run + 1) * kRun); ++i) {
        const LogSums sums = sumRows(table, points[order[i]], logWeights.data(), terms.data());
        out[2 * order[i]] = sums.sum;
        out[2 * order[i] + 1] = sums.sumOfSquares;
      }
    }
  });
  return out;
}

Buffer<float> paddedLogWeights(const std::vector<double>& logWeights) {
  Buffer<float> result(padded(logWeights.size()), scalar::kNothing);
  for (std::size_t j = 0; j < logWeights.size(); ++j) {
    result[j] = static_cast<float>(std::max<double>(logWeights[j], scalar::kNothing));
  }
  return result;
}

}  // namespace golum
