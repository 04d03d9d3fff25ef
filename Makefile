# Each target makes the virtual environment that it needs.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test test-slow lint bench errata notebooks clean

verify: .venv/base.stamp
	$(BIN)/symqueue verify

test: .venv/test.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup -m "not slow"

test-slow: .venv/test.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup -m slow

lint: .venv/lint.stamp
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks $(PARTS)

# These two rewrite stored text that tests hold against fresh output.
errata: .venv/test.stamp
	$(BIN)/python -m tests.test_errata

notebooks: .venv/test.stamp
	$(BIN)/python -m tests.test_notebooks

clean:
	rm -rf .venv build dist *.egg-info

.venv/base.stamp: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/%.stamp: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
