import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from microclust_core.data.errors import InputError
from microclust_core.files.formats import delimited

TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]
AS_SAVED = {
    "clean": "source,target\na,b\nb,c\nc,a\n",
    "no last line end": "source,target\na,b\nb,c\nc,a",
    "tabs": "source\ttarget\na\tb\nb\tc\nc\ta\n",
    "semicolons": "source;target;weight\na;b;1,5\nb;c;2\nc;a;0,5\n",
    "bars": "source|target\na|b\nb|c\nc|a\n",
    "Excel's hint": "sep=;\nsource;target\na;b\nb;c\nc;a\n",
    "CRLF": "source,target\r\na,b\r\nb,c\r\nc,a\r\n",
    "CR": "source,target\ra,b\rb,c\rc,a\r",
    "two byte-order marks": "\ufeff\ufeffsource,target\na,b\nb,c\nc,a\n",
    "blank rows": "\nsource,target\n\na,b\n,\n  \nb,c\nc,a\n\n",
    "empty columns": ",source,target,,\n,a,b,,\n,b,c,,\n,c,a,,\n",
    "no header": "a,b\nb,c\nc,a\n",
    "spaces around cells": " source , target \n a , b\nb ,c \nc,\xa0a\n",
    "quotes": '"source","target"\n"a","b"\n"b", "c"\n"c","a"\n',
    "short rows": "source,target,note\na,b\nb,c,new\nc,a\n",
    "line break in a note": 'source,target,note\na,b,"one\n# two"\nb,c,\nc,a,\n',
    "whitespace": "a b\nb   c\n  c\ta\n",
    "SNAP": "# Nodes: 3, edges: 3\n# FromNodeId\tToNodeId\na\tb\nb\tc\nc\ta\n",
    "KONECT": "% sym unweighted\n% 3 3 3\na b\nb c\n% late\nc a\n",
    "NetworkX": "a b {}\nb c {'weight': 2, 'kind': 'x'}\nc a {}\n",
    "pandas index": ",source,target\n0,a,b\n1,b,c\n2,c,a\n",
}


@pytest.mark.parametrize("text", AS_SAVED.values(), ids=AS_SAVED)
def test_a_file_as_saved_reads_like_a_clean_one(edges_in, caplog, text):
    assert edges_in(text) == TRIANGLE
    assert not caplog.messages


@pytest.mark.parametrize(
    "title", ["Trade report", "Trade, 2024\n", "Report,\nPrinted:,today", "Links from A to B"]
)
@pytest.mark.parametrize("form", ["clean", "no header", "tabs"])
def test_a_title_is_skipped_with_a_warning(edges_in, caplog, title, form):
    if (title, form) == ("Trade, 2024\n", "no header"):
        title = "Trade of 2024\n"  # With a comma it would be an edge.
    assert edges_in(f"{title}\n{AS_SAVED[form]}") == TRIANGLE
    assert "--skip-lines" in caplog.text


def test_skip_lines_is_taken_at_its_word(edges_in):
    assert edges_in("x,y\na,b\nb,c\nc,a\n", skip_lines=1) == TRIANGLE


def test_quotes_protect_delimiters_and_quotes(edges_in):
    text = 'source,target\n"Acme, Inc.", "The ""B"" Co; Ltd"\n5" Nails,b\n'
    assert edges_in(text) == [("Acme, Inc.", 'The "B" Co; Ltd'), ('5" Nails', "b")]


def test_commas_in_names_do_not_outvote_semicolons(edges_in):
    assert edges_in("Ito, K;Roe, J\nRoe, J;Poe, E\n")[0] == ("Ito, K", "Roe, J")


def test_a_key_may_start_with_a_comment_mark(edges_in):
    text = "source,target\n#tag,b\n%x,#tag\n"
    assert edges_in(text) == [("#tag", "b"), ("%x", "#tag")]


