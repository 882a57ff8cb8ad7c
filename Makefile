PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml kernel/CMakeLists.txt $(wildcard kernel/*.?pp kernel/*/*.?pp)

# Compile nothing twice: neither C++, nor Python in each process that a test starts.
export CMAKE_CXX_COMPILER_LAUNCHER ?= $(CURDIR)/scripts/cached-compiler
unexport PYTHONDONTWRITEBYTECODE

# NumPy's idle threads would spin in each of those processes.
quick test fuzz check-install stock-kernel: export OPENBLAS_NUM_THREADS = 1

.PHONY: demo quick test lint setup live bench fuzz check-install site stock-kernel

demo: .venv/.installed
	$(BIN)/ftroute drill sndlib/germany50

quick: lint
	$(BIN)/pytest -n 2 --dist worksteal --quick

# Of the three workers, one takes the live tests, which mostly wait.
test: setup
	$(BIN)/pytest -n 3 --dist loadgroup

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(filter %pp,$(SOURCES))
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

setup: .venv/.dev

live: setup
	scripts/debian-packages live
	$(if $(filter 0,$(shell id -u)),,sudo) $(BIN)/ftroute live topozoo/Abilene --failures 3

# The guest cannot save what it compiles. With CI set, a live test that cannot run is a failure.
stock-kernel: setup
	scripts/debian-packages live qemu
	$(BIN)/python -m compileall -q ftroute controller
	scripts/in-stock-kernel env CI=true $(BIN)/pytest -p no:cacheprovider -p no:hypothesispytest \
		--verbose --stock-kernel tests/controller/lab/test_stock_kernel.py

bench: setup
	$(BIN)/python benchmarks/run.py

fuzz: setup
	fuzz/sanitized.sh --runs 2000

# Every warning is an error, so a link to a missing page or heading fails.
site: setup
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/site

check-install: setup
	scripts/check-install

$(BIN)/python:
	PYTHON=$(PYTHON) scripts/debian-packages build
	$(PYTHON) -m venv .venv

.venv/.installed: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable '.[dev]'
	@# pyNTM asks for one old networkx, and works with ours.
	$(BIN)/python -m pip install --quiet --no-deps pyNTM==5.0.0
	touch $@ .venv/.installed
