PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint mutants bench translations lock

install: .venv/installed
	@sh tools/system-packages.sh $(BIN)/python

# The translations are compiled by the package's build hook.
.venv/installed: pyproject.toml requirements.lock $(wildcard locale/*/LC_MESSAGES/*.po)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Labsite needs Python 3.11 or later.")'
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.lock --editable '.[dev]'
	@touch $@

demo: install
	$(BIN)/labsite demo $(if $(PORT),--port $(PORT))

# The tests start many processes. Where Python is told to keep no bytecode, each would compile the project anew.
test: install
	@sh tools/system-packages.sh $(BIN)/python --tests
	@$(BIN)/python -m compileall -q -x '^\./\.' .
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/labsite makemigrations --check --dry-run

mutants: install
	$(BIN)/python tools/mutants.py $(ARGS)

bench: install
	$(BIN)/pip install --quiet --constraint requirements.lock --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

translations: install
	$(BIN)/python tools/translations.py

lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate pyproject.toml -o requirements.lock
