# The made-up trade network of `microclust demo`.
name: companies
source:
  label: Company
  key: ticker
  display: name
  relationships: [TRADES_WITH]
