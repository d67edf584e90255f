import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.nodes import read_described, read_nodes


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("1", "-20", ""), [1, -20, None]),
        (("1", "2.5"), [1.0, 2.5]),
        (("TRUE", "false"), [True, False]),
        (("1,5", "1.200"), [1.5, 1200.0]),
        (("1.5", "1,200.25"), [1.5, 1200.25]),
    ],
)
def test_properties_get_the_type_of_their_column(saved, cells, values):
    text = "id;x\n" + "".join(f"k{at};{cell}\n" for at, cell in enumerate(cells))
    found = read_nodes(saved(text), "id").properties["x"].to_pylist()
    assert [(value, type(value)) for value in found] == [(value, type(value)) for value in values]


@pytest.mark.parametrize(
    "cells",
    [("007", "1"), ("1234567890123456789", "1"), ("NA", "1"), ("1,2", "3,4"), ("555 123", "1")],
)
def test_properties_stay_text_where_a_type_would_lose_something(saved, cells):
    text = f'id,x,price\na,"{cells[0]}",1.5\nb,"{cells[1]}",2\n'
    assert read_nodes(saved(text), "id").properties["x"].to_pylist() == list(cells)


def test_decimal_commas_in_one_column_explain_the_points_in_another(saved):
    nodes = read_nodes(saved("id;staff;price\na;1.200;1,5\n"), "id")
    assert nodes.properties.to_pylist() == [{"staff": 1200, "price": 1.5}]


def test_bulk_import_headers_declare_the_key_and_the_types(saved):
    text = "zip:string,code:ID(Firm),tags:string[],staff:int,x:IGNORE,:LABEL\n123,007,a;b,5,?,F\n"
    nodes = read_nodes(saved(text), "code")
    assert nodes.keys.to_pylist() == ["007"]
    assert nodes.properties.to_pylist() == [{"zip": "123", "tags": ["a", "b"], "staff": 5}]


def test_graphml_gives_its_nodes_and_their_data(saved):
    text = (
        '<graphml><key id="d" for="node" attr.name="name"><default>?</default></key><graph>'
        '<node id="a"><data key="d">Acme</data></node><node id="b"/></graph></graphml>'
    )
    assert dict(filter(all, zip(*read_described(saved(text), None, "name")[:2], strict=True))) == {
        "a": "Acme",
        "b": "?",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,name\na,x\nb,y\na,z\n", "line 4: the key 'a' is on line 2 too"),
        ("code,name\na,x\n", "no column 'id'. Choose with --key"),
        ("id,staff:int\na,many\n", "'staff:int' is declared as int"),
    ],
)
def test_a_bad_table_of_nodes_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_nodes(saved(text), "id")


def test_points_that_may_mark_thousands_leave_a_property_as_text(saved, caplog):
    def staff(text):
        return read_nodes(saved(text), "id").properties["staff"].to_pylist()

    assert staff("id,staff\na,1.100\nb,950\n") == [1.1, 950]
    assert staff("id;staff;share\na;1.100;0,5\nb;950;1\n") == [1100, 950]
    assert staff("id;staff:float\na;1.100\nb;950\n") == [1.1, 950]
    assert not caplog.text
    assert staff("id;staff\na;1.100\nb;950\n") == ["1.100", "950"]
    assert "'staff:float'" in caplog.text
