import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microclust_core.data.lookup import places_among

KEYS = {int: np.arange(0, 6_000, 3), str: np.array([f"{n:05}" for n in range(0, 6_000, 3)], object)}
NUMBERS = st.integers(-2, 6_002)
VALUES = st.one_of(NUMBERS, NUMBERS.map("{:05}".format), st.sampled_from([None, True, 3.0, [3]]))


@pytest.mark.parametrize("kind", KEYS)
@given(
    values=st.lists(VALUES, max_size=20),
    repeats=st.sampled_from([1, 50]),
)
def test_every_way_of_looking_finds_the_same(kind, values, repeats):
    known = {key: place for place, key in enumerate(KEYS[kind].tolist())}
    expected = [known.get(each, -1) if type(each) is kind else -1 for each in values]

    assert places_among(KEYS[kind], values * repeats).tolist() == expected * repeats
