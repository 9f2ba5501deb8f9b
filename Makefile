# Everything is installed into $(VENV). The system's packages are left alone.
PYTHON ?= python3
VENV ?= .venv
ARGS ?= switch=kfail n=2^10,2^14 -m
BIN := $(VENV)/bin

.PHONY: run ui test test-slow lint bench

run: $(VENV)/.has-oas
	$(BIN)/python -m oas.run $(ARGS)

ui: $(VENV)/.has-oas
	$(BIN)/python -m oas.ui

test: $(VENV)/.has-dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m 'not slow'

test-slow: $(VENV)/.has-dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m slow

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.has-benchmarks
	$(BIN)/python -m benchmarks $(CASES)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.$(if $(filter oas,$*),,[$*])'
	touch $@
