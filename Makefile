PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test screenshot install

demo: install
	$(BIN)/moserve solve example:crews

test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest

screenshot: install
	$(BIN)/python docs/screenshot.py

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
