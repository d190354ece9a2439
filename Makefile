PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test lint benchmark openapi presets constraints container

run: .venv/.run  ## Set up, and serve
	$(BIN)/gridgrove serve --host $(HOST) --port $(PORT)

test: lint  ## Set up, and run every check
	$(BIN)/python -m compileall -q app
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.dev  ## Every benchmark beside its baseline, or ONLY="sampling fitting"
	$(BIN)/python -m benchmarks $(ONLY)

openapi: .venv/.run  ## Rewrite openapi/openapi.json
	$(BIN)/python -m scripts.openapi

presets: .venv/.run  ## Refit the presets from DATA into build/presets, and compare
	$(BIN)/python -m scripts.presets $(DATA)

constraints:  ## Pin the newest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable ".[dev]"
	build/pins/bin/python -m pip freeze --exclude-editable > constraints.txt

container:  ## Build and try the image with no Docker engine (as root, on Debian)
	scripts/check-container.sh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gridgrove needs Python 3.11 or newer: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.dev: pyproject.toml client/pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[dev]" --editable ./client
	touch $@ .venv/.run
