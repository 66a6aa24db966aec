# Lints and runs the quick tests on the locked versions, for every push and pull request.
# Tests that need the reference data skip here, because it is not in the repository.
name: Checks

on:
  push:
  pull_request:

permissions:
  contents: read

# A newer commit on a branch or a pull request ends the run for the older one.
concurrency:
  group: checks-${{ github.ref }}
  cancel-in-progress: true

jobs:
  lint-and-test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make lint test
