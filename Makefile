# Needs only Python 3.11 or later and make. The first target that is run sets up the environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/.installed

.PHONY: test-lowest bench demo docs gallery test test-slow test-long test-browser test-cluster lint install

demo: $(INSTALLED)
	mkdir -p demo
	"$(BIN)/qsweep" run stadium --store demo/stadium.zarr
	"$(BIN)/qsweep" show demo/stadium.zarr
	"$(BIN)/qsweep" run standard-map --store demo/standard-map.zarr
	"$(BIN)/qsweep" show demo/standard-map.zarr
	"$(BIN)/qsweep" report demo/stadium.zarr -o demo/stadium.html
	"$(BIN)/qsweep" report demo/standard-map.zarr -o demo/standard-map.html

docs: $(INSTALLED)
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev,docs]"
	"$(BIN)/python" -m mkdocs build

gallery: $(INSTALLED)
	"$(BIN)/python" -m gallery

test: $(INSTALLED)
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist loadfile

test-slow: $(INSTALLED)
	"$(BIN)/python" -m pytest -m slow -n auto --maxprocesses 4 --dist loadfile

test-long: $(INSTALLED)
	"$(BIN)/python" tests/long/check.py

test-browser: $(INSTALLED)
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev,test-browser]"
	sh tests/browser/install.sh
	"$(BIN)/python" -m pytest -m browser -rs tests/browser

test-cluster: $(INSTALLED)
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev,test-cluster]"
	sh tests/cluster/install.sh
	"$(BIN)/python" -m pytest -m cluster -rs

# The suite in an environment that has the lowest version of each dependency that pyproject.toml declares.
test-lowest: $(INSTALLED)
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check uv
	$(PYTHON) -m venv --clear .venv-lowest
	"$(BIN)/uv" pip install --quiet --python .venv-lowest --resolution lowest-direct --editable ".[dev]"
	.venv-lowest/bin/python -m pytest -n auto --maxprocesses 4 --dist loadfile

bench: $(INSTALLED)
	"$(BIN)/python" -m benchmarks.billiards
	"$(BIN)/python" -m benchmarks.pictures
	"$(BIN)/python" -m benchmarks.tables
	"$(BIN)/python" -m benchmarks.groups
	"$(BIN)/python" -m benchmarks.maps
	"$(BIN)/python" -m benchmarks.workers
	"$(BIN)/python" -m benchmarks.statistics_of_points
	"$(BIN)/python" -m benchmarks.busy_workers
	"$(BIN)/python" -m benchmarks.high_energy

lint: $(INSTALLED)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "qsweep needs Python 3.11 or later; name one, as in: make PYTHON=python3.12")'
	test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch "$@"
