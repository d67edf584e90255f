"""The bytes of a file or of standard input, unpacked and within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from microclust_core.data.errors import InputError
from microclust_core.files.opening.layout import DEFAULT_LINE_BYTES
from microclust_core.files.opening.line_limit import LineLimit

_BLOCK_BYTES = 1 << 22
_SUSPICIOUS_RATIO = 20
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Content(NamedTuple):
    origin: str
    """What messages call the input."""
    data: bytes


class _Limits(NamedTuple):
    total: int
    line: int | None


def read_content(path: str | Path, max_bytes: int, max_line_bytes: int | None = None) -> Content:
    """Read `path`, or standard input if it is ``-``. Compression is known by its first bytes."""
    origin = "Standard input" if path == "-" else str(path)
    limits = _Limits(max_bytes, max_line_bytes)
    try:
        data = _read_stored(origin, path, limits)
    except OSError as error:
        raise InputError(f"Cannot read {origin}: {error.strerror}. Check the path.") from None
    try:
        return Content(origin, _unpack(origin, data, limits))
    except _DAMAGE as error:
        raise damaged(origin, "archive", error) from None


def check_size(origin: str, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(
            f"{origin} holds more than the limit of {max_bytes:,} bytes, once unpacked. "
            "If the machine has the memory for it, raise --max-bytes."
        )


def damaged(origin: str, kind: str, reason: object) -> InputError:
    return InputError(
        f"{origin} is not a readable {kind}: {str(reason).strip().rstrip('.')}. "
        "If it is damaged or cut short, export it again."
    )


def arrow_reader(data: bytes | memoryview) -> pa.BufferReader:
    """A reader over a copy that Arrow owns.

    Arrow's threads can outlive a read, above all one that failed. If they let go of memory of
    Python's while it exits, the process aborts.
    """
    copy = pa.allocate_buffer(len(data))
    pa.FixedSizeBufferWriter(copy).write(data)
    return pa.BufferReader(copy)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def _read_stored(origin: str, path: str | Path, limits: _Limits) -> bytes:
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Give a file in place of '-'.")
        return b"".join(_blocks(origin, sys.stdin.buffer, limits))
    path = Path(path)
    with path.open("rb") as stream:
        if not path.is_file():
            return b"".join(_blocks(origin, stream, limits))
        check_size(origin, size := path.stat().st_size, limits.total)
        if size > (limits.line or DEFAULT_LINE_BYTES):
            # A pass that keeps nothing is quicker than joining its blocks.
            for _ in _blocks(origin, stream, limits):
                pass
            stream.seek(0)
        return stream.read()


def _blocks(origin: str, stream: Any, limits: _Limits) -> Iterator[bytes]:
    size, lines = 0, LineLimit(origin, limits.line)
    while block := stream.read(_BLOCK_BYTES):
        size += len(block)
        check_size(origin, size, limits.total)
        lines.check(block)
        yield block


def _unpack(origin: str, data: bytes, limits: _Limits) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(origin, sum(entry.file_size for entry in archive.filelist), limits.total)
        if is_workbook(data):
            return data
    opener = next((o for magic, o in _OPENERS.items() if re.match(magic, data)), None)
    if opener is None:
        return data

    def blocks() -> Iterator[bytes]:
        with opener(io.BytesIO(data)) as stream:
            yield from _blocks(origin, stream, limits)

    kept = []
    for block in (unpacking := blocks()):
        kept.append(block)
        if (len(kept) - 1) * _BLOCK_BYTES > _SUSPICIOUS_RATIO * len(data):
            # Measure the rest without keeping it, so that a refusal costs no memory.
            kept.clear()
            for _ in unpacking:
                pass
            return b"".join(blocks())
    return b"".join(kept)


@contextmanager
def _open_zip(stream: io.BytesIO) -> Iterator[Any]:
    with zipfile.ZipFile(stream) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) != 1:
            raise InputError(
                f"The zip archive holds {len(names)} files. Unpack it and give one of them, "
                "or, if it is a spreadsheet, save it as xlsx or CSV."
            )
        with archive.open(names[0]) as member:
            yield member


_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda stream: pa.input_stream(stream, compression="zstd"),
    rb"PK\x03\x04": _open_zip,
}
