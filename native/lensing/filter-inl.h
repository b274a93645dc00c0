// Filters each harmonic and polarisation of a waveform against each detector's data.

inline void formProducts(HarmonicSpace& space) {
  const std::size_t size = space.grid.size;
  for (std::size_t k = 0; k < size; k += kLanes) {
    float* out = space.products.data() + k;
    Complexes plus[kHarmonicCount], cross[kHarmonicCount];
    Floats all[3] = {};
    for (std::size_t m = 0; m < kHarmonicCount; ++m) {
      plus[m] = load(space.h[m].plus, k);
      cross[m] = load(space.h[m].cross, k);
      const Floats own[3] = {norm(plus[m]), norm(cross[m]), 2.0F * timesConjugate(plus[m], cross[m]).re};
      for (std::size_t i = 0; i < 3; ++i) all[i] += own[i];
      if (m != 1) continue;
      for (std::size_t i = 0; i < 3; ++i) store(out + (kDominant + i) * size, own[i]);
      store(out + kFirstMoment * size, (own[0] + own[1]) * load(&space.grid.narrowFrequencies[k]));
    }
    for (std::size_t i = 0; i < 3; ++i) store(out + (kAllHarmonics + i) * size, all[i]);
    for (std::size_t lag = 1; lag < kHarmonicCount; ++lag) {
      Complexes sums[3] = {};
      for (std::size_t m = 0; m + lag < kHarmonicCount; ++m) {
        sums[0] = sums[0] + timesConjugate(plus[m + lag], plus[m]);
        sums[1] = sums[1] + timesConjugate(cross[m + lag], cross[m]);
        sums[2] = sums[2] + timesConjugate(plus[m + lag], cross[m]) + timesConjugate(cross[m + lag], plus[m]);
      }
      for (std::size_t i = 0; i < 3; ++i) {
        store(out + (kLagged + 6 * (lag - 1) + i) * size, sums[i].re);
        store(out + (kLagged + 6 * (lag - 1) + 3 + i) * size, sums[i].im);
      }
    }
  }
}

// Moves the calibration error and the cut at `firstFrequency` from the waveform onto the weights.
inline void adjustWeights(HarmonicSpace& space, const DetectorWeights& weights, std::size_t nodes,
                          const double* calibration, float firstFrequency) {
  for (std::size_t k = 0; k < space.grid.size; k += kLanes) {
    Complexes factor{splat(1.0F), Floats{}};
    if (calibration != nullptr)
      factor = calibrationFactor(weights.calibrationBasis, nodes, space.grid.size, calibration, k);
    factor = factor * (load(&space.grid.narrowFrequencies[k]) >= firstFrequency ? splat(1.0F) : Floats{});
    store(space.data, k, timesConjugate(load(weights.data, k), factor));
    store(&space.noise[k], load(&weights.noise[k]) * norm(factor));
  }
}

inline void sumProducts(const HarmonicSpace& space, DetectorSeries& out) {
  constexpr std::size_t kAtOnce = 5;
  static_assert(kProductCount % kAtOnce == 0);
  const std::size_t size = space.grid.size;
  for (std::size_t first = 0; first < kProductCount; first += kAtOnce) {
    Floats sums[kAtOnce] = {};
    for (std::size_t k = 0; k < size; k += kLanes) {
      const Floats noise = load(&space.noise[k]);
      for (std::size_t i = 0; i < kAtOnce; ++i) sums[i] += noise * load(&space.products[(first + i) * size + k]);
    }
    for (std::size_t i = 0; i < kAtOnce; ++i) out.products[first + i] = sumLanes(sums[i]);
  }
}

// Both polarisations, from an entry of a DetectorSeries' `fine`.
GOLUM_INLINE std::array<Complexes, 2> dominantAt(const float* entry, std::size_t length) {
  return {{{load(entry), load(entry + length)}, {load(entry + 2 * length), load(entry + 3 * length)}}};
}

inline void sampleDominant(const Knots& knots, float* apart, DetectorSeries& out) {
  const std::size_t margin = DetectorSeries::margin(knots), count = padded(knots.count - kSplineTaps);
  const SplineTaps onKnot = knots.taps(0), between = knots.taps(0.5 / knots.rate);
  // The dominant harmonic is among the first four series.
  const std::size_t length = count + kMaxLanes;
  for (std::size_t knot = 0; knot < length; knot += kSquare) {
    for (std::size_t first = 0; first < kEntryFloats; first += std::max(kSquare, kBundleSeries))
      transposeSquare(out.splines.at(knot) + first, kEntryFloats, apart + first * length + knot, length);
  }
  for (std::size_t p = 0; p < 2; ++p) {
    const float *splineRe = apart + (2 + p) * length, *splineIm = splineRe + kBundleSeries * length;
    float *re = &out.fine[2 * p * out.length + margin], *im = re + out.length;
    for (std::size_t knot = 0; knot < count; knot += kLanes) {
      const Complexes even = alongSpline(splineRe, splineIm, knot, onKnot);
      const Complexes odd = alongSpline(splineRe, splineIm, knot, between);
      storeInterleaved(re + 2 * knot, even.re, odd.re);
      storeInterleaved(im + 2 * knot, even.im, odd.im);
    }
  }
  const float tiny = 1e-6F * (out.products[kDominant] + out.products[kDominant + 1]) + 1e-20F;
  const float perPlus = 1 / (std::abs(out.products[kDominant]) + tiny);
  const float perCross = 1 / (std::abs(out.products[kDominant + 1]) + tiny);
  for (std::size_t i = margin; i < margin + 2 * count; i += kLanes) {
    const auto [plus, cross] = dominantAt(&out.fine[i], out.length);
    store(&out.snrSquared[i], max(norm(plus) * perPlus, norm(cross) * perCross));
  }
}

inline void filter(HarmonicSpace& space, const MarginalSetup& setup, std::size_t row, double chirpMass,
                   std::vector<ImageSeries>& series) {
  formProducts(space);
  std::array<const ComplexBuffer*, kBundleSeries> waveforms{};
  for (std::size_t s = 0; s < kBundleSeries; ++s)
    waveforms[s] = s % 2 == 0 ? &space.h[s / 2].plus : &space.h[s / 2].cross;
  bundle(waveforms, space.grid.size, space.waveforms);
  for (std::size_t i = 0; i < setup.images.size(); ++i) {
    const Image& image = setup.images[i];
    const TimeTransform& plan = space.grid.transforms[setup.windowOf(i)];
    TransformSpace& transform = space.transforms[setup.windowOf(i)];
    // One image alone has bilby's likelihood, which lets a long template wrap round.
    const float firstFrequency = setup.images.size() > 1 ? firstFrequencyInSegment(image, chirpMass) : 0;
    for (std::size_t d = 0; d < image.detectors.size(); ++d) {
      DetectorSeries& out = series[i][d];
      adjustWeights(space, space.grid.weights[i][d], image.detectors[d].calibration.count, image.calibrationOf(row, d),
                    firstFrequency);
      sumProducts(space, out);
      out.splines.values.resize(plan.fft.outputs * kEntryFloats);
      transform.bins.setToZero();
      fold(plan, FilteredTerms{space.waveforms.at(0), space.data.re.data(), space.data.im.data()}, transform.bins);
      inverseFft(plan.fft, transform.bins, transform.scratch, out.splines);
      sampleDominant(setup.knotsOf(i), space.apart.data(), out);
    }
  }
}
