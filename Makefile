# Each target sets up what it needs in .venv. `make` alone lists them.

# The first interpreter found that is Python 3.11 or newer.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
# Known-good versions. `make LOCK= ...` takes the newest that fit this computer instead.
# So do Intel Macs, for which the locked numba has no wheel.
LOCK ?= $(if $(findstring Darwin x86_64,$(shell uname -sm)),,requirements.lock)
# More extras for the developer targets, such as EXTRAS=pesq,dask.
EXTRAS ?=
# Passed on to the command, as in `make dashboard ARGS="--port 9000"`.
ARGS ?=

PY := $(VENV)/bin/python
comma := ,
DEV := dev$(if $(EXTRAS),$(comma)$(EXTRAS))
INSTALL = $(PY) scripts/install.py $(if $(LOCK),--constraint $(LOCK))
HINT = { echo "If a locked version does not exist for this computer, add LOCK= to the command."; exit 1; }
# The engine is compiled once, first, and not by every worker at the same time. Each worker has one
# core, so it gets one thread.
PYTEST = $(PY) -c "from segbf_edu.engine import warm_up; warm_up()" && \
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1 \
	$(PY) -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
FROM_NPM := $(VENV)/node_modules/axe-core/axe.min.js
BENCHMARKS ?= $(sort $(basename $(notdir $(shell grep -l __main__ benchmarks/*.py))))

.PHONY: help dashboard lab test test-all versions lint bench lessons lock dev

help:
	@sed -n 's/^\([a-z-]*\):.*## /make \1|/p' Makefile | awk -F'|' '{printf "%-16s %s\n", $$1, $$2}'

dashboard: $(VENV)/.installed ## open the dashboards
	$(PY) -m segbf_edu dashboard $(ARGS)

lab: $(VENV)/.installed ## copy the lessons to segbf-lessons/ and open JupyterLab
	$(PY) -m segbf_edu lab $(ARGS)

test: dev ## run the numerical tests, each lesson, and the dashboard in a browser
	$(PYTEST) -m "not slow" $(ARGS)

test-all: dev $(if $(shell command -v npm),$(FROM_NPM)) ## run every test; ARGS="-m slow" for the rest only
	$(PYTEST) $(ARGS)

versions: dev ## try the toolkit on Binder's and Colab's versions, and on the oldest that it allows
	$(PY) .ci/check_versions.py binder
	$(PY) .ci/check_versions.py colab
	$(PY) .ci/check_versions.py oldest

lint: dev ## run ruff and mypy
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

bench: dev ## run every benchmark, or some: BENCHMARKS=streaming
	@status=0; for name in $(BENCHMARKS); do \
		printf '\n== %s\n' $$name; $(PY) -m benchmarks.$$name || status=1; done; exit $$status

lessons: dev ## rebuild the notebooks from notebooks/source, and store their results
	$(PY) -m segbf_edu.course.build --refresh $(ARGS)

lock: $(VENV)/.created ## bring the lock in line with pyproject.toml; ARGS=--upgrade moves it on
	$(PY) -m pip install --quiet uv
	$(PY) -m uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make lock" --quiet -o requirements.lock $(ARGS)

dev: $(VENV)/.installed-$(DEV) ## only install the developer tools

$(VENV)/.created:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or newer is needed: install it, or set PYTHON."; exit 1; }
	test -x $(PY) && $(PY) -m pip --version || $(PYTHON) -m venv $(VENV)
	@touch $@

# For the tests of accessibility and on a JupyterHub. This proxy runs on Debian 12's Node.js 18.
$(FROM_NPM): | $(VENV)/.created
	npm install --prefix $(VENV) --no-audit --no-fund --loglevel error \
		axe-core@4.14.1 configurable-http-proxy@5.1.0

$(VENV)/.installed: pyproject.toml $(LOCK) $(VENV)/.created
	$(INSTALL) . || $(HINT)
	@touch $@

$(VENV)/.installed-$(DEV): pyproject.toml $(LOCK) $(VENV)/.created
	$(INSTALL) ".[$(DEV)]" || $(HINT)
	@touch $@ $(VENV)/.installed
