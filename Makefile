PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
CONSTRAINTS ?= constraints.txt

# The tests start many processes, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo docs reference test test-slow test-all test-containers lint lint-python lint-javascript format constraints constraints-lowest

install: .venv/.installed

# Most modules are never imported, so compiling them all is a waste.
define pip_install
test -x $(BIN)/pip || $(PYTHON) -m venv .venv
$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --constraint $(CONSTRAINTS) --editable '.[$(1)]'
touch $@
endef

.venv/.installed: pyproject.toml $(CONSTRAINTS)
	$(call pip_install,$(EXTRAS))
	touch .venv/.demo

# Every extra that pyproject.toml declares.
EXTRAS = $(shell $(PYTHON) -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies'], sep=',')")

# The demo needs none of the tools and no Airflow. A later `make install` adds those.
.venv/.demo: pyproject.toml $(CONSTRAINTS)
	$(call pip_install,server)

demo: .venv/.demo
	$(BIN)/microclust demo $(ARGS)

# The manual as a site, in site/. A broken link or anchor fails the build.
docs: install
	$(BIN)/zensical build --strict --clean

reference: install
	$(BIN)/python docs/reference/generate.py

SIDE_BY_SIDE := --numprocesses 2 --dist loadgroup --no-loadscope-reorder --durations 10
PYTEST := $(BIN)/pytest $(SIDE_BY_SIDE)

test: install
	$(PYTEST) -m 'not long and not slow' $(ARGS)

test-slow: install
	$(PYTEST) -m 'slow and not long' $(ARGS)

test-all: install
	$(PYTEST) $(ARGS)

# The tests of installing need the package index, which Podman's own network does not reach.
test-containers: install
	$(BIN)/python -m tests.containers $(SIDE_BY_SIDE) -m 'not long' --ignore tests/integration/test_install.py \
	  tests/containers $(or $(ARGS),tests/integration)

lint: lint-python lint-javascript

lint-python: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-javascript: node_modules/.installed
	npm run --silent lint

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts --loglevel error
	touch $@

format: install
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Pin the newest versions that fit together, from an environment that holds nothing else.
constraints: install
	scratch=$$(mktemp -d) && $(PYTHON) -m venv $$scratch \
	  && $$scratch/bin/pip install --quiet --disable-pip-version-check --editable '.[$(EXTRAS)]' \
	  && $$scratch/bin/pip freeze --exclude-editable > constraints.txt && rm -r $$scratch

# Pin each lower bound, and the rest as it was when the oldest supported Airflow came out.
# The four named here have lower bounds of a later date.
constraints-lowest: install
	$(BIN)/python -m tests.packaging.bounds | $(BIN)/uv pip compile pyproject.toml --all-extras --constraint - \
	  --python-version 3.11 --no-annotate --no-header --exclude-newer 2025-11-15 \
	  $(foreach name,infomap pymetis py-rattler testcontainers,--exclude-newer-package $(name)=2100-01-01) \
	  > constraints-lowest.txt
