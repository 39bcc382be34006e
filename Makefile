# Each target sets up .venv first. Needs Python 3.11 or later, and GNU make.
PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin

.PHONY: workbooks test platforms lint bench pictures accuracy releases lock

workbooks: .venv/installed
	$(BIN)/saebook build

test: .venv/installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# After this, `make test` also runs on other Pythons and through Microsoft's validator: see docs/architecture.md.
platforms: .venv/installed
	.ci/platforms

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs LibreOffice.
bench: .venv/installed
	$(BIN)/python -m benchmarks.speed

# Makes docs/images again. Needs LibreOffice and Chromium.
pictures: .venv/installed
	$(BIN)/python -m tools.pictures

# The next two need the public data files, and the first LibreOffice too: see docs/architecture.md.
accuracy: .venv/installed
	$(BIN)/python -m benchmarks.regional_accuracy
	$(BIN)/python -m benchmarks.release_accuracy
	$(BIN)/python -m benchmarks.excel_agreement
	$(BIN)/python -m benchmarks.formula_sweep
	$(BIN)/python -m benchmarks.forecast_states
	$(BIN)/python -m benchmarks.forecast_long_run
	$(BIN)/python -m benchmarks.system_vermont

releases: .venv/installed
	$(BIN)/python tools/bundle_releases.py $(DATA)

lock: .venv/installed
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		--output-file requirements.lock pyproject.toml

.venv/installed: pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --requirement requirements.lock --editable .
	touch $@
