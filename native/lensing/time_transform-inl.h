// Running a TimeTransform on eight series at once.

// Terms that are a bundle's entries.
struct PlainTerms {
  const float* entries;

  GOLUM_INLINE Slice operator()(std::size_t k, std::size_t series) const {
    return loadSlice(entries + k * kEntryFloats + series);
  }
};

// Terms of <d, h>, for a bundle of waveforms and one detector's weighted data.
struct FilteredTerms {
  const float *waveforms, *dataRe, *dataIm;

  GOLUM_INLINE Slice operator()(std::size_t k, std::size_t series) const {
    const Slice h = loadSlice(waveforms + k * kEntryFloats + series);
    return conjugate(h) * dataRe[k] + swapped(h) * dataIm[k];
  }
};

// Adds the terms to the FFT's inputs.
template <class Terms>
void fold(const TimeTransform& plan, Terms terms, Bundle& bins) {
  for (std::size_t s = 0; s < kBundleSeries; s += kSliceSeries) {
    for (const TimeTransform::Copy copy : plan.copies) {
      float* to = bins.at(copy.bin) + s;
      for (std::size_t k = copy.term; k < copy.term + copy.count; ++k, to += kEntryFloats)
        store(to, loadSlice(to) + terms(k, s));
    }
    const float* weights = plan.foldWeights.data();
    for (const TimeTransform::Fold own : plan.folds) {
      Slice sums[TimeTransform::kFoldBins] = {};
      for (std::size_t k = own.term; k < own.term + own.count; ++k) {
        const Slice term = terms(k, s);
#pragma GCC unroll 8
        for (Slice& sum : sums) sum = sum + term * *weights++;
      }
      float* to = bins.at(own.bin) + s;
#pragma GCC unroll 8
      for (const Slice& sum : sums) {
        store(to, loadSlice(to) + sum);
        to += kEntryFloats;
      }
    }
  }
}
