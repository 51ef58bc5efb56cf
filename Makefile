PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test kill-points fuzz oldest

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

oldest:
	$(PYTHON) -m venv .venv-oldest
	.venv-oldest/bin/pip install --quiet --constraint constraints-oldest.txt --editable '.[dev]'
	.venv-oldest/bin/pytest tests/stored tests/runtime tests/meaning/test_sql.py tests/pipeline/test_spread.py

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "distgen needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
