PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check-release screenshot install

demo: install
	$(BIN)/moserve solve example:roster

test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Installs the wheel and the git checkout into clean environments, and uses them from elsewhere.
check-release: install
	$(BIN)/python -m tests.compatibility.installs

screenshot: install
	$(BIN)/python docs/screenshot.py

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
