# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check $(CONSTRAINTS)

.PHONY: verify test test-slow test-lowest test-newest lint bench errata notebooks figures clean always

verify: $(VENV)/base.stamp
	$(BIN)/symqueue verify

test: $(VENV)/test.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup -m "not slow"

test-slow: $(VENV)/test.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup -m slow

# The quick tests again: on the lowest versions that pyproject.toml allows, and on the newest Python that is installed.
test-lowest: $(VENV)/pyvenv.cfg
	$(MAKE) .venv-lowest/pyvenv.cfg VENV=.venv-lowest PYTHON=$(BIN)/python
	$(BIN)/python .ci/lowest.py > .venv-lowest/constraints.txt
	$(MAKE) test VENV=.venv-lowest CONSTRAINTS="--constraint .venv-lowest/constraints.txt"

test-newest: $(VENV)/pyvenv.cfg
	@newest=$$($(BIN)/python .ci/newest.py) && if [ -n "$$newest" ]; \
	then $(MAKE) test VENV=".venv-$${newest%% *}" PYTHON="'$${newest#* }'"; \
	else echo "No Python here is newer than $$($(BIN)/python --version), which make test uses, so the tests are not repeated."; fi

lint: $(VENV)/lint.stamp
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: $(VENV)/bench.stamp
	$(BIN)/python -m benchmarks $(PARTS)

# These two rewrite stored text that tests hold against fresh output.
errata: $(VENV)/test.stamp
	$(BIN)/python -m tests.test_errata

notebooks: $(VENV)/test.stamp
	$(BIN)/python -m tests.test_notebooks

figures: $(VENV)/plot.stamp
	$(BIN)/python docs/figures/draw.py

clean:
	rm -rf .venv .venv-lowest .venv-3.* build dist *.egg-info

# An environment that is missing, broken, moved or of too old a Python is made anew.
$(VENV)/pyvenv.cfg: always
	@$(BIN)/python -I .ci/usable.py --venv 2>/dev/null || { \
	    $(PYTHON) .ci/usable.py && echo "Making a new $(VENV)" && $(PYTHON) -m venv --clear $(VENV); }

$(VENV)/base.stamp: pyproject.toml $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	touch $@

$(VENV)/%.stamp: pyproject.toml $(VENV)/pyvenv.cfg
	$(INSTALL) --editable ".[$*]"
	touch $@
