PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary -c constraints.txt

.PHONY: reports lab docs test lint stability notebooks bench

reports: .venv/.with-corrlib
	$(BIN)/corrlib reproduce

lab: .venv/.with-corrlib
	$(BIN)/jupyter lab notebooks

docs: .venv/.with-docs
	rm -rf build/manual
	$(BIN)/python docs/site/build.py build/manual

# The two workers fill the cores, so OpenBLAS's threads would only wait.
test: .venv/.with-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --doctest-modules --doctest-glob=README.md \
		--nbval --nbval-current-env notebooks tests corrlib README.md

lint: .venv/.with-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

stability: .venv/.with-test
	$(BIN)/pytest -m slow

# All of them, or some: make notebooks NAMES="tuna lessons"
notebooks: .venv/.with-corrlib
	$(BIN)/corrlib check --update --out reports $(NAMES)

bench: .venv/.with-bench
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/matrices.py
	$(BIN)/python benchmarks/design_speed.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Set PYTHON to Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/.with-corrlib: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e .
	@touch $@

.venv/.with-test .venv/.with-bench .venv/.with-docs: .venv/.with-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) -e '.[$*]'
	@touch $@ .venv/.with-corrlib
