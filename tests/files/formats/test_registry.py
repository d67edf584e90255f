import gzip
import io
import json

import networkx as nx
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from microclust_core.data.errors import InputError

LONG = 9223372036854775807
NAMES = ("source", "target", "weight")
ROWS = [("007", "7", 2), ("NA", "NAN", 1), ("NAN", "INF", 3), (str(LONG), "TRUE", 2)]


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [NAMES, *rows])


def as_bulk_import(rows):
    lines = (f"TRADES,{target},{weight},{source}\n" for source, target, weight in rows)
    return ":TYPE,:END_ID(Firm),weight:int,:START_ID(Firm)\n" + "".join(lines)


def as_json_lines(rows):
    return "".join(json.dumps(dict(zip(NAMES, row, strict=False))) + "\n" for row in rows)


def as_json_array(rows):
    return json.dumps(rows, indent=1)


def as_parquet(rows):
    stream = io.BytesIO()
    pq.write_table(pa.table(dict(zip(NAMES, zip(*rows, strict=True), strict=False))), stream)
    return stream.getvalue()


def as_gzipped_parquet(rows):
    return gzip.compress(as_parquet(rows))


def as_graphml(rows):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(rows)
    return "\n".join(nx.generate_graphml(graph))


def workbook(edit=None, **sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(stream)
    return stream.getvalue()


def as_xlsx(rows):
    return workbook(edges=[NAMES, *rows])


TYPED = [as_json_lines, as_json_array, as_parquet]


@pytest.mark.parametrize(
    "write", [as_csv, as_bulk_import, as_gzipped_parquet, as_graphml, as_xlsx, *TYPED]
)
def test_every_format_is_told_by_its_content_and_keeps_keys_as_typed(edges_in, caplog, write):
    assert edges_in(write(ROWS)) == [row[:2] for row in ROWS]
    assert edges_in(write(ROWS), min_weight=2) == [row[:2] for row in ROWS if row[2] >= 2]
    assert not caplog.messages


@pytest.mark.parametrize("write", TYPED)
def test_integers_keep_every_digit(edges_in, write):
    assert edges_in(write([(LONG, LONG - 1)])) == [(str(LONG), str(LONG - 1))]


def test_json_keys_may_be_of_any_length_and_mixed(edges_in):
    text = as_json_lines([(10**30, "2024-01-01"), (1, 2)])
    assert edges_in(text) == [(str(10**30), "2024-01-01"), ("1", "2")]


def test_whole_floats_are_the_integers_that_pandas_widened(edges_in):
    data = as_parquet([(1.0, 2), (float("nan"), 3)])
    assert edges_in(data, skip_incomplete=True) == [("1", "2")]


def test_parquet_is_held_to_the_size_limit_once_unpacked(edges_in):
    data = as_parquet([("a" * 1000, "b")] * 2000)
    assert len(data) < 100_000
    with pytest.raises(InputError, match="--max-bytes"):
        edges_in(data, max_bytes=100_000)


def test_a_sheet_is_read_as_it_shows(edges_in):
    def pad(sheet):
        sheet["A4"].number_format = "000"

    data = workbook(pad, edges=[["Report"], [], NAMES[:2], [7, 7.0], [True, " a "]])
    assert edges_in(data) == [("007", "7"), ("TRUE", "a")]


def test_an_id_that_excel_rounded_is_reported(edges_in, caplog):
    edges_in(as_xlsx([(1234567890123456789.0, "b", 1)]))
    assert "long id that was rounded" in caplog.text


def test_the_sheet_with_edges_is_found_or_asked_for(edges_in):
    edges = [NAMES, ("a", "b", 1)]
    assert edges_in(workbook(notes=[["Read me"]], edges=edges)) == [("a", "b")]
    two = workbook(old=edges, new=[NAMES, ("c", "d", 1)])
    with pytest.raises(InputError, match="--sheet from: 'old', 'new'"):
        edges_in(two)
    assert edges_in(two, sheet="new") == [("c", "d")]


MATRIX = "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 0.5\n3 2 4\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_matrix_market_keeps_the_numbers_in_the_file(edges_in, end):
    assert edges_in(MATRIX.replace("\n", end)) == [("2", "1"), ("3", "2")]
    assert edges_in(MATRIX.replace("\n", end), min_weight=1) == [("3", "2")]


def test_graphml_is_read_in_its_declared_encoding(edges_in):
    text = '<?xml version="1.0" encoding="KOI8-R"?>' + as_graphml([("a", "b", 1)])
    assert edges_in(text.replace('"a"', '"Яр"').encode("koi8-r")) == [("Яр", "b")]


BROKEN = {
    "not a readable Parquet": as_parquet(ROWS)[:-20],
    "not a readable GraphML": as_graphml(ROWS)[:-20],
    "XML entities": '<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>',
    "root <svg>": '<?xml version="1.0"?><svg/>',
    "line 2: not valid JSON": '{"source": 1, "target": 2}\n{"source": 1,\n',
    "for a list of items a row, pass --records": as_json_lines([("a", ["b", "c"])]),
    "not a readable Matrix Market": MATRIX.replace("3 3 2", "3 3 5"),
    "too short for the": MATRIX.replace("3 3 2", "3 3 50000000000"),
    "no adjacency matrix": MATRIX.replace("symmetric", "general").replace("3 3 2", "3 4 2"),
    "Save it as xlsx or CSV": b"\xd0\xcf\x11\xe0 and so on",
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_refused_with_its_cause(edges_in, message):
    with pytest.raises(InputError, match=message):
        edges_in(BROKEN[message])
