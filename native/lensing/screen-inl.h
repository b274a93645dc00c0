// The first stage of the marginal likelihood: a quick score for each sky point, from the dominant harmonic.

// The coefficient triple at `product`, for a detector with these antenna patterns.
template <class Number>
GOLUM_INLINE Number combined(const DetectorSeries& series, std::size_t product, Number plus, Number cross) {
  const float* triple = &series.products[product];
  return plus * plus * triple[0] + cross * cross * triple[1] + plus * cross * triple[2];
}

// One image's coherent SNR against time, for any sky point. Times are those at the loudest detector, the anchor, and
// only a few blocks of them are looked at, chosen at random by how loud the detectors could be together there.
class TimeProfile {
 public:
  static constexpr std::size_t kMaxBlocks = 4;
  static constexpr std::size_t kMaxCells = kMaxBlocks * kMaxLanes;

  TimeProfile(const MarginalSetup& setup, std::size_t image, const ImageSeries& series, const SkyRun& sky)
      : setup_(setup),
        image_(image),
        knots_(setup.knotsOf(image)),
        series_(series),
        responses_(sky.of(image)),
        margin_(DetectorSeries::margin(knots_)),
        rate_(2 * knots_.rate),
        hh_(setup.effort.screened),
        shifts_(series.size() * hh_.size()),
        factors_(4 * shifts_.size()) {}

  // For a new waveform, and new sky points.
  void prepare(Random& random) {
    chooseBlocks(random);
    const std::size_t count = hh_.size();
    for (std::size_t i = 0; i < count; i += kLanes) {
      Floats hh{};
      for (std::size_t d = 0; d < series_.size(); ++d)
        hh += combined(series_[d], kDominant, load(&responses_[d].plus[i]), load(&responses_[d].cross[i]));
      store(&hh_[i], max(hh, splat(1e-12F)));
    }
    for (std::size_t d = 0; d < series_.size(); ++d) {
      const auto& products = series_[d].products;
      const float frequency =
          std::abs(products[kFirstMoment]) / (std::abs(products[kDominant] + products[kDominant + 1]) + 1e-20F);
      const float turnsPerSample = std::min(0.25F, frequency / static_cast<float>(rate_));
      for (std::size_t i = 0; i < count; i += kLanes) {
        const Floats samples =
            (load(&responses_[d].delay[i]) - load(&responses_[anchor_].delay[i])) * static_cast<float>(rate_);
        const Ints whole = __builtin_convertvector(round(samples), Ints);
        __builtin_memcpy(&shifts_[d * count + i], &whole, sizeof whole);
        // The rest of the delay is a phase, at the signal's mean frequency.
        const Complexes turn = phasor((samples - round(samples)) * turnsPerSample) * sqrt(0.5F / load(&hh_[i]));
        const Complexes plus = turn * load(&responses_[d].plus[i]), cross = turn * load(&responses_[d].cross[i]);
        const Floats parts[] = {plus.re, plus.im, cross.re, cross.im};
        for (std::size_t part = 0; part < 4; ++part) store(&factors_[(4 * d + part) * count + i], parts[part]);
      }
    }
  }

  // SNR^2 summed over the detectors, at best.
  float loudest() const { return loudest_; }
  std::size_t cells() const { return blocks_ * kMaxLanes; }
  // <h, h> at each point.
  const float* powers() const { return hh_.data(); }

  // Writes SNR^2 / 2 for each cell.
  void evaluate(std::size_t point, float* out) const {
    for (std::size_t block = 0; block < blocks_; ++block) {
      Complexes z[kBlockVectors] = {};
      addDetectors(point, block, z);
      for (std::size_t v = 0; v < kBlockVectors; ++v) store(out + block * kMaxLanes + v * kLanes, norm(z[v]));
    }
  }

