import pytest

from tests.integration.sources.test_kinds import AUTO, KINDS
from tests.integration.support.graphs import write_job
from tests.integration.support.shapes import tagged


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.long
def test_the_dag_publishes_each_kind_of_source(connected, one_neo4j, tmp_path, kind):
    fill, source, expected = KINDS[kind]
    fill(one_neo4j)
    write_job(tmp_path, source=source, **AUTO)

    outcome = connected.run("trial")

    assert (outcome["state"], len(outcome["events"])) == ("success", 1), connected.log
    assert sorted(tagged(one_neo4j)) == expected
