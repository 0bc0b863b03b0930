# Each target sets up what it needs, in .venv. Needs Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs site pictures wheel installs windows soak mutate fuzz bench scoreboard false-alarms blind-faults

demo: $(VENV)/with-demo
	@echo "== A reference value, with every digit proved"
	$(BIN)/orbit-oracle eval eccentric_anomaly M=1 e=0.5 --digits 50
	@echo; echo "== SciPy's integrator, which should pass"
	$(BIN)/orbit-oracle check scipy.dop853 --examples 10
	@echo; echo "== A textbook solver of Kepler's equation, which should fail"
	$(BIN)/orbit-oracle check examples/textbook_newton.py:solve --kind kepler --examples 2000; test $$? -eq 1
	@echo; echo "To fix that solver, follow docs/tutorial.md."

# The tests start hundreds of workers, which should not each compile the package again.
test: $(VENV)/with-test
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/with-test $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/with-test
	$(BIN)/python docs/generate_formulas.py
	$(BIN)/python docs/generate_interface.py

# Open build/site/index.html. A broken link is a warning, and a warning fails the build.
site: $(VENV)/with-site
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --nitpicky -d build/doctrees docs build/site

pictures: $(VENV)/with-html
	$(BIN)/python docs/generate_pictures.py

wheel: $(VENV)/with-test
	$(BIN)/python tests/installs.py wheel

installs: $(VENV)/with-test
	$(BIN)/python tests/installs.py $(ARGS)

# Needs wine, wine64 and micromamba. Some jobs only: make windows ARGS=audits
windows: $(VENV)/with-test
	$(BIN)/python tests/windows.py $(ARGS)

soak: $(VENV)/with-test
	$(BIN)/python tests/soak.py $(ARGS)

fuzz: $(VENV)/with-test
	FUZZ_EXAMPLES=5000 $(BIN)/pytest -n auto tests/project/test_fuzz.py tests/trajectories/test_fuzz.py

bench: $(VENV)/with-peers
	@for file in benchmarks/*_speed.py; do echo "$$file"; $(BIN)/python "$$file" || exit; done

# Some files only: make mutate ARGS="oracle/orbit_oracle/relativity.py"
mutate: $(VENV)/with-test $(VENV)/with-mutate
	$(BIN)/python tests/mutation/run.py $(ARGS)

# Some adapters only, to the terminal: make scoreboard ARGS=spice.prop2b
scoreboard: $(VENV)/with-peers
	PYTHONPATH=tests $(BIN)/python -m support.scoreboard $(ARGS)

false-alarms: $(VENV)/with-peers
	PYTHONPATH=tests $(BIN)/python -m support.false_alarms $(ARGS)

# Some codes only, with their reports: make blind-faults ARGS=ode_stage_time
blind-faults: $(VENV)/with-test
	PYTHONPATH=tests $(BIN)/python -m support.catch_rate $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary --disable-pip-version-check --editable ".[$*]"
	@touch $@
