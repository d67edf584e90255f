import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import microclust_core as mc
from microclust_core.engine.sharding import sharded_run
from microclust_core.files import parquet_parts
from tests.engine.sharding.inline import ADDRESS, InlineTasks

ONE, OTHER = {"source": [1, 1], "target": [2, 3]}, {"source": [2, 3], "target": [3, 4]}
PAPER = {"threshold": 0.5, "consolidate": False, "max_rounds": 0, "scheduler": ADDRESS}


@pytest.fixture(autouse=True)
def _inline(monkeypatch):
    monkeypatch.setattr(sharded_run, "Tasks", InlineTasks)


def written(folder, *tables, **options):
    for number, table in enumerate(tables):
        pq.write_table(pa.table(table), folder / f"{number}.parquet", **options)
    return folder


def test_nested_folders_empty_files_and_other_column_orders_are_read(tmp_path):
    (tmp_path / "day=2").mkdir()
    (tmp_path / ".0.parquet.crc").write_text("x")
    written(tmp_path / "day=2", dict(reversed(OTHER.items())))
    written(tmp_path, ONE, pa.table(ONE).slice(0, 0))
    result = mc.cluster(tmp_path, **PAPER)
    assert (result.source.edge_count, result.to_sets()) == (4, [{1, 2, 3}])


def test_a_large_file_is_read_in_runs_of_row_groups(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet_parts, "_ROWS_A_PART", 4)
    written(tmp_path, {"u": list(range(10)), "v": list(range(1, 11))}, row_group_size=2)
    assert parquet_parts.parts_in(tmp_path / "0.parquet", lambda _: (0, 1)).sizes == [4, 4, 2]


def test_categories_are_keys_like_any_text(tmp_path):
    pd.DataFrame({"u": list("aab"), "v": list("bcc")}, dtype="category").to_parquet(tmp_path / "e")
    assert mc.cluster(tmp_path, **PAPER).to_sets() == [set("abc")]


def test_a_result_is_written_as_parquet(tmp_path):
    result = mc.cluster(written(tmp_path, ONE, OTHER), **PAPER)
    result.to_parquet(tmp_path / "out")
    for name in ("memberships", "polished_edges"):
        frame = pd.read_parquet(tmp_path / "out" / f"{name}.parquet")
        assert frame.to_dict() == getattr(result, name)().to_dict()


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"source": ["a"], "target": ["b"]}, "text in some parts"),
        ({"source": [1, None], "target": [2, 3]}, r"1.parquet, row 2: 'source' has no value"),
        ({"source": [1.5], "target": [2.5]}, "must be a str or an int"),
        ({"source": pa.array([2**63], pa.uint64()), "target": [1]}, "fit in 64 bits"),
        ({"source": [1], "to": [2]}, "has no column 'target'"),
    ],
)
def test_a_bad_part_is_named(tmp_path, second, message):
    with pytest.raises(mc.InputError, match=message):
        mc.cluster(written(tmp_path, ONE, second), **PAPER)


def test_what_is_no_parquet_is_refused(tmp_path):
    with pytest.raises(mc.InputError, match="holds no files"):
        mc.cluster(tmp_path, **PAPER)
    with pytest.raises(mc.InputError, match="Check the path"):
        mc.cluster(tmp_path / "absent", **PAPER)
    (tmp_path / "edges.csv").write_text("a,b\nb,c\nc,a\n")
    with pytest.raises(mc.InputError, match="is no Parquet file"):
        mc.cluster(tmp_path, **PAPER)


def test_the_command_line_chooses_the_ends(tmp_path, microclust):
    written(tmp_path, {"x": [7, 8, 9], "p": list("aab"), "q": [" b", "c", "c"]})
    flags = "--scheduler", ADDRESS, "--shards", 2, "--source", "p", "--target", 3
    assert "a, b, c" in microclust("cluster", tmp_path, *flags).out


@pytest.mark.parametrize(
    "flags",
    [
        ["--weighted"],
        ["--records"],
        ["--titles"],
        ["--report", "page.html"],
        ["--format", "xlsx"],
        ["--shards", "some"],
    ],
)
def test_the_command_line_refuses_what_shards_cannot_do(tmp_path, microclust, flags):
    run = microclust("cluster", written(tmp_path, ONE), "--scheduler", ADDRESS, *flags)
    assert run.status == 2
    assert flags[0].strip("-") in run.err
    assert "shards" in run.err