  // Writes each point's highest SNR^2 / 2, raised by the log of its block's weight.
  void findPeaks(float* out) const {
    float raised[kMaxBlocks];
    for (std::size_t block = 0; block < blocks_; ++block) raised[block] = std::log(weights_[block]);
    for (std::size_t point = 0; point < hh_.size(); ++point) {
      Floats top{};
      for (std::size_t block = 0; block < blocks_; ++block) {
        Complexes z[kBlockVectors] = {};
        addDetectors(point, block, z);
        for (const Complexes& own : z) top = max(top, norm(own) + raised[block]);
      }
      out[point] = maxLanes(top);
    }
  }

  // One over the chance that the cell's block was chosen.
  float weight(std::size_t cell) const { return weights_[cell / kMaxLanes]; }
  double cellWidth() const { return 1 / rate_; }

  // The geocentre time at `cell`, which has a fraction: a cell is centred on its sample.
  double timeAt(std::size_t point, std::size_t cell, double fraction) const {
    const double sample =
        static_cast<double>(starts_[cell / kMaxLanes] + cell % kMaxLanes) - static_cast<double>(margin_);
    return knots_.time(2 + (sample + fraction - 0.5) / 2) - responses_[anchor_].delay[point];
  }

 private:
  static constexpr std::size_t kBlockVectors = kMaxLanes / kLanes;

  GOLUM_INLINE void addDetectors(std::size_t point, std::size_t block, Complexes (&z)[kBlockVectors]) const {
    const std::size_t count = hh_.size(), length = series_[0].length;
    const float* factor = &factors_[point];
    const std::int32_t* shift = &shifts_[point];
    for (const DetectorSeries& series : series_) {
      const float* entry = series.fine.data() + starts_[block] + *shift;
      const float a = factor[0], b = factor[count], c = factor[2 * count], d = factor[3 * count];
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kBlockVectors; ++v) {
        const auto [plus, cross] = dominantAt(entry + v * kLanes, length);
        z[v].re = z[v].re + plus.re * a - plus.im * b + cross.re * c - cross.im * d;
        z[v].im = z[v].im + plus.re * b + plus.im * a + cross.re * d + cross.im * c;
      }
      factor += 4 * count;
      shift += count;
    }
  }

  void chooseBlocks(Random& random) {
    const std::size_t total = series_[0].snrSquared.size() / kMaxLanes;
    peaks_.resize(series_.size() * total);
    for (std::size_t i = 0; i < peaks_.size(); ++i) {
      peaks_[i] = largest(&series_[i / total].snrSquared[i % total * kMaxLanes], kMaxLanes);
    }
    const auto loudest = static_cast<std::size_t>(std::max_element(peaks_.begin(), peaks_.end()) - peaks_.begin());
    anchor_ = loudest / total;
    const float* own = series_[anchor_].snrSquared.data();
    const float* peak = std::max_element(own + loudest % total * kMaxLanes, own + (loudest % total + 1) * kMaxLanes);
    // Blocks are laid so that the loudest sample is in the middle of one.
    const std::size_t begin = margin_ - kMaxLanes + static_cast<std::size_t>(peak - own + kMaxLanes / 2) % kMaxLanes;
    const std::size_t count = total - 2 * margin_ / kMaxLanes + 1;

    scores_.assign(padded(count), kNothing);
    for (std::size_t b = 0; b < count; ++b) scores_[b] = largest(own + begin + b * kMaxLanes, kMaxLanes);
    const std::vector<DetectorData>& detectors = setup_.images[image_].detectors;
    for (std::size_t d = 0; d < series_.size(); ++d) {
      if (d == anchor_) continue;
      const Vector3 &a = detectors[anchor_].geometry.vertex, &b = detectors[d].geometry.vertex;
      const double travel = std::sqrt(golum::dot(a, a) + golum::dot(b, b) - 2 * golum::dot(a, b)) / kSpeedOfLight;
      const auto reach = static_cast<std::size_t>(travel * rate_);
      for (std::size_t block = 0; block < count; ++block) {
        const std::size_t start = begin + block * kMaxLanes;
        const float* row = &peaks_[d * total];
        scores_[block] +=
            *std::max_element(row + (start - reach) / kMaxLanes, row + (start + kMaxLanes - 1 + reach) / kMaxLanes + 1);
      }
    }
    loudest_ = largest(scores_.data(), scores_.size());
    // The score ignores coherence, so it is believed only halfway.
    for (std::size_t b = 0; b < count; ++b) scores_[b] /= 4;
    const double sum = exponentiate(scores_.data(), scores_.size(), loudest_ / 4);

    blocks_ = 0;
    double reached = random.uniform();
    for (std::size_t b = 0; b < count && blocks_ < kMaxBlocks; ++b) {
      const double chance = std::min(1.0, kMaxBlocks * scores_[b] / sum);
      reached += chance;
      if (reached < 1) continue;
      reached -= 1;
      starts_[blocks_] = begin + b * kMaxLanes;
      weights_[blocks_++] = static_cast<float>(1 / chance);
    }
  }

  const MarginalSetup& setup_;
  std::size_t image_;
  const Knots& knots_;
  const ImageSeries& series_;
  const std::vector<SkyRun::Responses>& responses_;
  std::size_t margin_;
  double rate_;
  float loudest_ = 0;
  std::size_t anchor_ = 0, blocks_ = 0;
  std::array<std::size_t, kMaxBlocks> starts_{};
  std::array<float, kMaxBlocks> weights_{};
  Buffer<float> hh_;
  std::vector<std::int32_t> shifts_;  // [detector][point] whole samples after the anchor
  Buffer<float> factors_;             // [detector][part of `fine`][point] what turns it into a term of SNR / sqrt(2)
  std::vector<float> peaks_;
  Buffer<float> scores_;
};

