PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint

setup: .venv/ready

# The dev extra brings MPICH as a wheel, so the machine needs no MPI of its own.
.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: setup
	rm -rf demo
	$(BIN)/paramin example icelandic-cod demo/model
	$(BIN)/paramin fit demo/model --params params.start --out demo/run -n 2
	$(BIN)/paramin example --compare demo/model demo/run
	$(BIN)/paramin report demo/run

test: setup
	$(BIN)/pytest -n 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
