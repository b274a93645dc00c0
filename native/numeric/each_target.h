// Compiles the kernels in GOLUM_KERNELS once for each instruction set, in namespaces golum::avx2 and so on:
//
//   #define GOLUM_KERNELS "lensing/table-inl.h"
//   #include "numeric/each_target.h"
//
// A `-inl.h` file has no include guard and includes only other `-inl.h` files. Every ordinary header must come before
// this one: its inline functions would otherwise be compiled for AVX-512 and shared with code that cannot run it.
// Lambdas in kernels must not take or return vectors, since some compilers build them for the baseline.

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <utility>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "numeric/buffer.h"
#include "numeric/constants.h"
#include "numeric/dispatch.h"

#define GOLUM_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define GOLUM_BEGIN_TARGET(features) \
  GOLUM_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define GOLUM_END_TARGET GOLUM_PRAGMA(clang attribute pop)
#define GOLUM_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define GOLUM_BEGIN_TARGET(features) GOLUM_PRAGMA(GCC push_options) GOLUM_PRAGMA(GCC target(features))
#define GOLUM_END_TARGET GOLUM_PRAGMA(GCC pop_options)
#define GOLUM_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, decltype((a) < (b)){__VA_ARGS__})
#endif

#define GOLUM_INLINE inline __attribute__((always_inline))

#define GOLUM_VECTOR_BYTES 0
namespace golum::scalar {
#include "numeric/target-inl.h"
}
#undef GOLUM_VECTOR_BYTES

#if defined(__x86_64__)
#define GOLUM_VECTOR_BYTES 16
namespace golum::sse2 {
#include "numeric/target-inl.h"
}
#undef GOLUM_VECTOR_BYTES

#define GOLUM_VECTOR_BYTES 32
GOLUM_BEGIN_TARGET("avx2,fma")
namespace golum::avx2 {
#include "numeric/target-inl.h"
}
GOLUM_END_TARGET
#undef GOLUM_VECTOR_BYTES

#define GOLUM_VECTOR_BYTES 64
GOLUM_BEGIN_TARGET("avx2,fma,avx512f,avx512dq,avx512vl,avx512bw")
namespace golum::avx512 {
#include "numeric/target-inl.h"
}
GOLUM_END_TARGET
#undef GOLUM_VECTOR_BYTES

#elif defined(__aarch64__)
#define GOLUM_VECTOR_BYTES 16
namespace golum::neon {
#include "numeric/target-inl.h"
}
#undef GOLUM_VECTOR_BYTES
#endif
