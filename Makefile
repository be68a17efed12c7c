PYTHON ?= python3
BIN := .venv/bin
# "compat" puts this folder on the path, so a folder of yours called problems/ cannot hide ours.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt \
	--config-settings editable_mode=compat -e

# The tests start hundreds of Pythons, and each would compile our modules anew.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := $(BIN)/python -m pytest --dist loadgroup

.PHONY: run test test-slow test-clusters test-versions lint install

run: install
	$(BIN)/python -m orchestrator algo=asde problem=cec2017 -m 'seed=range(51)'

test: .venv/.dev
	$(PYTEST) -n 2 -m 'not slow and not cluster'

test-slow: .venv/.dev
	$(PYTEST) -n 2 -m 'slow and not cluster'

# These two are too slow for CI. docs/clusters.md says what they need.
test-clusters: .venv/.clusters
	$(PYTEST) -m cluster

test-versions: .venv/.clusters
	$(BIN)/python tests/clusters/versions.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' || \
		{ echo "Python 3.11 to 3.13 is needed. Name one, as in: make PYTHON=python3.11"; exit 2; }
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/.installed

.venv/.clusters: .venv/.dev
	$(INSTALL) '.[clusters]'
	@touch $@
