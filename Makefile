# do.py installs everything into $(VENV). The system's packages are left alone.
export VENV ?= .venv
BIN := $(VENV)/bin
# An environment that has been set up keeps its Python, unless you name another.
PYTHON ?= $(if $(shell test -x $(BIN)/python && ls $(VENV)/.has-* 2>/dev/null),$(BIN)/python,python3)

.PHONY: run ui test test-slow lint bench

run:
	$(PYTHON) do.py run $(ARGS)

ui:
	$(PYTHON) do.py ui

test:
	$(PYTHON) do.py test

test-slow:
	$(PYTHON) do.py test -m slow

lint:
	$(PYTHON) do.py setup dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench:
	$(PYTHON) do.py setup benchmarks
	$(BIN)/python -m benchmarks $(CASES)
