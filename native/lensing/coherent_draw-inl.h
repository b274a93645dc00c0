// The second stage of the marginal likelihood: at one sky point, with every harmonic and exact delays, an unbiased
// estimate of the integral over phase and each image's time, Morse factor and distance, and one draw of them.
//
// Phase and Morse factors are summed on a grid, and times over a few stratified draws, with exp(y^2 / 2) standing in
// for the integral over distance. One term is chosen, its distances are drawn, and the stand-in is divided out.

class CoherentDraw {
 public:
  CoherentDraw(const MarginalSetup& setup, const std::vector<ImageSeries>& series,
               const std::vector<TimeProfile>& profiles, const SkyRun& sky)
      : setup_(setup),
        series_(series),
        profiles_(profiles),
        sky_(sky),
        times_(series.size() == 1 ? 2 : kMaxTimes),
        images_(series.size()) {}

  // Lays the phase grid for a waveform whose images have a network SNR of about `snr`, at a random offset.
  void prepare(double snr, Random& random) {
    phases_ = padded(static_cast<std::size_t>(std::clamp(7 * snr, 32.0, 2048.0)));
    offset_ = random.uniform();
    for (std::size_t m = 0; m < kHarmonicCount; ++m) {
      turns_[m].re.resize(phases_);
      turns_[m].im.resize(phases_);
      const float step = static_cast<float>(m + 1) / static_cast<float>(phases_);
      for (std::size_t p = 0; p < phases_; p += kLanes) {
        store(turns_[m], p, phasor((laneIndex() + static_cast<float>(static_cast<double>(p) + offset_)) * step));
      }
    }
    for (ImageTerms& image : images_) {
      image.y.re.resize(times_ * phases_);
      image.y.im.resize(times_ * phases_);
      image.perSnr.resize(phases_);
      image.sums.resize(kMorseCount * phases_);
    }
    joint_.resize(kMorseCount * phases_);
  }

  // Sets everything in `out` but the sky.
  void draw(std::size_t point, Random& random, MarginalDraw& out) {
    for (std::size_t image = 0; image < images_.size(); ++image) {
      drawTimes(image, point, random);
      tabulate(image, point);
    }
    const double total = combine();
    out.logMarginal = kLogZero;
    if (!(total > 0)) return;

    const std::size_t chosen = random.choose(joint_.data(), joint_.size(), total);
    const std::size_t firstMorse = chosen / phases_, p = chosen % phases_;
    const double phaseStep = kTwoPi / static_cast<double>(phases_);
    out.phase = (static_cast<double>(p) + offset_) * phaseStep;

    double logWeight = std::log(total * phaseStep) + setup_.prior.phase.log(out.phase);
    for (std::size_t image = 0; image < images_.size(); ++image)
      logWeight += drawImage(image, firstMorse, p, random, out);
    out.logMarginal = logWeight;
  }

 private:
  static constexpr std::size_t kMaxTimes = 6;
  // The higher harmonics move the peak a little from where the screen saw it, so its profile is widened.
  static constexpr float kWidening = 0.6F;

  struct ImageTerms {
    std::array<double, kMaxTimes> time{};
    std::array<float, kMaxTimes> weight{};  // seconds
    ComplexBuffer y;                        // [time][phase] z / sqrt(<h, h>)
    Buffer<float> perSnr;                   // [phase] 1 / sqrt(<h, h>)
    Buffer<float> sums;                     // [2 n][phase] over time, of the stand-in less `shift`
    float shift = 0;
  };

  void drawTimes(std::size_t image, std::size_t point, Random& random) {
    const TimeProfile& profile = profiles_[image];
    float cells[TimeProfile::kMaxCells];
    profile.evaluate(point, cells);
    const float peak = largest(cells, profile.cells());
    const auto power = static_cast<float>(kWidening * setup_.effort.trust);
    double total = 0;
    for (std::size_t cell = 0; cell < profile.cells(); cell += kLanes) {
      const Floats value = exp((load(cells + cell) - peak) * power) * profile.weight(cell);
      store(cells + cell, value);
      total += sumLanes(value);
    }
    const double step = total / static_cast<double>(times_);
    double left = random.uniform() * step;
    for (std::size_t j = 0, cell = 0; j < times_; ++j, left += step) {
      for (; left > cells[cell] && cell + 1 < profile.cells(); ++cell) left -= cells[cell];
      images_[image].time[j] = profile.timeAt(point, cell, std::min(1.0, left / cells[cell]));
      images_[image].weight[j] = static_cast<float>(profile.cellWidth() * profile.weight(cell) * step / cells[cell]);
    }
  }

