# For Zensical, the successor of Material for MkDocs. `make docs` builds the site.
site_name: microclust
site_description: Small overlapping clusters in a Neo4j graph, refreshed every night from Airflow
use_directory_urls: false  # The site also opens from a folder, with no server.
exclude_docs: |
  *.py
  __pycache__/

theme:
  font: false  # Otherwise every page would load fonts from Google.
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [site.css]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true}}]

nav:
  - index.md
  - tutorial.md
  - Getting data in:
      - guides/neo4j.md
      - guides/sources.md
      - guides/signals.md
      - guides/weights.md
      - guides/two-sides.md
      - guides/vectors.md
      - guides/tenants.md
      - guides/files.md
      - guides/python.md
  - Using the result:
      - guides/queries.md
      - guides/explorer.md
      - guides/titles.md
      - guides/places.md
      - guides/answers.md
      - guides/decisions.md
      - guides/time.md
      - guides/judging.md
  - Operating it:
      - guides/airflow.md
      - guides/deploying.md
      - guides/production.md
      - guides/scale-out.md
  - Reference:
      - reference/commands.md
      - reference/job-keys.md
      - reference/queries.md
      - reference/python.md
      - reference/airflow.md
      - reference/graph-model.md
      - reference/publishing.md
      - reference/file-formats.md
      - glossary.md
  - The method:
      - method/clusters.md
      - method/inputs.md
      - method/answers.md
      - benchmarks.md
      - paper-tables.md
      - architecture.md
