import pytest

from microclust_core.data.errors import InputError
from microclust_core.job.job import parse_job
from microclust_core.job.paths import parse_path
from microclust_core.store.statements.syntax import Parameters
from microclust_core.store.statements.walks import reached


def source_with(**keys):
    return parse_job({"name": "j", "source": {"label": "Company", "key": "id", **keys}}).source


@pytest.mark.parametrize(
    ("path", "steps"),
    [
        ("-[:A]->(:X)", [(("A",), "out", ("X",))]),
        ("(c:Company) <-[r:A|B]- (x:X|Y)", [(("A", "B"), "in", ("X", "Y"))]),
        ("-[:A|:B]-()", [(("A", "B"), "both", ())]),
        ("-[:`has ``it`]->(:`A|B`)", [(("has `it",), "out", ("A|B",))]),
        ("-[:A*2]->(:X)", [(("A",), "out", ()), (("A",), "out", ("X",))]),
        ("-[:A*1..1]->(:Größe)", [(("A",), "out", ("Größe",))]),
    ],
)
def test_a_path_is_read_as_steps(path, steps):
    assert [step[:3] for step in parse_path(path, {})] == steps


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ({"path": "-[:A*]->(:X)"}, "one fixed length"),
        ({"path": "-[:A*1..]->(:X)"}, "one fixed length"),
        ({"path": "-[:A*1..3]->(:X)"}, "one fixed length"),
        ({"path": "-[:A]->+(:X)"}, "one fixed length"),
        ({"path": "-[:A]->{1,}(:X)"}, "one fixed length"),
        ({"path": "-->(:X)"}, "without a type"),
        ({"path": "<-[:A]->(:X)"}, "two arrowheads"),
        ({"path": "-[:A]->(:X {a: 1})"}, "conditions under where"),
        ({"path": "-[:A]->(:X) DETACH DELETE n"}, "cannot be read from 'DETACH"),
        ({"path": "-[x:A]->(x:X)"}, "'x' twice"),
        ({"path": "-[:A]->(round:X)", "where": {"rund.date": {"min": 1}}}, "Did you mean 'round'"),
        ({"path": "-[:A]->(:X)", "relationships": "A"}, "exactly one of"),
        ({"path": "-[:A]->(:X)", "weight": "w"}, "takes no weight"),
        ({"path": "-[:A]->(:X)", "supporting": True}, "not supporting"),
        ({"path": "-[:A]->(:X)", "importance": -1}, "importance"),
        ({"paht": "-[:A]->(:X)"}, "Did you mean 'path'"),
    ],
)
def test_a_bad_signal_is_refused_with_its_remedy(signal, message):
    with pytest.raises(InputError, match=message):
        source_with(signals={"one": signal})


def test_names_are_quoted_and_values_are_parameters():
    signal = {"path": "-[:`A``) DELETE`]->(x:X)", "where": {"x.na`me": {"equals": "O'Neil"}}}
    ((walk,),), parameters = source_with(signals={"one": signal}).walks.values(), Parameters()
    statement = reached("n", walk, parameters)
    assert "`A``) DELETE`" in statement
    assert "`na``me`" in statement
    assert "Neil" not in statement
    assert "Neil" in str(parameters)


@pytest.mark.parametrize(
    ("path", "lengths"),
    [
        ("<-[:SITS_ON]-(:Person)", [1]),
        ("<-[:SITS_ON]-(:Person)-[:SITS_ON]->(:Company)", [1]),
        ("-[:SENT]->(:Payment)-[:TO]->(:Company)", [1, 1]),
    ],
)
def test_no_path_is_followed_from_one_source_node_to_another(path, lengths):
    walks = source_with(signals={"one": {"path": path}}).walks["one"]
    assert [len(each.steps) for each in walks] == lengths


def test_a_source_has_signals_or_the_keys_of_one():
    with pytest.raises(InputError, match="relationships beside signals"):
        source_with(relationships="A", signals={"one": {"property": "phone"}})
