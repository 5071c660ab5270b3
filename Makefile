PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel lowest

demo: .venv/run-ready
	$(BIN)/festivpy run rts-gmlc --out out/demo.h5 --overwrite
	$(BIN)/festivpy check out/demo.h5
	$(BIN)/festivpy report out/demo.h5 --out out/demo.html --overwrite

test: .venv/dev-ready
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/dev-ready
	.ci/check-install wheel

lowest: .venv/dev-ready
	.ci/check-install lowest

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "festivpy needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/dev-ready: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@ .venv/run-ready
