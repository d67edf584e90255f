PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

# The tests start many processes, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-all lint lint-python lint-javascript format constraints

install: .venv/.installed

# Most modules are never imported, so compiling them all is a waste.
define pip_install
test -x $(BIN)/pip || $(PYTHON) -m venv .venv
$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt --editable '.[$(1)]'
touch $@
endef

.venv/.installed: pyproject.toml constraints.txt
	$(call pip_install,$(EXTRAS))
	touch .venv/.demo

# Every extra that pyproject.toml declares.
EXTRAS = $(shell $(PYTHON) -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies'], sep=',')")

# The demo needs none of the tools and no Airflow. A later `make install` adds those.
.venv/.demo: pyproject.toml constraints.txt
	$(call pip_install,server)

demo: .venv/.demo
	$(BIN)/microclust demo $(ARGS)

PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup --durations 10

test: install
	$(PYTEST) -m 'not long' $(ARGS)

test-all: install
	$(PYTEST) $(ARGS)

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
