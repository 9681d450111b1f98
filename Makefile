PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint soak bench docs compiled

run: .venv/.run compiled
	@$(BIN)/pitside $(ARGS)

test: .venv/.test compiled
	$(BIN)/pytest -q -n auto $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: .venv/.test
	$(BIN)/python -m tests.simulation.soak $(ARGS)

bench: .venv/.bench compiled
	$(BIN)/python -m benchmarks $(ARGS)

docs: .venv/.run
	$(BIN)/python -m docs.generate

# An editable install compiles nothing, and where Python is told not to cache, every start would pay for it.
compiled: | $(BIN)/python
	@$(BIN)/python -m compileall -q engine sessions keymaps tui

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Pitside needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

# One stamp for each group of optional dependencies.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
