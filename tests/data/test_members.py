import numpy as np
import pytest

from microclust_core.data.results.members import Numbered, text_of_keys


@pytest.mark.parametrize("count", [0, 3, 5_000])
@pytest.mark.parametrize("keys", [np.arange(10_000), np.arange(10_000).astype(str).astype(object)])
def test_numbered_members_stand_in_for_a_tuple(keys, count):
    vertices = np.arange(count, dtype=np.uint32) * 2
    members, spelt = Numbered(keys, vertices), tuple(keys[vertices].tolist())
    assert (tuple(members), hash(members), members[1:]) == (spelt, hash(spelt), list(spelt[1:]))
    assert members == spelt == members == Numbered(keys, vertices.copy())
    assert text_of_keys(members) == text_of_keys(spelt)
    if count:
        assert (members[-1], type(members[-1])) == (spelt[-1], type(spelt[-1]))
        assert spelt[:-1] != members != Numbered(keys, vertices + 1)
