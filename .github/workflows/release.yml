# Builds the binaries, tests them, and publishes the package when a version is tagged.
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
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: sudo apt-get update && sudo apt-get install -y qemu-user libstdc++6-arm64-cross
      - run: npm ci --ignore-scripts
      - run: npm run prebuilds
      - run: PREBUILDS_ONLY=1 npm test
      - run: npm run test:arm64
      - run: npm run test:package
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: prebuilds }

  sanitizers:
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm run test:sanitizers

  macos:
    runs-on: macos-14
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci --ignore-scripts
      - run: npm run prebuilds
      - run: PREBUILDS_ONLY=1 npm test
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: prebuilds }

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, sanitizers, macos]
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { path: prebuilds, merge-multiple: true }
      - run: test "v$(node -p "require('./package.json').version")" = "$GITHUB_REF_NAME"
      - run: npm ci --ignore-scripts
      - run: npm config set "$(npm config get registry | sed 's/^https://'):_authToken" "$NPM_TOKEN" && npm publish
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
