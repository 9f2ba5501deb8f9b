# Everything is installed into $(VENV). The system's packages are left alone.
PYTHON ?= python3
VENV ?= .venv
ARGS ?= switch=kfail n=2^10,2^14 -m
BIN := $(VENV)/bin

.PHONY: run ui test lint bench

run: $(VENV)/.has-oas
	$(BIN)/python -m oas.run $(ARGS)

ui: $(VENV)/.has-oas
	@echo 'Open http://127.0.0.1:5000/#/experiments/1/runs?workflowType=machine_learning'
	MLFLOW_DISABLE_TELEMETRY=$${MLFLOW_DISABLE_TELEMETRY:-true} MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false \
	$(BIN)/python -m mlflow ui --host 127.0.0.1 --backend-store-uri sqlite:///outputs/mlflow.db

test: $(VENV)/.has-dev
	$(BIN)/python -m pytest -n 2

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
