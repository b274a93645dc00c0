#!/bin/sh
# Runs the addon's tests under GCC's sanitizers: npm run test:sanitizers [-- address,undefined | thread]
set -eu
cd "$(dirname "$0")/.."
export CXX="${CXX:-g++}"
npm run -s build

for checks in ${@:-address,undefined thread}; do
  folder=build-cmake/$(echo "$checks" | tr , -)
  npx cmake-js compile --log-level error --out "$folder/build" --CDCMAKE_CXX_FLAGS_RELEASE=-g1 \
    --CDGOLUM_SANITIZE="$checks" > /dev/null
  # Node is not built with them, so their runtime must be loaded first, and before the C++ library that it wraps.
  [ "$checks" = thread ] && runtime=libtsan.so || runtime=libasan.so
  preload="$($CXX -print-file-name=$runtime) $($CXX -print-file-name=libstdc++.so)"
  # Node frees little at exit, and synchronises its own threads in ways that ThreadSanitizer cannot see.
  setarch -R env LD_PRELOAD="$preload" GOLUM_NATIVE_PREBUILD="$PWD/$folder" ASAN_OPTIONS=detect_leaks=0 \
    UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS='halt_on_error=1 ignore_noninstrumented_modules=1' \
    node --experimental-vm-modules --no-warnings node_modules/jest/bin/jest.js --runInBand --testTimeout 1800000 \
    test/engine test/waveform
done
