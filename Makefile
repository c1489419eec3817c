PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo serve test test-lowest lint docs

demo: $(VENV)/.installed
	@echo "Compiling the search. The first time, this takes half a minute."
	$(BIN)/deap-dvrp compile
	@echo "Planning a delivery day for least cost, while late orders come in."
	$(BIN)/deap-dvrp solve data/town-orders.csv --fleet data/town-drivers.csv --roads data/town.graphml \
		--speed 15km/h --day-start 08:00 --column 'delivery=Weight (kg)' --objectives cost --seed 1 \
		--output run.json --drivers drivers.xlsx
	@echo "Open this page in a browser:"
	@$(BIN)/deap-dvrp report run.json --output report.html

serve: $(VENV)/.installed-serve
	$(BIN)/deap-dvrp compile
	@echo "Open the address below in a browser. To begin the day afresh, delete demo.sqlite."
	$(BIN)/deap-dvrp serve data/town-orders.csv --fleet data/town-drivers.csv --roads data/town.graphml \
		--speed 15km/h --day-start 08:00 --column 'delivery=Weight (kg)' --objectives cost --seed 1 \
		--state demo.sqlite --clock-at 08:00 --auto most_served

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
	@echo "Installing deap-dvrp and its libraries into $(VENV). This takes about a minute."
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
