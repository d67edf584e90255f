# The job of the DAG company_clusters, unless MICROCLUST_JOB names another file.
name: companies
source:
  label: Company
  key: ticker
  display: name
  describe: [sector, industry]
  relationships: [SHARES_DIRECTOR]
clustering:
  levels: auto
output:
  near_type: NEAR_CLUSTER
  node_property: peerGroup
