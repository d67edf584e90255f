import gzip
import io
import random
import types

import numpy as np
import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import read_content
from microclust_core.files.opening.line_limit import LineLimit


def test_the_limit_is_exact_wherever_the_blocks_end():
    draw = random.Random(0)
    for _ in range(500):
        data = bytes(draw.choices(b"aaaaa\r\n", k=40))
        limit, size = draw.randint(1, 15), draw.randint(1, 50)
        lines, refused = LineLimit("It", limit), False
        try:
            for start in range(0, len(data), size):
                lines.check(data[start : start + size])
        except InputError:
            refused = True
        assert refused == (max(map(len, data.splitlines())) > limit)


class Endless:
    def __init__(self, byte):
        self.byte, self.given = byte, 0

    def read(self, size):
        self.given += size
        return self.byte * size


@pytest.mark.parametrize(("byte", "limit"), [(b"a", 16 * 10**6), (b"[", 256 * 10**6)])
def test_an_endless_line_is_read_no_further_than_the_limit(monkeypatch, byte, limit):
    stdin = types.SimpleNamespace(buffer=Endless(byte), isatty=lambda: False)
    monkeypatch.setattr("sys.stdin", stdin)
    with pytest.raises(InputError, match=f"line of more than {limit:,} bytes.*--max-line-bytes"):
        read_content("-", 10**12)
    assert stdin.buffer.given < limit + 10**7


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_is_held_to_it_once_unpacked(saved, pack):
    path = saved(pack(text := b"a,b\n" + b"c" * 100 + b"\n"))
    assert read_content(path, 10**6, 100).data == text
    with pytest.raises(InputError, match="starts at byte 4"):
        read_content(path, 10**6, 99)


def test_a_binary_format_has_no_lines(saved):
    np.save(stream := io.BytesIO(), np.zeros(1000))
    assert read_content(saved(stream.getvalue()), 10**6, 100).data == stream.getvalue()
