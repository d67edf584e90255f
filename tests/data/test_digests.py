import numpy as np
import pytest

from microclust_core.data.hashes import hash_of, hashes_of, mixed, sums_between
from microclust_core.data.runs.digests import (
    ID,
    Buckets,
    Digests,
    Entries,
    Share,
    Whole,
    bucket_names,
    digests_in,
)

NAMES = ("links", "labels")


def digests_of(count):
    hashes, none = np.sort(mixed(np.arange(count))), np.empty(0, np.uint64)
    ids = np.array([f"{each:016x}" for each in hashes], ID)
    entries = Entries(
        hashes, ids, np.where(hashes % 2, ids, b""), np.zeros(count, np.uint64), *[hashes] * 5
    )
    buckets = Buckets(bucket_names(hashes), hashes[::-1].copy())
    return Digests(
        entries,
        dict(zip(NAMES, (buckets, Buckets(bucket_names(none), none)), strict=True)),
        Whole(hashes[:1], hashes[:1]),
    )


@pytest.mark.parametrize(("count", "pages"), [(0, 1), (3, 1), (5_000, 4)])
def test_pages_hold_all_digests_and_the_seal_shows_any_loss(count, pages):
    digests = digests_of(count)
    stored = digests.pages()

    assert len(stored) == pages
    assert digests_in(stored, NAMES).seal("terms") == digests.seal("terms") != digests.seal("other")
    assert (digests_in(stored[1:], NAMES).seal() == digests.seal()) == (count == 0)


@pytest.mark.parametrize("page", [{"ids": "text"}, {"clusters": b"odd"}])
def test_pages_that_make_no_sense_give_no_digests(page):
    assert digests_in([page], NAMES) is None


def test_nightly_shares_leave_nothing_out():
    hashes, share = mixed(np.arange(1_000)), Share(0.9, 0.3)
    nights = []
    for _ in range(4):
        nights.append(share.holds(hashes))
        share = Share(share.end, share.size)

    assert np.any(nights, axis=0).all()
    assert all(250 < night.sum() < 350 for night in nights)


def test_a_sum_knows_its_items_and_not_their_order():
    hashes = mixed(np.array([1, 2, 3, 3, 2, 1, 1, 2, 4]))
    same, again, other = sums_between(np.arange(0, 10, 3), hashes)
    assert same == again != other


def test_hashes_tell_apart_what_neo4j_does():
    assert hashes_of(np.array([1]))[0] != hashes_of(["1"])[0]
    assert hash_of({"a": 1, "b": 2}) == hash_of({"b": 2, "a": 1}) != hash_of({"a": 1}, {"b": 2})
