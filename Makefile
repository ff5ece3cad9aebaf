PYTHON ?= python3
BIN := .venv/bin
# Benchmarks have an environment without the extras: xarray and pint load Dask wherever it is installed.
MEASURED := .venv/benchmarks
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# Without bytecode, each process that a run starts compiles ashore again.
unexport PYTHONDONTWRITEBYTECODE
export DO_NOT_TRACK := 1
export PREFECT_SERVER_ANALYTICS_ENABLED := false

.PHONY: demo test lowest soak lint docs variables pictures benchmarks

demo: .venv/.runtime
	$(BIN)/ashore run data/inbox data/archive --registry data/registry

test: .venv/.development
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

# The sample, with each dependency at the lowest version that pyproject.toml allows.
lowest:
	rm -rf .venv-lowest
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) .ci/lowest_versions.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--constraint .venv-lowest/constraints.txt '.[dask]'
	env -u PREFECT_API_URL PREFECT_HOME=$(CURDIR)/.venv-lowest/prefect .venv-lowest/bin/ashore \
		run data/inbox .venv-lowest/archive --registry data/registry --strict
	.venv-lowest/bin/ashore verify .venv-lowest/archive

soak: .venv/.development $(MEASURED)/.installed
	ASHORE_SOAK=1 $(BIN)/pytest tests/operation/test_year.py
	$(MEASURED)/bin/python -m benchmarks long

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual, in site/. A link or an anchor that leads nowhere fails it.
docs: .venv/.development
	$(BIN)/mkdocs build

variables: .venv/.runtime
	$(BIN)/python -m docs.variable_tables

pictures: demo
	$(BIN)/python -m docs.draw_pictures

benchmarks: $(MEASURED)/.installed
	$(MEASURED)/bin/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable .
	touch $@

.venv/.development: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable '.[test,lint,docs]'
	touch $@

$(MEASURED)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(MEASURED)
	$(MEASURED)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint constraints.txt --editable '.[benchmarks]'
	touch $@
