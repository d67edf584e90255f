import pytest

from microclust_core.data.errors import InputError
from microclust_core.job.output import Output
from microclust_core.store.reading.custom_query import refuse_reading_output


def refuses(pattern):
    try:
        refuse_reading_output(f"MATCH {pattern} RETURN a.id AS source, b.id AS target", Output())
    except InputError:
        return True
    return False


@pytest.mark.parametrize(
    "pattern",
    [
        "(a)--(b)",
        "(a)<--(b)",
        "(a)-[r]->(b)",
        "(a)-[*2]-(b)",
        "(a)-[r {w: 1}]-(b)",
        "(a)-[r WHERE r.w > 1]-(b)",
        "(a)-[:!OWNS]-(b)",
        "(a)-[:OWNS|%]-(b)",
        "(a)-[:$($type)]-(b)",
        "(a)-->{1,2}(b)",
        "(a)-[:OWNS]-()-/* any */-(b)",
        "(a)-[:OWNS|POLISHED]-(b)",
        "(a)-[:OWNS]-(:`MicroCluster`)",
    ],
)
def test_a_pattern_that_could_match_the_output_is_refused(pattern):
    assert refuses(pattern)


@pytest.mark.parametrize(
    "pattern",
    [
        "(a)-[:OWNS]->(b)",
        "(a)<-[r:OWNS|`is part of`*1..2 {w: [1]}]-(b)",
        "(a)-[r IS OWNS WHERE r.w > 1]-(b)",
        "(a)-[:OWNS]-(b) WHERE a.note <> '(a)--(b) POLISHED' // not (a)--(b)\n",
        "(a)-[:OWNS]-(b) WHERE (a.x) - (b.x) > 1",
    ],
)
def test_a_pattern_that_names_other_types_is_allowed(pattern):
    assert not refuses(pattern)
