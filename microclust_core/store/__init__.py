"""Neo4j: read a source, publish a plan, query the result, and run a server to try it on."""
