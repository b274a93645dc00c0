# Builds the binaries, tests them, and publishes the npm package and the wheels when a version is tagged.
# UNTRIED: this workflow has never run, and nothing has been built on macOS. The Linux steps have been run by hand.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - run: sudo apt-get update && sudo apt-get install -y qemu-user libstdc++6-arm64-cross
      - run: npm ci --ignore-scripts
      - run: npm run prebuilds
      - run: PREBUILDS_ONLY=1 npm test
      - run: npm run test:arm64
      - run: npm run test:package
      - uses: actions/upload-artifact@v6
        with: { name: binaries-linux, path: prebuilds }
      - run: npm run wheel -- x64 arm64
      - uses: actions/upload-artifact@v6
        with: { name: wheels-linux, path: wheelhouse }

  sanitizers:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - run: npm run test:sanitizers

  macos:
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - run: npm ci --ignore-scripts
      - run: npm run prebuilds
      - run: PREBUILDS_ONLY=1 npm test
      - uses: actions/upload-artifact@v6
        with: { name: binaries-macos, path: prebuilds }
      - run: npm run wheel -- x64 arm64
      - uses: actions/upload-artifact@v6
        with: { name: wheels-macos, path: wheelhouse }

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, sanitizers, macos]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - uses: actions/download-artifact@v7
        with: { pattern: binaries-*, path: prebuilds, merge-multiple: true }
      - uses: actions/download-artifact@v7
        with: { pattern: wheels-*, path: wheelhouse, merge-multiple: true }
      - run: test "v$(node -p "require('./package.json').version")" = "$GITHUB_REF_NAME"
      - run: npm ci --ignore-scripts
      - run: npm config set "$(npm config get registry | sed 's/^https://'):_authToken" "$NPM_TOKEN" && npm publish
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
      - run: pipx run twine upload --non-interactive wheelhouse/*.whl
        env:
          TWINE_USERNAME: __token__
          TWINE_PASSWORD: ${{ secrets.PYPI_TOKEN }}
