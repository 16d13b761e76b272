PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
# Looked up at each use, since the first `make` creates it. On Windows it is Scripts, unless Python is Cygwin's or MSYS2's.
BIN = $(shell $(PYTHON) -c "import os; print('.venv/Scripts' if os.path.isdir('.venv/Scripts') else '.venv/bin')")

.PHONY: demo test check-release screenshot install

demo: install
	"$(BIN)/moserve" solve example:roster

test: install
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"
	"$(BIN)/pytest" --numprocesses 2 --dist loadfile

# Installs with pip, pipx and uvx and uses each from elsewhere, then tests the oldest dependencies that are allowed.
check-release: install
	"$(BIN)/python" -m tests.compatibility.installs

screenshot: install
	"$(BIN)/python" docs/screenshot.py

install: .venv/installed

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	$(PYTHON) -c "import pathlib; pathlib.Path('$@').touch()"
