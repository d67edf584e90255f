# The made-up trade network of `microclust demo`.
name: companies
source:
  label: Company
  key: ticker
  display: name
  describe: [sector, region]
  relationships: [TRADES_WITH]
clustering:
  levels: auto
output:
  near_type: NEAR_CLUSTER
  node_property: peerGroup
