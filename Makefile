PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS := $(VENV)/floors

.PHONY: demo test test-quick test-floors lint bench

demo: $(VENV)/compiled
	$(BIN)/fgpbench run experiments/quickstart.toml
	$(BIN)/fgpbench report results/quickstart

test: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

# One file or folder for each layer, with no browser and few subprocesses: about a minute.
QUICK := tests/test_layers.py tests/formats/algebra tests/formats/test_problem_file.py tests/model tests/procedure \
	tests/scoring tests/algorithms tests/lp/rational tests/methods/test_known_answers.py tests/methods/test_contract.py \
	tests/methods/test_against_reference.py tests/solving/test_answer.py tests/store/test_parquet.py \
	tests/released/test_released.py tests/report/test_statistics.py

test-quick: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest -n auto --maxprocesses 4 $(QUICK) $(ARGS)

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

# The kernels are compiled at their first use. Doing that here keeps it out of the tests' output and times.
$(VENV)/compiled: $(VENV)/installed
	$(BIN)/python -c 'from fgpbench.lp.kernel.compiled import compile_kernels; compile_kernels()'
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
