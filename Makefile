PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LOWEST := build/lowest
READY := $(VENV)/.ready

.PHONY: setup run test test-lowest lint soak fuzz bench paper regress

setup: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

run: $(READY)
	$(BIN)/ucbench run configs/ccgt.toml --horizons 96,672,35040
	$(BIN)/ucbench compare results/

test: $(READY)
	$(BIN)/python -m pytest -q -n 2

# pip cannot choose the lowest versions, and uv can.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python --resolution lowest-direct --editable ".[dev]"
	$(LOWEST)/bin/python -m pytest -q -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

paper: $(READY)
	$(BIN)/ucbench paper $(if $(PRICES),--prices="$$PRICES") $(if $(COLUMN),--column="$$COLUMN") \
		$(if $(HORIZONS),--horizons="$$HORIZONS") $(if $(TIME_LIMIT),--time-limit="$$TIME_LIMIT")

regress: $(READY)
	$(BIN)/python -m benchmarks.regress --base="$$BASE"

SOAK := $(if $(BOUNDSCHECK),NUMBA_BOUNDSCHECK=1) $(BIN)/python -m

soak: $(READY)
	$(SOAK) tests.solvers.soak $(if $(COUNT),--count="$$COUNT") $(if $(SEED),--seed="$$SEED") \
		$(if $(GROUP),--group="$$GROUP")
ifeq ($(COUNT)$(SEED)$(GROUP),)
	$(SOAK) tests.solvers.soak_convex
	$(SOAK) tests.solvers.soak_batch
	NUMBA_BOUNDSCHECK=1 $(SOAK) tests.solvers.soak_sizes
	$(SOAK) tests.solvers.soak_general
	$(SOAK) tests.solvers.soak_caps
	$(SOAK) tests.solvers.system.soak
	$(SOAK) tests.valuation.soak 0 100
	UCBENCH_EVERY_CASE=1 $(SOAK) pytest -q tests/solvers/test_references.py -k reference_cases
	UCBENCH_EVERY_CASE=1 $(SOAK) pytest -q tests/test_docs.py
endif

fuzz: $(READY)
	$(BIN)/python -m tests.inputs.series.fuzz

bench: $(READY)
	$(BIN)/python -m benchmarks $(PARTS) $(if $(RELEASE),--release="$$RELEASE")
