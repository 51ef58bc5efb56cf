PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test kill-points fuzz

demo: .venv/installed
	$(BIN)/distgen demo

test: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest

kill-points: .venv/installed
	$(BIN)/pytest -m job -v tests/cluster

fuzz: .venv/installed
	$(BIN)/pytest -m job tests/corpus tests/meaning tests/text

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "distgen needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
