"""Turn text of any encoding into UTF-8.

Statistical detectors are unreliable on a few names among digits and tickers, which is what edge
lists hold. So only three code pages are recognised unasked, each by how its words look.
"""

import codecs
import logging
import re
import struct
from itertools import islice

import pyarrow as pa

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import checked_encoding

_log = logging.getLogger(__name__)

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_SAMPLE = 1000
_CLEAR_SHARE = 0.9
_FOREIGN_WORD = re.compile(rb"[A-Za-z]?[\x80-\xff][\x40-\x7e\x80-\xff]*")
_WESTERN_RUN = re.compile("[\xa0-\xffŒœŠšŽžŸ€™•…\u2013\u2014\u2018\u2019“”„]{1,3}")


def to_utf8(content: Content, encoding: str | None) -> Content:
    """Decode by the byte-order mark, `encoding`, an XML declaration or, last, by looks."""
    origin, data = content
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _declared_encoding(data) or _wide_encoding(data)
    if encoding is None and b"\0" in data:
        raise InputError(
            f"{origin} is not text: line {_line_at(data, data.index(0))} holds a NUL byte. Save "
            "it as CSV or xlsx, or name its encoding, as in --encoding utf-16-le."
        )
    if encoding is None and _is_plain_utf8(data):
        return content
    try:
        text = data.decode(_superset(encoding or "utf-8"))
    except UnicodeDecodeError as error:
        problem = f"{origin} is not {encoding or 'UTF-8'} on line {_line_at(data, error.start)}"
        if encoding or not (guess := _code_page(data)):
            raise InputError(
                f"{problem} (bytes {data[error.start : error.start + 4].hex(' ')}). Mend that "
                "line, or name the file's encoding, as in --encoding "
                f"{'mac-roman, ' * _is_from_a_mac(data)}cp1252, shift-jis or gbk."
            ) from None
        _log.warning("%s, so it was read as %s. If that is wrong, pass --encoding.", problem, guess)
        text = data.decode(_superset(guess))
    if "\ufeff" in (text := text.lstrip("\ufeff")):
        # Files that were joined end to end have a mark where each began.
        text = re.sub("([\r\n])\ufeff+", r"\1", text)
    return Content(origin, text.encode(errors="replace"))


def _is_plain_utf8(data: bytes) -> bool:
    """Valid and without marks. Arrow checks that in place, where Python would make two copies."""
    if data.isascii():
        return True
    ends = pa.py_buffer(struct.pack("=2q", 0, len(data)))
    try:
        pa.LargeStringArray.from_buffers(1, ends, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return codecs.BOM_UTF8[:1] not in data or codecs.BOM_UTF8 not in data


def _line_at(data: bytes, offset: int) -> int:
    unix, mac, windows = (data.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
    return unix + mac - windows + 1


def _superset(encoding: str) -> str:
    """What Windows calls Shift-JIS has more characters than the standard."""
    return "cp932" if codecs.lookup(encoding).name == "shift_jis" else encoding


def _declared_encoding(data: bytes) -> str | None:
    declared = _XML_DECLARATION.match(data)
    return checked_encoding(declared[1].decode()) if declared else None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows itself by a NUL beside each ASCII character."""
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _code_page(data: bytes) -> str | None:
    words = [match[0] for match in islice(_FOREIGN_WORD.finditer(data), _SAMPLE)]
    pages = [("Shift-JIS", _is_japanese), ("Windows-1252", _is_western)]
    for name, reads_well in [("mac-roman", _is_mac_roman)] * _is_from_a_mac(data) + pages:
        if sum(map(reads_well, words)) >= _CLEAR_SHARE * len(words) and _decodes(data, name):
            return name
    return None


def _is_from_a_mac(data: bytes) -> bool:
    """Excel for Mac ended its lines with a bare carriage return, and wrote Mac Roman."""
    return data.count(b"\r") > 2 * data.count(b"\n")


def _is_mac_roman(word: bytes) -> bool:
    """Short runs of small accented letters, or of punctuation. Windows has those elsewhere."""
    runs = re.findall(rb"[\x80-\xff]+", word)
    return all(
        re.fullmatch(rb"[\x80-\x9f\xa7\xbe\xbf\xca\xd0-\xd5]{1,3}", run) for run in runs
    ) and not _is_japanese(word)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(_superset(encoding))
    except UnicodeDecodeError:
        return False
    return True


def _is_japanese(word: bytes) -> bool:
    """Mostly kana and everyday kanji, and not just one of them among Latin letters."""
    characters = re.findall(rb"[\x81-\x9f\xe0-\xfc].|[\x80-\xff]", word, re.DOTALL)
    everyday = sum(len(pair) == 2 and pair[0] <= 0x98 for pair in characters)
    lone = len(characters) == 1 and len(word) > 2
    return not lone and everyday >= len(characters) / 2


def _is_western(word: bytes) -> bool:
    """Short runs of accents and punctuation, which are no UTF-8 character either."""
    runs = re.findall(rb"[\x80-\xff]+", word)
    return all(
        _WESTERN_RUN.fullmatch(run.decode("cp1252", "replace")) and not _decodes(run, "utf-8")
        for run in runs
    )
