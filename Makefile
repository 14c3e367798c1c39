PYTHON ?= python3
BIN := .venv/bin
DJANGO := $(BIN)/python -m django
SCHEMA := $(DJANGO) shell --settings tests.settings -v 0 -c "from config.schema import schema; print(schema)"

.PHONY: run test install lint schema faults bench

run: install  ## Build the demonstration agency, and serve it
	$(BIN)/ullage demo

test: install  ## The tests that need only Python
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4

install: .venv/installed

.venv/installed: requirements.txt requirements-dev.txt pyproject.toml
	$(PYTHON) -c "import sys; sys.exit('Ullage needs Python 3.11 or later.' if sys.version_info < (3, 11) else 0)"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(DJANGO) makemigrations --check --dry-run --settings tests.settings
	$(SCHEMA) | diff -u schema.graphql - || { echo "schema.graphql is out of date: run make schema"; exit 1; }

schema: install  ## Write schema.graphql again
	$(SCHEMA) > schema.graphql.new && mv schema.graphql.new schema.graphql

faults: install  ## Kill real processes 100 times on each database. It needs PostgreSQL's and Redis's programs
	FAULT_KILLS=100 $(BIN)/pytest --quiet --numprocesses 2 -m services -rP --show-capture stdout tests/faults/test_kills.py

bench: install
	$(BIN)/python -m benchmarks