  // Each harmonic's <d, h>, summed over detectors.
  std::array<std::complex<float>, kHarmonicCount> overlapsAt(std::size_t image, std::size_t sky, double time) const {
    alignas(64) float sums[kEntryFloats] = {};
    for (std::size_t d = 0; d < series_[image].size(); ++d) {
      const SkyRun::Responses& response = sky_.of(image)[d];
      const auto [first, taps] = setup_.knotsOf(image).nearestTaps(time + response.delay[sky]);
      const float* knots = series_[image][d].splines.at(first);
      for (std::size_t s = 0; s < kBundleSeries; s += kSliceSeries) {
        Slice own{};
        for (std::size_t i = 0; i < kSplineTaps; ++i)
          own = own + times(loadSlice(knots + i * kEntryFloats + s), taps.re[i], taps.im[i]);
        store(sums + s, loadSlice(sums + s) + alternately(own, s, response.plus[sky], response.cross[sky]));
      }
    }
    std::array<std::complex<float>, kHarmonicCount> z;
    const float* im = sums + kBundleSeries;
    for (std::size_t m = 0; m < kHarmonicCount; ++m) z[m] = {sums[2 * m] + sums[2 * m + 1], im[2 * m] + im[2 * m + 1]};
    return z;
  }

  void tabulateSnr(std::size_t image, std::size_t sky) {
    float steady = 0, lagged[2 * (kHarmonicCount - 1)] = {};
    for (std::size_t d = 0; d < series_[image].size(); ++d) {
      const float plus = sky_.of(image)[d].plus[sky], cross = sky_.of(image)[d].cross[sky];
      steady += combined(series_[image][d], kAllHarmonics, plus, cross);
      for (std::size_t i = 0; i < std::size(lagged); ++i)
        lagged[i] += 2 * combined(series_[image][d], kLagged + 3 * i, plus, cross);
    }
    for (std::size_t p = 0; p < phases_; p += kLanes) {
      Floats hh = splat(steady);
      for (std::size_t lag = 0; lag + 1 < kHarmonicCount; ++lag) {
        const Complexes turn = load(turns_[lag], p);
        hh += turn.re * lagged[2 * lag] - turn.im * lagged[2 * lag + 1];
      }
      store(&images_[image].perSnr[p], 1.0F / sqrt(max(hh, splat(1e-4F * std::abs(steady) + 1e-12F))));
    }
  }

  // The stand-in for each Morse factor: y is Re(z exp(i pi n)), and a negative one counts as zero.
  GOLUM_INLINE static void standIns(Complexes y, float shift, Floats (&out)[kMorseCount]) {
    const Floats re = exp(0.5F * y.re * y.re - shift), im = exp(0.5F * y.im * y.im - shift), none = exp(splat(-shift));
    out[0] = y.re > 0.0F ? re : none;
    out[1] = y.im > 0.0F ? none : im;
    out[2] = y.re > 0.0F ? none : re;
    out[3] = y.im > 0.0F ? im : none;
  }

  void tabulate(std::size_t image, std::size_t sky) {
    ImageTerms& terms = images_[image];
    tabulateSnr(image, sky);
    Floats top{};
    for (std::size_t j = 0; j < times_; ++j) {
      const auto z = overlapsAt(image, sky, terms.time[j]);
      for (std::size_t p = 0; p < phases_; p += kLanes) {
        Complexes sum{};
        for (std::size_t m = 0; m < kHarmonicCount; ++m)
          sum = sum + timesConjugate({splat(z[m].real()), splat(z[m].imag())}, load(turns_[m], p));
        sum = sum * load(&terms.perSnr[p]);
        store(terms.y, j * phases_ + p, sum);
        top = max(top, max(abs(sum.re), abs(sum.im)));
      }
    }
    terms.shift = 0.5F * maxLanes(top) * maxLanes(top);
    for (std::size_t p = 0; p < phases_; p += kLanes) {
      Floats sums[kMorseCount] = {}, values[kMorseCount];
      for (std::size_t j = 0; j < times_; ++j) {
        standIns(load(terms.y, j * phases_ + p), terms.shift, values);
        for (std::size_t n = 0; n < kMorseCount; ++n) sums[n] += values[n] * terms.weight[j];
      }
      for (std::size_t n = 0; n < kMorseCount; ++n) store(&terms.sums[n * phases_ + p], sums[n]);
    }
  }

