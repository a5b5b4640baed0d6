PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

SOURCES := $(shell find positivity_cli -name '*.py')
PROBLEMS := $(wildcard problems/*.toml)
SWEEPS := $(shell grep -il '^ *\[sweep\]' $(PROBLEMS))
CERTIFICATES := $(patsubst problems/%.toml,certificates/%.json,$(filter-out $(SWEEPS),$(PROBLEMS)))
# A sweep writes one certificate for each value, so a stamp stands for them.
SWEEP_STAMPS := $(patsubst problems/%.toml,certificates/.%.done,$(SWEEPS))

.PHONY: run test lint wheel certificates paper second bench growth hard trusted mutate clean
.DELETE_ON_ERROR:

run: $(VENV)/.installed
	$(BIN)/posverify run problems/allen_cahn.toml

test: $(VENV)/.test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: $(VENV)/.lint
	rm -rf build dist
	$(BIN)/python -m build --wheel

certificates: $(CERTIFICATES) $(SWEEP_STAMPS)

certificates/%.json: problems/%.toml $(SOURCES) | $(VENV)/.installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/posverify run $< --out certificates --summary
	@touch -c $@

certificates/.%.done: problems/%.toml $(SOURCES) | $(VENV)/.installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/posverify run $< --out certificates --summary
	@touch $@

paper: $(VENV)/.installed
	$(BIN)/python -m tools.paper

second: $(VENV)/.installed
	$(BIN)/python -m tools.second

bench: $(VENV)/.bench
	$(BIN)/python -m tools.benchmark
	$(BIN)/python -m tools.against_fem
	$(BIN)/python -m tools.known_diagrams

growth: $(VENV)/.installed
	$(BIN)/python -m tools.growth

hard: $(VENV)/.installed
	$(BIN)/python -m tools.hard_problems

trusted: $(VENV)/.installed
	$(BIN)/python -m tools.trusted

mutate: $(VENV)/.test
	$(BIN)/python -m tools.mutate

clean:
	rm -rf build dist certificates

$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: $(VENV)/.installed
	$(INSTALL) '.[$*]'
	@touch $@
