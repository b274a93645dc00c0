#include "numeric/dispatch.h"

#include <atomic>
#include <cstdlib>
#include <utility>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "numeric/errors.h"

namespace golum {
namespace {

using NamedTarget = std::pair<std::string, Target>;

#if defined(__x86_64__)
bool hasAll(unsigned int bits, unsigned int wanted) { return (bits & wanted) == wanted; }

// The processor must have the instructions, and the system must save their registers. __builtin_cpu_supports would say
// the same, but Zig's runtime cannot link it into a shared library.
Target widestTarget() {
  constexpr unsigned int kAvxRegisters = 0x06, kAvx512Registers = 0xe6;
  unsigned int a = 0, b = 0, c = 0, d = 0, saved = 0;
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 || !hasAll(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return Target::kSse2;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || !hasAll(b, bit_AVX2) || !hasAll(saved, kAvxRegisters)) {
    return Target::kSse2;
  }
  const bool avx512 = hasAll(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW);
  return avx512 && hasAll(saved, kAvx512Registers) ? Target::kAvx512 : Target::kAvx2;
}
#endif

std::vector<NamedTarget> detect() {
  std::vector<NamedTarget> found;
#if defined(__x86_64__)
  const Target widest = widestTarget();
  if (widest == Target::kAvx512) found.emplace_back("avx512", Target::kAvx512);
  if (widest != Target::kSse2) found.emplace_back("avx2", Target::kAvx2);
  found.emplace_back("sse2", Target::kSse2);
#elif defined(__aarch64__)
  found.emplace_back("neon", Target::kNeon);
#endif
  found.emplace_back("scalar", Target::kScalar);
  return found;
}

const std::vector<NamedTarget>& targets() {
  static const std::vector<NamedTarget> list = detect();
  return list;
}

std::size_t find(const std::string& name) {
  std::string names;
  for (std::size_t i = 0; i < targets().size(); ++i) {
    if (targets()[i].first == name) return i;
    names += (i == 0 ? "" : ", ") + targets()[i].first;
  }
  throw InputError("expected one of " + names + " for GOLUM_SIMD on this processor, received " + name);
}

std::atomic<std::size_t>& selected() {
  static std::atomic<std::size_t> index = [] {
    const char* name = std::getenv("GOLUM_SIMD");
    return name != nullptr && *name != 0 ? find(name) : 0;
  }();
  return index;
}

}  // namespace

std::vector<std::string> availableTargets() {
  std::vector<std::string> names;
  for (const auto& target : targets()) names.push_back(target.first);
  return names;
}

Target activeTarget() { return targets()[selected().load(std::memory_order_relaxed)].second; }

std::string activeTargetName() { return targets()[selected()].first; }

void selectTarget(const std::string& name) { selected() = find(name); }

}  // namespace golum
