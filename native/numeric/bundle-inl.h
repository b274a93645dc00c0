// Arithmetic on a Bundle's entries, on as many of its series at a time as a vector holds.

constexpr std::size_t kSliceSeries = std::min(kLanes, kBundleSeries);

#if GOLUM_VECTOR_BYTES == 64
// One vector holds a whole entry, which halves the instructions of all but products of complex numbers.
struct Slice {
  Floats both;
};

GOLUM_INLINE Slice loadSlice(const float* from) { return {load(from)}; }
GOLUM_INLINE void store(float* to, Slice slice) { store(to, slice.both); }

GOLUM_INLINE Slice operator+(Slice a, Slice b) { return {a.both + b.both}; }
GOLUM_INLINE Slice operator-(Slice a, Slice b) { return {a.both - b.both}; }
GOLUM_INLINE Slice operator*(Slice a, float b) { return {a.both * b}; }

// Multiplies the even series by one number, and the odd ones by another. `first` is the slice's first series.
GOLUM_INLINE Slice alternately(Slice a, std::size_t /*first*/, float even, float odd) {
  return {a.both * ((Ints{0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1} == 0) ? splat(even) : splat(odd))};
}

GOLUM_INLINE Slice conjugate(Slice a) {
  constexpr std::int32_t kSign = INT32_MIN;
  constexpr Ints kImaginary = {0, 0, 0, 0, 0, 0, 0, 0, kSign, kSign, kSign, kSign, kSign, kSign, kSign, kSign};
  return {bitCast<Floats>(bitCast<Ints>(a.both) ^ kImaginary)};
}
// Exchanges the real and the imaginary parts.
GOLUM_INLINE Slice swapped(Slice a) {
  return {GOLUM_SHUFFLE(a.both, a.both, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7)};
}
#else
using SlicePart = float __attribute__((vector_size(4 * kSliceSeries)));

struct Slice {
  SlicePart re, im;
};

// `from` is an entry, or a multiple of kSliceSeries floats into its real parts.
GOLUM_INLINE Slice loadSlice(const float* from) {
  Slice slice;
  __builtin_memcpy(&slice.re, from, sizeof(SlicePart));
  __builtin_memcpy(&slice.im, from + kBundleSeries, sizeof(SlicePart));
  return slice;
}
GOLUM_INLINE void store(float* to, Slice slice) {
  *reinterpret_cast<SlicePart*>(to) = slice.re;
  *reinterpret_cast<SlicePart*>(to + kBundleSeries) = slice.im;
}

GOLUM_INLINE Slice operator+(Slice a, Slice b) { return {a.re + b.re, a.im + b.im}; }
GOLUM_INLINE Slice operator-(Slice a, Slice b) { return {a.re - b.re, a.im - b.im}; }
GOLUM_INLINE Slice operator*(Slice a, float b) { return {a.re * b, a.im * b}; }

GOLUM_INLINE Slice alternately(Slice a, std::size_t first, float even, float odd) {
  SlicePart factors{};
  for (std::size_t i = 0; i < kSliceSeries; ++i) factors[i] = (first + i) % 2 == 0 ? even : odd;
  return {a.re * factors, a.im * factors};
}

GOLUM_INLINE Slice conjugate(Slice a) { return {a.re, -a.im}; }
GOLUM_INLINE Slice swapped(Slice a) { return {a.im, a.re}; }
#endif

GOLUM_INLINE Slice timesI(Slice a) { return swapped(conjugate(a)); }
GOLUM_INLINE Slice times(Slice a, float re, float im) { return a * re + timesI(a) * im; }
GOLUM_INLINE Slice operator*(Slice a, std::complex<float> b) { return times(a, b.real(), b.imag()); }

// Lays the first `count` numbers of each series side by side. `count` is a multiple of kMaxLanes.
inline void bundle(const std::array<const ComplexBuffer*, kBundleSeries>& series, std::size_t count, Bundle& out) {
  const float* parts[kEntryFloats];
  for (std::size_t s = 0; s < kBundleSeries; ++s) {
    parts[s] = series[s]->re.data();
    parts[kBundleSeries + s] = series[s]->im.data();
  }
  float* to = out.at(0);
  for (std::size_t k = 0; k < count; k += kSquare) {
    for (std::size_t first = 0; first < kEntryFloats; first += kSquare) {
      SquareRow rows[kSquare];
#pragma GCC unroll 16
      for (std::size_t i = 0; i < kSquare; ++i) __builtin_memcpy(&rows[i], parts[first + i] + k, sizeof(SquareRow));
      storeTransposed(rows, to + k * kEntryFloats + first, kEntryFloats);
    }
  }
}
