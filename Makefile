# Each target sets up .venv itself. PYTHON=/path/to/python picks the interpreter.
PORT ?= 8000
BIND ?= 127.0.0.1
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 6 --dist loadgroup
# With no bytecode, each of many processes would compile the product again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help run test test-live storms bench lint requirements

help:
	@echo "make run            start the site (PORT=8123 picks the port, BIND=0.0.0.0 shares it)"
	@echo "make test           run the tests (ARGS='-k report' goes to pytest)"
	@echo "make test-live      run the tests that start servers, commands or Chromium, and the slow ones"
	@echo "make storms         run the tests that kill servers, wait out leases and fuzz the API"
	@echo "make bench          run the benchmarks (ARGS=design picks one)"
	@echo "make lint           check style, types, imports and migrations"
	@echo "make requirements   pin the requirements again, after a change to pyproject.toml"

run: .venv/.runtime
	@exec $(BIN)/rvselect serve --host $(BIND) --port $(PORT)

test: .venv/.development
	$(PYTEST) -n logical -m "not (process or browser or slow or storm)" $(ARGS)

test-live: .venv/.development
	$(PYTEST) -m "(process or browser or slow) and not storm" $(ARGS)

storms: .venv/.development
	$(PYTEST) -m storm $(ARGS)

bench: .venv/.benchmarks
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

requirements: | .venv/.created
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile $(PIN) --output-file requirements.txt pyproject.toml
	$(BIN)/uv pip compile $(PIN) --output-file requirements-dev.txt --constraints requirements.txt requirements-dev.in
	$(BIN)/uv pip compile $(PIN) --output-file requirements-reference.txt --constraints requirements.txt requirements-reference.in

PIN := --quiet --universal --python-version 3.11 --only-binary :all: --no-annotate --custom-compile-command "make requirements"
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# A stamp is written only after its step succeeds, so an interrupted set-up starts again.
.venv/.created:
	@for python in $(or $(PYTHON),python3 python3.13 python3.12 python3.11 python); do \
	    if "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then \
	        "$$python" -m venv .venv && touch $@; exit; \
	    fi; \
	done; \
	echo "rvselect needs Python 3.11 or later, and $(or $(PYTHON),python3) is $$($(or $(PYTHON),python3) --version 2>/dev/null || echo missing)." \
	     "Install one, or name it: make $(MAKECMDGOALS) PYTHON=/path/to/python3.11" >&2; \
	exit 1

.venv/.runtime: requirements.txt pyproject.toml | .venv/.created
	@echo "Installing rvselect into .venv. The first time takes a minute or two."
	@$(PIP) --requirement requirements.txt --editable .
	@touch $@

.venv/.development: requirements-dev.txt .venv/.runtime
	@echo "Installing the development tools into .venv."
	@$(PIP) --requirement requirements-dev.txt
	@touch $@

.venv/.reference: requirements-reference.txt .venv/.development
	@echo "Installing Pinocchio into .venv."
	@$(PIP) --requirement requirements-reference.txt
	@touch $@

# A baseline for one benchmark. It has no wheel, and needs only what is already installed.
.venv/.benchmarks: .venv/.reference
	@$(PIP) --no-deps python-gearbox==0.1.2a0.dev0
	@touch $@
