# Publishes the exported course on GitHub Pages, so that a lesson can be read without installing.
# The pages are the students' version, without the solutions.
#
# To turn it on, in this repository or in a fork:
#   1. In Settings > Pages, set the source to "GitHub Actions".
#   2. In the Actions tab, enable workflows if GitHub asks, and run "Course site" once.
# After that, every push to the default branch updates the site.
name: Course site

on:
  push:
  workflow_dispatch:

permissions: {}

# One run at a time for each branch, so that an older version cannot replace a newer one.
concurrency:
  group: site-${{ github.ref }}

jobs:
  export:
    # A push does nothing until Pages is turned on, so a fork that wants no site sees no failures.
    if: >-
      github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
      && (github.event.repository.has_pages || github.event_name == 'workflow_dispatch')
    runs-on: ubuntu-latest
    timeout-minutes: 40
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: python -m pip install --constraint requirements.lock .
      - run: segbf-edu export -o site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site

  # Only this job may publish, and it runs none of the repository's code.
  publish:
    needs: export
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
