// clang-format off
#include "numeric/reduce-inl.h"
#include "numeric/transpose-inl.h"
#include "numeric/bundle-inl.h"
#include "numeric/fft-inl.h"
#include "detector/calibration-inl.h"
#include "lensing/time_transform-inl.h"
#include "lensing/spline-inl.h"
#include "lensing/filter-inl.h"
#include "lensing/sky_run-inl.h"
#include "lensing/screen-inl.h"
#include "lensing/coherent_draw-inl.h"
// clang-format on

class RowMarginaliser {
 public:
  explicit RowMarginaliser(const MarginalSetup& setup)
      : setup_(setup),
        series_(makeSeries(setup)),
        sky_(setup),
        screen_(setup),
        coherent_(setup, series_, profiles_, sky_),
        scores_(setup.effort.screened),
        draws_(setup.effort.evaluated),
        points_(setup.effort.evaluated),
        weights_(setup.effort.evaluated) {
    for (std::size_t image = 0; image < series_.size(); ++image)
      profiles_.emplace_back(setup, image, series_[image], sky_);
  }

  // The first stage, from the row's harmonics in `space`. Gives the sum of chances(), or zero if the likelihood is.
  double screen(HarmonicSpace& space, std::size_t row, const Binary& binary, Random& random) {
    const auto trust = static_cast<float>(kTrust * std::pow(setup_.effort.trust, 0.125));
    filter(space, setup_, row, binary.chirpMass, series_);
    sky_.fill(row, binary.thetaJn, random);
    for (TimeProfile& profile : profiles_) {
      profile.prepare(random);
      if (profile.cells() == 0) return 0;
    }
    screen_.score(profiles_, scores_.data());
    for (std::size_t i = 0; i < scores_.size(); i += kLanes)
      store(&scores_[i], trust * load(&scores_[i]) + load(sky_.logWeights() + i));
    return exponentiate(scores_.data(), scores_.size(), largest(scores_.data(), scores_.size()));
  }

  // Of each sky point's being evaluated.
  const Buffer<float>& chances() const { return scores_; }

  // The second stage. Leaves `out` as it is if the likelihood is zero.
  void evaluate(double total, Random& random, MarginalDraw* out) {
    const std::size_t screened = setup_.effort.screened, evaluated = setup_.effort.evaluated;
    coherent_.prepare(networkSnr(), random);
    const double step = total / static_cast<double>(evaluated);
    double left = random.uniform() * step, top = kLogZero;
    for (std::size_t j = 0, point = 0; j < evaluated; ++j, left += step) {
      for (; left > scores_[point] && point + 1 < screened; ++point) left -= scores_[point];
      MarginalDraw& draw = draws_[j];
      coherent_.draw(points_[j] = point, random, draw);
      draw.logMarginal += sky_.logWeights()[point] + std::log(step / (scores_[point] * static_cast<double>(screened)));
      top = std::max(top, draw.logMarginal);
    }
    if (!std::isfinite(top)) return;

    double sum = 0, squares = 0;
    for (std::size_t j = 0; j < evaluated; ++j) {
      sum += weights_[j] = std::exp(draws_[j].logMarginal - top);
      squares += weights_[j] * weights_[j];
    }
    const double logMarginal = top + std::log(sum);
    for (std::size_t i = 0; i < kDrawsPerRow; ++i) {
      const std::size_t j = random.choose(weights_.data(), evaluated, sum);
      const SkyPoint point = sky_.point(points_[j]);
      out[i] = draws_[j];
      out[i].logMarginal = logMarginal;
      out[i].terms = sum * sum / squares;
      out[i].ra = point.ra;
      out[i].dec = point.dec;
      out[i].psi = point.psi;
    }
  }

 private:
  // The screen lacks the higher harmonics and the images' relative phases, so its scores are flattened a little.
  static constexpr float kTrust = 0.85F;

  static std::vector<ImageSeries> makeSeries(const MarginalSetup& setup) {
    std::vector<ImageSeries> series;
    series.reserve(setup.images.size());
    for (const Image& image : setup.images)
      series.emplace_back(image.detectors.size(), DetectorSeries(setup.knotsOf(series.size())));
    return series;
  }

  double networkSnr() const {
    double sum = 0;
    for (const TimeProfile& profile : profiles_) sum += profile.loudest();
    return std::sqrt(sum);
  }

  const MarginalSetup& setup_;
  std::vector<ImageSeries> series_;
  SkyRun sky_;
  std::vector<TimeProfile> profiles_;
  SkyScreen screen_;
  CoherentDraw coherent_;
  Buffer<float> scores_;
  std::vector<MarginalDraw> draws_;
  std::vector<std::size_t> points_;
  std::vector<double> weights_;
};

inline void marginaliseRows(const MarginalSetup& setup, GridLadder& ladder, const std::vector<Binary>& rows,
                            std::uint64_t seed, const Task& task, WorkQueue& queue, MarginalDraw* out) {
  PerGrid<HarmonicSpace> spaces(ladder);
  RowMarginaliser marginaliser(setup);
  for (std::size_t row = 0; queue.take(row); task.advance(1)) {
    HarmonicSpace& space = spaces.at(rows[row].chirpMass);
    Random random(seed, row);
    if (!makeHarmonics(space, rows[row], ladder.waveform())) {
      out[row * kDrawsPerRow].terms = -1;
    } else if (const double total = marginaliser.screen(space, row, rows[row], random); total > 0) {
      marginaliser.evaluate(total, random, out + row * kDrawsPerRow);
    }
  }
}

inline void mapRows(const MarginalSetup& setup, GridLadder& ladder, const std::vector<Binary>& rows, std::uint64_t seed,
                    WorkQueue& queue, std::vector<double>& maps) {
  PerGrid<HarmonicSpace> spaces(ladder);
  RowMarginaliser marginaliser(setup);
  for (std::size_t map = 0; queue.take(map);) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (mapOf(rows[row].thetaJn, maps.size() / kSkyCells) != map) continue;
      HarmonicSpace& space = spaces.at(rows[row].chirpMass);
      Random random(seed, row);
      if (!makeHarmonics(space, rows[row], ladder.waveform())) continue;
      const double total = marginaliser.screen(space, row, rows[row], random);
      for (std::size_t cell = 0; total > 0 && cell < kSkyCells; ++cell)
        maps[map * kSkyCells + cell] += marginaliser.chances()[cell] / total;
    }
  }
}
