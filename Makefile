PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-lowest lint docs

demo: $(VENV)/.installed
	$(BIN)/deap-dvrp solve data/town-day.csv --fleet data/town-fleet.csv --roads data/town.graphml \
		--speed 250 --day-start 08:00 --seed 1 --output run.json --schedule schedule.xlsx
	$(BIN)/deap-dvrp report run.json --output report.html

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2

# With the lowest versions that setup.cfg declares. Needs a Python that they have wheels for: 3.10 or 3.11.
test-lowest: | $(BIN)/python
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest --resolution lowest-direct --editable ".[test]"
	$(VENV)/lowest/bin/pytest -n 2

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.installed-docs
	$(BIN)/sphinx-build -W --keep-going -q docs docs/_build/html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
