PYTHON ?= python3
JOBS ?= 1
NEWEST ?= 3.15
BIN := .venv/bin

.PHONY: demo test slow newest proofs lint grid mutation

demo: .venv/installed
	$(BIN)/exact-round solve fixtures/schedule-demo.json

test: lint
	$(BIN)/pytest -q -rfEs -n 2 --dist worksteal -m 'not slow'

# The tests that take too long for `make test`.
slow: .venv/installed-dev
	$(BIN)/pytest -q -rfEs -n 2 --dist worksteal -m slow
	@if command -v micromamba > /dev/null; then $(MAKE) newest; else echo "No micromamba: Python $(NEWEST) was not tried."; fi

# The tests of processes, on the newest Python and on the package as pip installs it.
newest: build/python$(NEWEST)/bin/python
	$< -m pip install --quiet --no-compile . pytest
	$(<D)/pytest -q -rfEs tests/oracle/test_process.py

build/python$(NEWEST)/bin/python:
	micromamba create --quiet --yes --prefix $(CURDIR)/build/python$(NEWEST) --channel conda-forge python=$(NEWEST) pip

# The Coq proofs, and the tests that hold their model to the solver and the checker.
proofs: .venv/installed-dev
	sh proofs_check/theories/check.sh proofs_check/theories build/theories
	$(BIN)/proofs-check build --compiled build/theories
	EXACT_ROUND_THEORIES=build/theories $(BIN)/pytest -q tests/theories
	$(BIN)/pytest -q tests/test_docs.py -k Coq

# Every sampler of the oracle's grid, of which `make slow` takes a sample.
grid: .venv/installed-dev
	EXACT_ROUND_GRID=all $(BIN)/pytest -q -s tests/oracle/test_grid.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutation: .venv/installed-dev
	$(BIN)/python -m pip install --quiet -e '.[mutation]'
	$(BIN)/mutmut run --max-children $(JOBS)
	$(BIN)/mutmut results

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e '.[dev]'
	touch $@ .venv/installed
