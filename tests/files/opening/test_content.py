import bz2
import gzip
import io
import lzma
import tracemalloc
import zipfile

import pyarrow as pa
import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import arrow_reader, read_content

TEXT = b"source,target\n" + b"a,b\n" * 1000


def zipped(*members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, member in enumerate(members):
            archive.writestr(f"{number}.csv", member)
    return stream.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


each_packing = pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zstd, zipped], ids=lambda f: f.__module__
)


@each_packing
def test_packed_input_is_held_to_the_limit_once_unpacked(saved, pack):
    path = saved(pack(TEXT))
    assert read_content(path, len(TEXT)).data == TEXT
    with pytest.raises(InputError, match="--max-bytes"):
        read_content(path, len(TEXT) - 1)


@each_packing
def test_an_archive_that_was_cut_short_is_refused(saved, pack):
    with pytest.raises(InputError, match="not a readable archive"):
        read_content(saved(pack(TEXT)[:-9]), 10**6)


def test_a_bomb_is_refused_without_being_held_in_memory(saved):
    path = saved(gzip.compress(b"\n" * 10**7) * 30)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 200,000,000 bytes"):
            read_content(path, 2 * 10**8)
        assert tracemalloc.get_traced_memory()[1] < 5 * 10**7
    finally:
        tracemalloc.stop()


def test_well_packed_input_within_the_limit_is_read_whole(saved):
    assert read_content(saved(gzip.compress(TEXT * 4000, 1)), 10**8).data == TEXT * 4000


def test_a_large_file_is_refused_by_its_size(saved):
    path = saved("")
    with path.open("wb") as stream:
        stream.truncate(10**11)
    with pytest.raises(InputError, match="--max-bytes"):
        read_content(path, 10**9)


def test_standard_input_is_unpacked_and_limited(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT))))
    assert read_content("-", 10**6) == ("Standard input", TEXT)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT)))
    with pytest.raises(InputError, match="--max-bytes"):
        read_content("-", 100)


def test_an_archive_of_several_files_is_refused(saved):
    with pytest.raises(InputError, match="holds 2 files"):
        read_content(saved(zipped(TEXT, TEXT)), 10**6)


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_a_path_that_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"Cannot read .* Check the path"):
        read_content(tmp_path / name, 10**6)


def test_arrow_is_given_no_memory_that_python_owns():
    data = bytearray(TEXT)
    reader = arrow_reader(memoryview(data))
    data.clear()  # Python refuses this while anyone holds the memory.
    assert reader.read() == TEXT
