PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: run start install test test-rules lint bench messages

run: install
	@$(BIN)/python manage.py demo
	@$(BIN)/python manage.py serve --demo --port $(PORT)

start: install
	@$(BIN)/python manage.py start --port $(PORT) $(if $(NEW_PASSWORD),--new-password "$(NEW_PASSWORD)")

install: .venv/.installed

# Without cached bytecode, each process that a test starts would compile the portal again.
PYTEST := env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest -q
# A few tests are over sooner in one process than workers can start.
WORKERS ?= $(if $(TESTS),0,auto)

# A file's tests stay in one worker, which builds their markets once. tests/conftest.py sets the order of the files.
test: .venv/.installed-dev
	$(PYTEST) -n $(WORKERS) --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(TESTS)

test-rules: .venv/.installed-dev
	$(PYTEST) tests/*/rules tests/foundation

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
