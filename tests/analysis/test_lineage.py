import pytest

from microclust_core.analysis.lineage import trace


def traced(old, new):
    lineage = trace({name: tuple(name) for name in old.split()}, list(map(tuple, new.split())))
    named = new.split()
    return (
        {named[at]: name for at, name in lineage.continues.items()},
        {name: named[at] for name, at in lineage.merged_into.items()},
        {named[at]: name for at, name in lineage.split_from.items()},
    )


@pytest.mark.parametrize(
    ("old", "new", "continues"),
    [
        ("abc", "abd", True),
        ("abc", "abcdefghi", True),
        ("abcd", "abxy", False),
        ("abc", "abcdefghij", False),
    ],
)
def test_a_cluster_continues_with_most_of_the_smaller_and_a_third_of_the_union(old, new, continues):
    assert traced(old, new)[0] == ({new: old} if continues else {})


def test_an_unchanged_cluster_keeps_its_id_whatever_else_resembles_it():
    assert traced("abcd", "abcde abcd")[0] == {"abcd": "abcd"}


def test_in_a_merger_and_in_a_split_the_closest_part_keeps_the_id():
    assert traced("efg abcd", "abcdefg") == ({"abcdefg": "abcd"}, {"efg": "abcdefg"}, {})
    assert traced("abcdefg", "efg abcd") == ({"abcd": "abcdefg"}, {}, {"efg": "abcdefg"})


def test_an_overlap_in_which_nobody_moved_is_no_merger_or_split():
    assert traced("abcde abx", "abcdef")[1:] == ({}, {})
    assert traced("abcde", "abcdef abx")[1:] == ({}, {})


@pytest.mark.parametrize(
    ("one", "two", "related"),
    [
        ("abcde", "abcdx", {}),
        ("abcdwxyz", "abc wxyz", {"abc": "abcdwxyz"}),
        ("abc", "abcdefghijk", {}),
        ("abcdefgh", "abcde fghxyz", {}),
        ("abc", "ab abcxyz", {}),
        ("abcdefghijk", "abc", {"abc": "abcdefghijk"}),
    ],
)
def test_a_merger_or_split_takes_more_than_half_of_the_cluster_that_ends_or_begins(
    one, two, related
):
    assert traced(one, two)[2] == related
    assert traced(two, one)[1] == related
