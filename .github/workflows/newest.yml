# Notebooks rot as libraries move. Once a week, run the lessons and the installed commands on the
# newest releases, without the lock. After a pass, `make lock ARGS=--upgrade` adopts them.
name: Newest releases

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  lessons:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      # The whole suite, which runs every lesson. Tests of the reference data skip here.
      - run: make test-all LOCK= EXTRAS=pesq,dask,video

  # Even the oldest versions of our dependencies come with the newest of theirs.
  versions:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make versions LOCK=

  install:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install psutil
      - run: python .ci/check_install.py git --newest
