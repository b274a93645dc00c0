// The inverse FFT that an FftPlan describes.

GOLUM_INLINE Complexes splat(std::complex<float> value) { return {splat(value.real()), splat(value.imag())}; }

// One radix-4 pass of Stockham's algorithm over `length` points, each a run of `width` numbers.
inline void radix4Pass(const FftPlan& plan, std::size_t length, std::size_t width, const ComplexBuffer& from,
                       ComplexBuffer& to) {
  const float* __restrict inRe = from.re.data();
  const float* __restrict inIm = from.im.data();
  float* __restrict outRe = to.re.data();
  float* __restrict outIm = to.im.data();
  const std::size_t quarter = length / 4 * width;
  const std::size_t rootStep = plan.columns / length;
  for (std::size_t p = 0; p < length / 4; ++p) {
    const Complexes w1 = splat(plan.roots[p * rootStep]);
    const Complexes w2 = splat(plan.roots[2 * p * rootStep]);
    const Complexes w3 = splat(plan.roots[3 * p * rootStep]);
    for (std::size_t q = 0; q < width; q += kLanes) {
      const std::size_t in = p * width + q;
      const Complexes a{load(inRe + in), load(inIm + in)};
      const Complexes b{load(inRe + in + quarter), load(inIm + in + quarter)};
      const Complexes c{load(inRe + in + 2 * quarter), load(inIm + in + 2 * quarter)};
      const Complexes d{load(inRe + in + 3 * quarter), load(inIm + in + 3 * quarter)};
      const Complexes even = a + c, odd = b + d, gap = a - c, turned{d.im - b.im, b.re - d.re};
      Complexes out[4] = {even + odd, gap + turned, even - odd, gap - turned};
      if (p != 0) {
        out[1] = out[1] * w1;
        out[2] = out[2] * w2;
        out[3] = out[3] * w3;
      }
      for (std::size_t k = 0; k < 4; ++k) store(outRe + (4 * p + k) * width + q, out[k].re);
      for (std::size_t k = 0; k < 4; ++k) store(outIm + (4 * p + k) * width + q, out[k].im);
    }
  }
}

inline void transformColumns(const FftPlan& plan, std::size_t length, ComplexBuffer& data, ComplexBuffer& spare) {
  std::size_t width = plan.size / length;
  for (; length >= 4; length /= 4, width *= 4) {
    radix4Pass(plan, length, width, data, spare);
    std::swap(data, spare);
  }
  if (length == 1) return;
  for (float* part : {data.re.data(), data.im.data()}) {
    for (std::size_t q = 0; q < width; q += kLanes) {
      const Floats a = load(part + q), b = load(part + width + q);
      store(part + q, a + b);
      store(part + width + q, a - b);
    }
  }
}

// data[n] becomes sum_k data[k] exp(2 pi i k n / size). The two buffers, both of the plan's size, may trade storage.
inline void inverseFft(const FftPlan& plan, ComplexBuffer& data, ComplexBuffer& spare) {
  transformColumns(plan, plan.rows, data, spare);
  multiplyBy(data, plan.twiddles, plan.size);
  transpose(data.re.data(), plan.columns, spare.re.data(), plan.rows, plan.rows, plan.columns);
  transpose(data.im.data(), plan.columns, spare.im.data(), plan.rows, plan.rows, plan.columns);
  std::swap(data, spare);
  transformColumns(plan, plan.columns, data, spare);
}
