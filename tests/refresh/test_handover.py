from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

from microclust_core.data.errors import StaleError
from microclust_core.data.runs.batch import Batch, Failure
from microclust_core.data.runs.run import begin_run
from microclust_core.refresh import handover, steps
from microclust_core.refresh.planning.wanted import wanted_of
from tests.integration.support.graphs import job_of
from tests.integration.support.places import departments, due, placing_job
from tests.refresh.results import clustered, extract_of, spelt


def plain(value):
    """As nested lists, which NumPy can compare."""
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if is_dataclass(value):
        return [plain(getattr(value, each.name)) for each in fields(value)]
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


@pytest.mark.parametrize("groups", [("abcd", "cd株"), ([1, 2, 2**63 - 1],), ()])
def test_an_extract_and_a_result_come_back_as_they_were(tmp_path, groups):
    extract = extract_of(*groups, previous=clustered("abc").run)
    result = steps.cluster(job_of(), extract)

    handover.save_extract(extract, tmp_path)
    handover.save_result(steps.cluster(job_of(), handover.load_extract(tmp_path)), tmp_path)

    np.testing.assert_equal(plain(handover.load_extract(tmp_path)), plain(extract))
    np.testing.assert_equal(plain(handover.load_result(tmp_path).only)[1:], plain(result.only)[1:])


def test_a_step_that_is_cut_off_leaves_the_earlier_files_whole(tmp_path):
    first, second = (steps.cluster(job_of(), extract_of(group)) for group in ("abc", "wxyz"))
    handover.save_result(first, tmp_path)
    summary = (tmp_path / "result.json").read_bytes()
    handover.save_result(second, tmp_path)
    (tmp_path / "result.json").write_bytes(summary)

    loaded = handover.load_result(tmp_path)

    assert (loaded.run, loaded.only.result.keys.tolist()) == (first.run, list("abc"))


@pytest.mark.parametrize("kept", [slice(None), slice(0)])
def test_partitions_with_any_keys_and_failures_come_back_too(tmp_path, kept):
    job, run = job_of(source={"partition_by": "tenant"}), begin_run("companies")
    parts = [
        replace(extract_of(*groups).only, run=replace(run, partition=name))
        for name, groups in {7: [[1, 2, 3]], "7": ["123", "345"], "none": [], "": ["xy"]}.items()
    ]
    failure = Failure(replace(run, partition=0, status="failed", reason="Why."), "InputError")
    extract = Batch(run, parts[kept], [failure])
    result = steps.cluster(job, extract)

    handover.save_extract(extract, tmp_path)
    handover.save_result(result, tmp_path)

    np.testing.assert_equal(plain(handover.load_extract(tmp_path)), plain(extract))
    np.testing.assert_equal(plain(handover.load_result(tmp_path)), plain(result))


@pytest.mark.parametrize(
    ("source", "extras"),
    [
        ({"weight": "w", "direction": "out"}, {"weights": np.full(20, 2.5)}),
        ({"relationships": None, "vectors": {"property": "v"}}, {"vectors": np.ones((5, 3))}),
        (
            {"relationships": None, "records": {"property": "p", "two_sided": True}},
            {"is_item": np.array([False, False, False, True, True])},
        ),
    ],
)
def test_weights_vectors_and_sides_come_back_beside_an_empty_partition(tmp_path, source, extras):
    job = job_of(source=source | {"partition_by": "tenant"}, clustering={})
    groups = [a + b for a in "abc" for b in "xy"] if "is_item" in extras else ["abcde"]
    full = replace(extract_of(*groups).only, **extras)
    parts = [
        replace(part, run=replace(full.run, partition=at))
        for at, part in enumerate([extract_of().only, full, extract_of().only])
    ]
    handover.save_extract(extract := Batch(full.run, parts), tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)

    results = steps.cluster(job, extract), handover.load_result(tmp_path)
    direct, handed = (
        [spelt(wanted_of(part.result, job), job) for part in each.parts] for each in results
    )
    assert direct == handed
    assert list(map(len, direct)) == [0, 1, 0]


def test_places_levels_and_the_earlier_groups_come_back_beside_an_empty_partition(tmp_path):
    job, run = placing_job(source={"partition_by": "tenant"}), begin_run("companies")
    parts = [
        replace(extract_of(*edges).only, run=replace(run, partition=at))
        for at, edges in enumerate([departments(), [], ["pq"], departments(3)])
    ]
    parts[3] = replace(parts[3], earlier=np.arange(2 * len(parts[3].keys)).reshape(-1, 2) % 3)
    handover.save_extract(extract := Batch(run, parts), tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)

    np.testing.assert_equal(handover.load_extract(tmp_path).parts[3].earlier, parts[3].earlier)
    direct, handed = due(job, steps.cluster(job, extract)), due(job, handover.load_result(tmp_path))
    assert direct == handed
    assert {level for level, *_ in handed[0]} == {-1, 0, 1}


@pytest.mark.parametrize("pattern", ["*.json", "*.parquet"])
def test_files_that_are_damaged_or_gone_ask_for_a_new_run(tmp_path, pattern):
    handover.save_extract(extract_of("abc"), tmp_path)
    (path,) = tmp_path.glob(pattern)
    for damage in (lambda: path.write_bytes(path.read_bytes()[:20]), path.unlink):
        damage()
        with pytest.raises(StaleError, match="from the start"):
            handover.load_extract(tmp_path)
