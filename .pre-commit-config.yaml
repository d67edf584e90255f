# The tools are those of `make install`, so a commit is checked by the same versions as in CI.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(microclust_core|plugins)/.*\.py$
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: .venv/bin/lint-imports
        language: system
        files: ^(microclust_core|plugins)/.*\.py$
        pass_filenames: false
      - id: javascript
        name: eslint and tsc
        entry: make lint-javascript
        language: system
        files: \.(js|ts)$
        pass_filenames: false
