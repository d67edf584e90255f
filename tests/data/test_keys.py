import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microclust_core.data.errors import InputError
from microclust_core.data.keys import number_keys


def two_columns(*kinds):
    column = st.one_of([st.lists(kind, max_size=12) for kind in kinds])
    return st.tuples(column, column)


def check(columns, container):
    keys, numbers = number_keys(*map(container, columns))
    assert keys.tolist() == sorted({*columns[0], *columns[1]})
    assert tuple(keys[column].tolist() for column in numbers) == columns


def in_chunks(texts):
    return pa.chunked_array([texts[:2], [], texts[2:]], pa.string())


@pytest.mark.parametrize("container", [list, in_chunks, lambda c: pd.Series(c, dtype="string")])
@given(
    two_columns(
        st.integers(0, 12).map(str),
        st.integers(0, 10**20).map(str),
        st.text("017", min_size=1, max_size=3),
        st.text("0x-é𝄞\uffff", max_size=3),
    )
)
def test_text_keys_are_numbered_in_sorted_order_and_stay_as_typed(container, columns):
    check(columns, container)


@pytest.mark.parametrize("container", [list, lambda c: np.array(c, np.int64)])
@given(two_columns(st.integers(-5, 5), st.integers(-(2**63), 2**63 - 1)))
def test_integer_keys_are_numbered_in_sorted_order(container, columns):
    check(columns, container)


def test_integers_beyond_64_bits_keep_every_digit():
    check(([2**64 + 1, 2**64], [1]), list)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (["a", None], r"None \(position 1\)"),
        (pa.array(["a", None]), r"None \(position 1\)"),
        (np.array([1.0, np.nan]), "must be a str or an int"),
        ([1, True], "True"),
        (["1", 1], "mix text"),
        ("abc", "Expected a sequence"),
        (np.eye(2, dtype=int), "one-dimensional"),
    ],
)
def test_anything_else_is_refused(column, message):
    with pytest.raises(InputError, match=message):
        number_keys(column)