  // Fills joint_, [2 n_1][phase], and returns its sum. Double precision, as the images may peak at different phases.
  double combine() {
    double total = 0;
    for (std::size_t first = 0; first < kMorseCount; ++first) {
      double* out = &joint_[first * phases_];
      const double probability = setup_.prior.firstMorse[first];
      const float* own = &images_[0].sums[first * phases_];
      for (std::size_t p = 0; p < phases_; ++p) out[p] = probability * own[p];
      if (probability == 0) continue;
      const double* later = &setup_.prior.laterMorse[first * kMorseCount];
      for (std::size_t image = 1; image < images_.size(); ++image) {
        const float* sums = images_[image].sums.data();
        for (std::size_t p = 0; p < phases_; ++p) {
          out[p] *= later[0] * sums[p] + later[1] * sums[phases_ + p] + later[2] * sums[2 * phases_ + p] +
                    later[3] * sums[3 * phases_ + p];
        }
      }
      Doubles sum{};
      for (std::size_t p = 0; p < phases_; p += kDoubleLanes) sum += load(out + p);
      total += sumLanes(sum);
    }
    return total;
  }

  // Chooses the image's time and Morse factor at phase `p`, and draws its distance. Returns its part of the log weight.
  double drawImage(std::size_t image, std::size_t firstMorse, std::size_t p, Random& random, MarginalDraw& out) const {
    const ImageTerms& terms = images_[image];
    const ImagePrior& prior = setup_.prior;
    float standIn[kMaxTimes * kMorseCount];
    double chances[kMaxTimes * kMorseCount];
    for (std::size_t j = 0; j < times_; ++j) {
      Floats values[kMorseCount];
      standIns({splat(terms.y.re[j * phases_ + p]), splat(terms.y.im[j * phases_ + p])}, terms.shift, values);
      for (std::size_t n = 0; n < kMorseCount; ++n) {
        const double probability = image > 0         ? prior.laterMorse[firstMorse * kMorseCount + n]
                                   : n == firstMorse ? 1.0
                                                     : 0.0;
        standIn[j * kMorseCount + n] = values[n][0];
        chances[j * kMorseCount + n] = probability * values[n][0] * terms.weight[j];
      }
    }
    const std::size_t chosen = random.choose(chances, times_ * kMorseCount), j = chosen / kMorseCount,
                      n = chosen % kMorseCount;
    const float re = terms.y.re[j * phases_ + p], im = terms.y.im[j * phases_ + p];
    const double y = std::array<float, kMorseCount>{re, -im, -re, im}[n];

    const bool relative = image > 0 && prior.ratio;
    const double unit = relative ? out.images[0].distance : 1;
    const DistanceDraw distance =
        drawDistance(relative ? *prior.ratio : prior.logDistance, kUnitDistance / unit / terms.perSnr[p], y, random);
    out.images[image] = {unit * std::exp(distance.x), terms.time[j], 0.5 * static_cast<double>(n)};

    const double delay = terms.time[j] - out.images[0].time;
    const bool inside =
        delay >= prior.delay[0] && delay <= prior.delay[1] && std::abs(terms.time[j]) <= prior.widestWindow();
    const double logTimePrior = !relative ? prior.time.log(terms.time[j])
                                : inside  ? -std::log(prior.delay[1] - prior.delay[0])
                                          : kLogZero;
    return logTimePrior + distance.logWeight - std::log(static_cast<double>(standIn[chosen]));
  }

  const MarginalSetup& setup_;
  const std::vector<ImageSeries>& series_;
  const std::vector<TimeProfile>& profiles_;
  const SkyRun& sky_;
  std::size_t times_;
  std::size_t phases_ = 0;
  double offset_ = 0;
  std::array<ComplexBuffer, kHarmonicCount> turns_;  // exp(i m phase)
  std::vector<ImageTerms> images_;
  std::vector<double> joint_;
};
