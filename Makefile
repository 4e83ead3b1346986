PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS := $(VENV)/floors

.PHONY: demo test test-floors lint bench

demo: $(VENV)/compiled
	$(BIN)/fgpbench run experiments/quickstart.toml
	$(BIN)/fgpbench report results/quickstart

test: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

test-floors: $(FLOORS)/installed
	$(FLOORS)/bin/pytest -n auto --maxprocesses 4 $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/installed-bench $(VENV)/compiled
	$(BIN)/pytest tests/benchmarks --benchmark-columns=min,median,rounds --benchmark-sort=name $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fgpbench needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# Numba compiles the kernels at their first use. A small sweep does that once, and not in each worker of the tests.
$(VENV)/compiled: $(VENV)/installed
	$(BIN)/python -c 'import fgpbench as f; f.sweep(f.generate("sparse"), ["fgp", "compensatory"], weights=[[1] * 6] * 4, audit=True)'
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@

# An environment of its own, with the oldest version that pyproject.toml allows of everything that users install.
$(FLOORS)/installed: pyproject.toml tests/floors.py
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python tests/floors.py > $(FLOORS)/floors.txt
	$(FLOORS)/bin/pip install --quiet --disable-pip-version-check --requirement $(FLOORS)/floors.txt --editable '.[test]'
	touch $@
