PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-all lint bench validate pictures

run: .venv/.runs
	$(BIN)/streamlit run app.py

test: CHOSEN = -m "not thorough"
test test-all: .venv/.develops
	@$(BIN)/python -c "import sys; from tests.browser.driver import find_chromium; sys.exit(not find_chromium())" \
		|| $(BIN)/playwright install chromium
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 $(CHOSEN)

lint: .venv/.develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.develops
	$(BIN)/python -m benchmarks.performance

validate: .venv/.develops
	$(BIN)/python -m benchmarks.validation

pictures: .venv/.develops
	$(BIN)/python -m benchmarks.pictures

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: try make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/.runs: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.develops: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.runs
