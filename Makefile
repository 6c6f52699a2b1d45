PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# There is a test process for each core, so more threads in each would only wait for one another.
PYTEST := OPENBLAS_NUM_THREADS=1 POLARS_MAX_THREADS=1 $(BIN)/pytest --numprocesses auto

.PHONY: demo check test lint docs translations

demo: .venv/.product
	$(BIN)/fieldrel demo

check: lint
	$(PYTEST) -p support.quick

# Many tests start the command, and where Python may not keep bytecode each would compile it anew.
test: .venv/.tools
	$(BIN)/python -m compileall -q */fieldrel*/
	$(PYTEST)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.product
	$(BIN)/python -m fieldrel.schema.reference > docs/reference/tables.md

translations: .venv/.product
	$(BIN)/python -m fieldrel_dashboards.i18n.extraction

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable .
	touch $@

# The tests also open a warehouse with an older DuckDB, which is kept in a folder of its own.
.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	$(INSTALL) --upgrade --no-warn-conflicts --target .venv/duckdb-1.4 'duckdb==1.4.5'
	touch $@ .venv/.product
