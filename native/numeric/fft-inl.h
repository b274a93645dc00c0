// The inverse FFT that an FftPlan describes: decimation in frequency, in place. Pointers are to a slice of entry 0.

// The inputs of the transform that gives the outputs n with n mod 4 = `residue`.
inline void gatherQuarter(const FftPlan& plan, std::size_t residue, const float* in, float* x) {
  const std::size_t quarter = plan.quarter, inputs = plan.inputs, firstPlace = plan.firstPlace;
  const std::complex<float>* factors = &plan.factors[residue * inputs];
  for (std::size_t j = 0; j < quarter; ++j) {
    Slice sum = loadSlice(in + j * kEntryFloats) * factors[j];
    for (std::size_t i = j + quarter; i < inputs; i += quarter)
      sum = sum + loadSlice(in + i * kEntryFloats) * factors[i];
    store(x + ((firstPlace + j) & (quarter - 1)) * kEntryFloats, sum);
  }
}

inline void radix2Pass(const FftPlan& plan, float* x) {
  const std::size_t half = plan.quarter / 2;
  const std::complex<float>* roots = plan.roots.data();
  for (std::size_t p = 0; p < half; ++p, x += kEntryFloats) {
    const Slice a = loadSlice(x), b = loadSlice(x + half * kEntryFloats);
    store(x, a + b);
    store(x + half * kEntryFloats, (a - b) * roots[p]);
  }
}

// The transform of four numbers that are `gap` floats apart.
GOLUM_INLINE void butterfly(const float* x, std::size_t gap, Slice (&out)[4]) {
  const Slice a = loadSlice(x), b = loadSlice(x + gap), c = loadSlice(x + 2 * gap), d = loadSlice(x + 3 * gap);
  const Slice even = a + c, odd = b + d, difference = a - c, turned = timesI(b - d);
  out[0] = even + odd;
  out[1] = difference + turned;
  out[2] = even - odd;
  out[3] = difference - turned;
}

// Splits each part of `length` numbers in four.
inline void radix4Pass(const FftPlan& plan, std::size_t length, float* x) {
  const std::size_t count = length / 4, gap = count * kEntryFloats, parts = plan.quarter / length;
  const std::complex<float>* roots = plan.roots.data();
  for (std::size_t part = 0; part < parts; ++part, x += 3 * gap) {
    for (std::size_t p = 0; p < count; ++p, x += kEntryFloats) {
      Slice out[4];
      butterfly(x, gap, out);
      for (std::size_t k = 1; k < 4 && p != 0; ++k) out[k] = out[k] * roots[k * p * parts];
      for (std::size_t k = 0; k < 4; ++k) store(x + k * gap, out[k]);
    }
  }
}

// In the order of the outputs, which may be far from the processor.
inline void lastPass(const FftPlan& plan, std::size_t residue, const float* x, float* to) {
  const std::size_t quarter = plan.quarter, outputs = plan.outputs;
  const std::uint32_t* place = plan.places.data();
  for (std::size_t n = residue; n < quarter; n += 4) {
    Slice out[4];
    butterfly(x + *place++ * kEntryFloats, kEntryFloats, out);
    store(to + n * kEntryFloats, out[0]);
    store(to + (n + quarter) * kEntryFloats, out[1]);
    if (n + 2 * quarter < outputs) store(to + (n + 2 * quarter) * kEntryFloats, out[2]);
  }
}

// The bundles have the plan's `inputs`, `quarter` and `outputs` entries.
inline void inverseFft(const FftPlan& plan, const Bundle& in, Bundle& scratch, Bundle& out) {
  for (std::size_t residue = 0; residue < 4; ++residue) {
    for (std::size_t s = 0; s < kBundleSeries; s += kSliceSeries) {
      float* x = scratch.at(0) + s;
      gatherQuarter(plan, residue, in.at(0) + s, x);
      if (plan.halvesFirst()) radix2Pass(plan, x);
      for (std::size_t length = plan.quarter / (plan.halvesFirst() ? 2 : 1); length > 4; length /= 4)
        radix4Pass(plan, length, x);
      lastPass(plan, residue, x, out.at(0) + s);
    }
  }
}
