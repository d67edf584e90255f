import pytest

from microclust_core.data.errors import InputError

WESTERN = [("Müller AG", "Café Noir"), ("Société Générale", "L\u2019Oréal")]
JAPANESE = [("トヨタ自動車", "日産自動車"), ("ソニー", "表示㈱")]
RUSSIAN = [("Газпром", "Лукойл"), ("Сбербанк", "Газпром")]


def text_of(rows):
    return "".join(f"{source},{target}\r\n" for source, target in [("source", "target"), *rows])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_recognised_with_or_without_a_mark(edges_in, caplog, encoding):
    assert edges_in(text_of(WESTERN).encode(encoding)) == WESTERN
    assert not caplog.messages


@pytest.mark.parametrize(
    ("rows", "encoding", "name"),
    [(WESTERN, "cp1252", "Windows-1252"), (JAPANESE, "cp932", "Shift-JIS")],
)
def test_a_usual_code_page_is_recognised_and_named(edges_in, caplog, rows, encoding, name):
    assert edges_in(text_of(rows).encode(encoding)) == rows
    assert f"read as {name}. If that is wrong, pass --encoding" in caplog.text


def test_another_code_page_is_not_guessed(edges_in):
    data = text_of(RUSSIAN).encode("cp1251")
    with pytest.raises(InputError, match=r"not UTF-8 on line 2.*--encoding"):
        edges_in(data)
    assert edges_in(data, encoding="cp1251") == RUSSIAN


def test_one_bad_byte_does_not_turn_utf8_into_a_code_page(edges_in):
    with pytest.raises(InputError, match="line 4"):
        edges_in(text_of(WESTERN).encode() + b"caf\xe9,b\n")


def test_binary_data_is_refused(edges_in):
    with pytest.raises(InputError, match="is not text"):
        edges_in(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")


def test_an_unknown_encoding_is_refused(edges_in):
    with pytest.raises(InputError, match="Unknown encoding 'klingon'"):
        edges_in("a,b\n", encoding="klingon")
