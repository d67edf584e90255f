import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.records import read_records

BASKETS = [{"tea", "milk", "007"}, {"tea"}, {"jam", "milk"}]
NUMBERED, NAMED = [1, 2, 3], ["a", "b", "c"]
FORMS = {
    "spaces": ("tea milk 007 \ntea\njam milk\n", NUMBERED),
    "commas": ("tea,milk,007\ntea,,\njam, milk\n", NUMBERED),
    "blank rows": ("\ufeff# till 4\r\ntea;milk;007\r\n\r\ntea\r\njam;milk\r\n", NUMBERED),
    "pairs": ("order_id,product\na,tea\nb,tea\na,milk\nc,jam\nc,milk\na,007\n", NAMED),
    "a cell of items": ('id,items\na,"tea,milk,007"\nb,tea\nc,jam;milk\n', NAMED),
    "JSON arrays": ('["tea", "milk", "007"]\n["tea"]\n["jam", "milk"]\n', NUMBERED),
    "JSON objects": (
        '{"id": "a", "topics": ["x"], "words": ["tea", "milk", "007"]}\n'
        '{"id": "b", "topics": [], "words": ["tea"]}\n{"id": "c", "words": ["jam", "milk"]}\n',
        NAMED,
    ),
    "texts": ('id,text\na,"Tea, milk (007)!"\nb,TEA tea\nc,jam & milk\n', NAMED),
}


def sets_in(path, **options):
    return {key: set(items) for key, items in read_records(path, **options).items.items()}


@pytest.mark.parametrize(("text", "keys"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_records(saved, caplog, text, keys):
    assert sets_in(saved(text)) == dict(zip(keys, BASKETS, strict=True))
    assert not caplog.messages


def test_prose_is_split_into_lower_case_words(saved):
    path = saved('"Café prices rose, sharply\n\nЦены на нефть: +5%\n')  # noqa: RUF001
    first, second = sets_in(path, form="text").values()
    assert first == {"café", "prices", "rose", "sharply"}
    assert second == {"цены", "на", "нефть", "5"}


def test_lines_of_two_cells_need_their_form_named(saved):
    path = saved("1 10\n1 11\n2 10\n2 12\n3 10\n3 11\n")
    with pytest.raises(InputError, match="--record-form pairs or --record-form baskets"):
        read_records(path)
    assert sets_in(path, form="pairs") == {"1": {"10", "11"}, "2": {"10", "12"}, "3": {"10", "11"}}
    assert sets_in(path, form="baskets")[6] == {"3", "11"}


def test_columns_can_be_chosen(saved):
    path = saved("day,firm,name,director\nmon,a,Acme,Roe\ntue,a,Acme,Poe\ntue,b,Best,Roe\n")
    records = read_records(path, key="firm", items="director", display="name")
    assert records.items == {"a": ["Roe", "Poe"], "b": ["Roe"]}
    assert records.labels == {"a": "Acme", "b": "Best"}


def test_a_record_without_items_is_kept(saved):
    path = saved('{"id": 1, "items": [5, 6]}\n{"id": 2, "items": []}\n{"id": 3}\n')
    assert sets_in(path) == {"1": {"5", "6"}, "2": set(), "3": set()}


def test_the_rows_of_a_matrix_are_records(saved):
    path = saved("%%MatrixMarket matrix coordinate pattern general\n2 3 3\n1 1\n1 3\n2 3\n")
    assert sets_in(path) == {"1": {"1", "3"}, "2": {"3"}}


def test_tags_taken_for_comments_are_reported(saved, caplog):
    assert len(sets_in(saved("tea milk jam\n#tea #milk\n"))) == 1
    assert "--no-comments" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"id": 1, "items": ["a"]}\n{"id": 1, "items": ["b"]}\n', "line 2: the key '1' is on"),
        ('{"a": ["x"], "b": ["y"]}\n', "Choose with --items"),
        ('{"id": 1, "items": []}\n', "has no items"),
        ("order,item\n1,tea\n2,\n", "line 3: 'item' has no value"),
    ],
)
def test_unclear_records_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_records(saved(text))


def test_lists_of_floats_are_no_sets(tmp_path):
    (path := tmp_path / "vectors.jsonl").write_text('{"id": 1, "embedding": [0.25, 0.5]}\n')
    with pytest.raises(InputError, match="compared as sets"):
        read_records(path)
