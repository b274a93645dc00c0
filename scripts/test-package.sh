#!/bin/sh
# Installs the package outside the checkout, from its tarball with no compiler on the PATH and from a git URL, and uses it
# as a command and as a typed library. The tarball has only this processor's portable binary, unless GOLUM_PREBUILDS names
# more, and also runs under the oldest and the newest Node.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

export GOLUM_PREBUILDS="${GOLUM_PREBUILDS:-$(node -p process.arch)}"
mkdir "$work/bin"
for tool in node npm sh; do ln -s "$(command -v $tool)" "$work/bin/"; done
tarball=$work/$(cd "$root" && npm pack --silent --pack-destination "$work" | tail -n 1)

use() {
  mkdir "$work/$1"
  cd "$work/$1"
  echo '{ "private": true }' > package.json
  PATH=$3 npm install --silent --prefer-offline "$2"
  golum() { PATH=$work/bin node_modules/.bin/golum "$@"; }
  golum simulate node_modules/golum-native/examples/lensed-pair.yaml --detectors H1,L1 --sampling-frequency 512 --out events
  for image in a b; do golum infer events/sim$image.yaml --target-ess 200 --target-error 0.1 --out $image; done
  golum pair a b --refine never --json > pair.json
  node -e 'require("node:assert").ok(require("./pair.json").log_coherence_ratio > 0, "the lensed pair is not found")'

  cat > module.mts <<'END'
import { check, type CheckSummary } from 'golum-native';
void check('a/event.yaml', { samples: 5 }).then(({ consistent }: CheckSummary) => {
  if (!consistent) throw new Error('not consistent');
});
// @ts-expect-error The options are typed.
export const wrong = () => check('a/event.yaml', { samples: 'some' });
END
  cp module.mts common.cts
  node "$root/node_modules/typescript/bin/tsc" --strict --module node16 --target es2022 module.mts common.cts
  node module.mjs
  node common.cjs
  echo "$1: the command and the library work"
}

use tarball "$tarball" "$work/bin"
node -e '
  const { scripts } = require("golum-native/package.json");
  require("node:assert").deepEqual(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name)), []);'
[ -f node_modules/golum-native/prebuilds/*-"$(node -p process.arch)"/sources.sha256 ]
for version in 20.0.0 latest; do
  name=node-$(node -p '`${process.platform}-${process.arch}`')
  npm install --silent --prefer-offline --ignore-scripts --prefix "$work/node-$version" "$name@$version"
  other=$work/node-$version/node_modules/$name/bin/node
  "$other" node_modules/.bin/golum catalog a b --out "under-$version" --json > catalog.json
  node -e 'require("node:assert").ok(require("./catalog.json").best[0].log_coherence_ratio > 0)'
  echo "Node $("$other" --version): the command works"
done
use git "git+file://$root" "$PATH"
PATH=$work/bin node node_modules/golum-native/examples/demo.mjs
