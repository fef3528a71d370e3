PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: run start install test lint bench messages

run: install
	@$(BIN)/python manage.py demo
	@$(BIN)/python manage.py serve --demo --port $(PORT)

start: install
	@$(BIN)/python manage.py start --port $(PORT) $(if $(NEW_PASSWORD),--new-password "$(NEW_PASSWORD)")

install: .venv/.installed

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup $(TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks $(CASES)

# Needs GNU gettext. The compiled catalogues are committed, so that nobody else does.
messages: install
	$(BIN)/python manage.py makemessages -l pt -l es --no-location --no-obsolete --no-wrap -i tests -i benchmarks -i data -i build
	$(BIN)/python manage.py compilemessages -i .venv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: requirements.txt | $(BIN)/python
	$(BIN)/pip install -q --disable-pip-version-check -r $<
	@touch $@

.venv/.installed-%: requirements-%.txt .venv/.installed
	$(BIN)/pip install -q --disable-pip-version-check -r $<
	@touch $@
