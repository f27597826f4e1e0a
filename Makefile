# Every target sets up what it needs, so each works in a fresh clone.
PYTHON ?= python3
BIN := .venv/bin

.DEFAULT_GOAL := help
.PHONY: help verify test test-lowest test-opendss lint bench campaign clean gmsh

help:
	@echo "make verify        cross-check the three back-ends, and write a report to verification/"
	@echo "make test          run the tests (some of them: make test ARGS=tests/core)"
	@echo "make test-lowest   run the tests at the lowest versions that pyproject.toml allows"
	@echo "make test-opendss  run 2,000 generated scripts through OpenDSS and through the importer"
	@echo "make lint          check style, types, the layers and the independence of the back-ends"
	@echo "make bench         time Earthline beside its peers"
	@echo "make campaign      set fem against mom on 1,000 random and awkward cross-sections"
	@echo "make clean         remove the virtual environment and all that was generated"

verify: gmsh
	$(BIN)/earthline verify $(ARGS)

# One BLAS thread a worker, since the workers fill the cores already.
test: .venv/with-dev gmsh
	@scripts/require chromium || echo "The tests of the report in a browser will be skipped."
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile $(ARGS)

# import-linter would lift rich above its bound, so it and its tests are left out.
test-lowest: gmsh
	$(BIN)/pip install --quiet --disable-pip-version-check "uv>=0.13"
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct --editable ".[test]"
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 .venv-lowest/bin/pytest -n auto --dist loadfile \
		--ignore tests/core/test_layers.py $(ARGS)

test-opendss: .venv/with-dev
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m files.opendss.differential $(ARGS)

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/as-installed "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" -p earthline
	.ci/as-installed "$(CURDIR)/$(BIN)/lint-imports" --no-cache --no-logo "$(CURDIR)/.importlinter"

bench: .venv/with-bench gmsh
	$(BIN)/python benchmarks/run.py $(ARGS)

campaign: .venv/with-dev gmsh
	cd benchmarks && OPENBLAS_NUM_THREADS=1 ../$(BIN)/python -m campaign $(ARGS)

clean:
	rm -rf .venv .venv-lowest build dist verification *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache

gmsh: .venv/installed
	@scripts/require gmsh $(BIN)/python

$(BIN)/pip:
	@scripts/require venv $(PYTHON)
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/with-%: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
