#!/bin/sh
# clang-format and clang-tidy on all the C++.
set -eu
cd "$(dirname "$0")/.."
find native bench -name '*.cpp' -o -name '*.h' | xargs clang-format --dry-run --Werror

units=$(node scripts/units.mjs build/lint)
echo "$units" | xargs -P "${JOBS:-2}" -I{} clang-tidy --quiet {} -- -std=c++17 -Inative -DNAPI_CPP_EXCEPTIONS \
  -isystem node_modules/node-addon-api -isystem node_modules/node-api-headers/include \
  -Xclang -analyzer-config -Xclang mode=shallow
