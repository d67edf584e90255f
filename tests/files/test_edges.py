import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.edges import read_edges

TRADE = "year,buyer,seller,volume\n2020,a,b,5\n2021,c,d,9\n"


@pytest.mark.parametrize(
    "header",
    [
        "Target,kind,Source",
        "to,kind,from",
        "dst,kind,src",
        "Target ID,kind,Source ID",
        "gene2,kind,gene1",
        "to_firm,kind,from_firm",
        ":END_ID,:TYPE,:START_ID",
    ],
)
def test_usual_names_are_found_in_any_column(edges_in, caplog, header):
    assert edges_in(f"{header}\nb,x,a\nd,x,c\n") == [("a", "b"), ("c", "d")]
    assert not caplog.messages


@pytest.mark.parametrize(("source", "target"), [("seller", "buyer"), ("3", "2"), ("SELLER", "2")])
def test_columns_are_chosen_by_name_or_number(edges_in, source, target):
    assert edges_in(TRADE, source=source, target=target) == [("b", "a"), ("d", "c")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Choose with --source and --target.*'year', 'buyer', 'seller', 'volume'"),
        ({"source": "byer", "target": "seller"}, "no column 'byer'. Choose with --source"),
        ({"source": "2", "target": "buyer"}, "as both ends"),
        ({"source": "2", "target": "3", "min_weight": 1}, "Choose with --weight"),
        ({"source": "2", "target": "3", "weight": "4"}, "Add --min-weight"),
        ({"source": "2", "target": "3", "weight": "4", "min_weight": 10}, "heaviest has 9"),
    ],
)
def test_a_choice_that_is_open_or_wrong_names_its_flag(edges_in, options, message):
    with pytest.raises(InputError, match=message):
        edges_in(TRADE, **options)


def test_a_row_without_a_key_is_never_dropped_silently(edges_in, caplog):
    text = "source,target\n\na,b\nc,\n,d\n"
    with pytest.raises(InputError, match=r"line 4: 'target' has no value.*--skip-incomplete"):
        edges_in(text)
    assert edges_in(text, skip_incomplete=True) == [("a", "b")]
    assert "(2 in all), the first on line 4" in caplog.text


def test_accents_stored_apart_make_the_same_key(edges_in):
    text = "source,target\nCafe\u0301,Café\nカ\u3099,ガ\n"
    assert edges_in(text) == [("Café", "Café"), ("ガ", "ガ")]


def test_keys_that_only_look_alike_stay_apart(edges_in):
    assert edges_in("source,target\nA\xa0B,c\n") == [("A\xa0B", "c")]
    assert edges_in("source,target\nA\xa0B,c\nc,A B\n") == [("A\xa0B", "c"), ("c", "A B")]


def test_ends_in_two_id_spaces_are_reported(edges_in, caplog):
    edges_in(":START_ID(Person),:END_ID(Film)\n1,2\n")
    assert "two id spaces, Person and Film" in caplog.text


def weighted(*weights):
    return "source;target;weight\n" + "".join(f"{at};x;{w}\n" for at, w in enumerate(weights))


@pytest.mark.parametrize(
    "weights",
    [
        ("999.5", "1200.25", "1e3"),
        ("999,5", "1200,25", "1000"),
        ("999.5", "1,200.25", "1,000"),
        ("999,5", "1.200,25", "1.000"),
        ("999,5", "1\xa0200,25", "1 000"),
        ("-.5", "inf", "+1000."),
    ],
)
def test_weights_are_read_in_the_custom_of_their_column(edges_in, weights):
    assert edges_in(weighted(*weights), min_weight=1000) == [("1", "x"), ("2", "x")]


def test_points_that_may_mark_thousands_in_weights_draw_a_warning(edges_in, caplog):
    assert edges_in(weighted("1.25", "950"), min_weight=2) == [("1", "x")]
    assert not caplog.text
    assert edges_in(weighted("1.250", "950"), min_weight=2) == [("1", "x")]
    assert "as decimal points" in caplog.text


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (("1", "1,200"), "line 3: the weight '1,200' is not a plain number"),
        (("1.5", "2,5"), "line 3: the weight '2,5'"),
        (("1", "high"), "line 3: the weight 'high'"),
        (("1", "n/a"), "line 3: 'weight' has no value"),
    ],
)
def test_a_weight_that_is_unclear_is_refused(edges_in, weights, message):
    with pytest.raises(InputError, match=message):
        edges_in(weighted(*weights), min_weight=1)


def test_weights_are_found_in_networkx_attributes(edges_in):
    assert edges_in("a b {'weight': 1}\nb c {'weight': 2.5}\n", min_weight=2) == [("b", "c")]


def test_properties_follow_the_rows_that_are_kept(saved):
    edges = read_edges(saved("source,target,weight,note\na,b,1,x\nb,c,2,\n"), min_weight=2)
    assert edges.properties.to_pylist() == [{"weight": 2, "note": None}]
    assert (len(edges), edges.rows_read) == (1, 2)