def test_a_doubtful_comment_is_reported_and_a_flag_settles_it(edges_in, caplog):
    assert edges_in("a b\n#b c\nc a\n") == [("a", "b"), ("c", "a")]
    assert "line 2" in caplog.text
    assert "--no-comments" in caplog.text
    assert ("#b", "c") in edges_in("a b\n#b c\nc a\n", comments=False)


def test_a_header_repeated_by_joining_files_is_no_edge(edges_in, caplog):
    assert edges_in("\ufeffsource,target\na,b\n\ufeffsource,target\nb,c\nc,a\n") == TRIANGLE
    assert "repeats of the header, from line 3" in caplog.text


@pytest.mark.parametrize(("first", "is_header"), [("firm,partner", True), ("KO,PEP", False)])
def test_a_doubtful_header_is_reported_and_a_flag_settles_it(edges_in, caplog, first, is_header):
    text = first + "\nAA,BB\nBB,CC\nCC,DD\nDD,EE\nEE,AA\n"
    assert len(edges_in(text)) == 6 - is_header
    assert "--header or --no-header" in caplog.text
    caplog.clear()
    assert [len(edges_in(text, header=header)) for header in (True, False)] == [5, 6]
    assert not caplog.messages


@pytest.mark.parametrize("first", ["a,b,", "a,b,NA", "a,c,unknown"])
def test_a_first_row_without_its_weight_is_no_header(edges_in, first):
    assert len(edges_in(first + "\nc,d,1\nd,e,2\n")) == 3


def test_words_above_numbers_are_a_header(edges_in, caplog):
    assert edges_in("paper,cites\n1,2\n2,3\n") == [("1", "2"), ("2", "3")]
    assert not caplog.messages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b;c\nb,c;d\n", "split at ';' or at ','.*--delimiter"),
        ("source,target\na,b\nAcme, Inc.,c\n", "line 3: there are 3 cells.*quotes"),
        ('source,target\na,b\n"b,c\nc,a\n', "line 3: a quote is opened"),
        ('source,target\n"a,b\nb,c\n"c",a\n', "line 2: a quote is opened"),
        ("a\nb\nc\n", "one column.*--delimiter"),
        ("source,target\n", "has no edges"),
        ("# only\n# comments\n", "no rows but"),
        (" \n", "is empty"),
    ],
)
def test_what_cannot_be_read_is_refused_with_cause_and_remedy(edges_in, text, message):
    with pytest.raises(InputError, match=message):
        edges_in(text)


def test_a_given_delimiter_settles_a_tie(edges_in):
    assert edges_in("a,b;c\nc;a,b\n", delimiter=";") == [("a,b", "c"), ("c", "a,b")]


_reusing_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
_keys = st.text("ab07é ,;\t\"'#\n", min_size=1, max_size=5).map(str.strip).filter(bool)


@_reusing_fixtures
@given(st.lists(st.tuples(_keys, _keys), min_size=1, max_size=6), st.sampled_from(",;\t"))
def test_whatever_a_csv_writer_wrote_is_read_back(edges_in, rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("source", "target"), *rows])
    assert edges_in(text.getvalue(), comments=False) == rows


@settings(_reusing_fixtures, max_examples=200)
@given(
    st.lists(st.tuples(*[st.text('ab "#', max_size=4)] * 2), min_size=1, max_size=3),
    st.sampled_from(",\t "),
)
def test_the_fast_parser_agrees_with_the_forgiving_one(edges_in, rows, delimiter):
    text = "\n".join(map(delimiter.join, [("source", "target"), *rows]))

    def outcome():
        try:
            return edges_in(text, delimiter=delimiter, skip_incomplete=True)
        except InputError as error:
            return str(error)

    fast = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_parse_regular", lambda *_: None)
        assert fast == outcome()


def test_a_clean_file_takes_the_fast_parser(edges_in, monkeypatch):
    monkeypatch.delattr("microclust_core.files.sniffing.grid.gather_cells")
    text = '# note\nsource,target\r\n"Acme, Inc.","The ""B"" Co"\r\n\r\n Café ,b\r\n'
    assert edges_in(text) == [("Acme, Inc.", 'The "B" Co'), ("Café", "b")]
