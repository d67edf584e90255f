// How much the whole database has under a job's names. Neo4j keeps these counts, so nothing is read.
CALL () { MATCH (:`MicroCluster`) RETURN count(*) AS clusters }
CALL () { MATCH ()-[:`IN_CLUSTER`]->() RETURN count(*) AS memberships }/*if groups:
CALL () { MATCH (:MicroClusterGroup) RETURN count(*) AS groups }
CALL () { MATCH ()-[:PART_OF]->(:MicroClusterGroup) RETURN count(*) AS parts }*/
RETURN *
