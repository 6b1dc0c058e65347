# .ci/run has been run on Linux. This workflow has not yet been run, and so nothing has on macOS or Windows.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "${{ matrix.python }}" }
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest -n auto # those that need Dynare or Chromium skip without them

  everything: # with Dynare, the static checks, the manual and the newest Python
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # Debian 12 has Dynare 5.3
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        with: { name: manual, path: site }