class SkyScreen {
 public:
  explicit SkyScreen(const MarginalSetup& setup) : setup_(setup) {
    for (Buffer<float>* values : {&peak_, &firstDistance_, &firstSpread_, &inside_})
      values->resize(setup.effort.screened);
  }

  // Writes a rough log of each point's marginal likelihood, up to a constant.
  void score(const std::vector<TimeProfile>& profiles, float* scores) {
    const std::size_t count = setup_.effort.screened;
    std::fill_n(scores, count, 0.0F);
    for (std::size_t image = 0; image < profiles.size(); ++image) {
      profiles[image].findPeaks(peak_.data());
      const bool relative = image > 0 && setup_.prior.ratio;
      const Density& density = relative ? *setup_.prior.ratio : setup_.prior.logDistance;
      const Floats low = splat(static_cast<float>(density.low())), high = splat(static_cast<float>(density.high()));
      for (std::size_t i = 0; i < count; i += kLanes) {
        // The distance that fits best, and the variance of its log. The root of that is also the width left in each of
        // time, distance and phase.
        const Floats spread = 1.0F / max(2.0F * load(&peak_[i]), splat(9.0F));
        const Floats distance =
            0.5F * log(load(profiles[image].powers() + i) * spread) + static_cast<float>(std::log(kUnitDistance));
        if (image == 0) {
          store(&firstDistance_[i], distance);
          store(&firstSpread_[i], spread);
        }
        const Floats x = relative ? distance - load(&firstDistance_[i]) : distance, inside = min(max(x, low), high);
        const Floats penalty =
            (x - inside) * (x - inside) / (4.0F * (relative ? spread + load(&firstSpread_[i]) : spread));
        store(&inside_[i], inside);
        store(scores + i, load(scores + i) + load(&peak_[i]) + 1.5F * log(spread) - min(penalty, splat(30.0F)));
      }
      for (std::size_t i = 0; i < count; ++i)
        scores[i] += static_cast<float>(std::max(density.logInside(inside_[i]), -30.0));
    }
  }

 private:
  const MarginalSetup& setup_;
  Buffer<float> peak_, firstDistance_, firstSpread_, inside_;
};
