import numpy as np
import pytest

from microclust_core.data.arrays import joined_rows
from microclust_core.engine.kernels import sort_rows


@pytest.mark.parametrize("most", [300, 2**16, 2**16 + 1, 2**31])
def test_rows_of_every_length_are_sorted_and_the_others_left_alone(most):
    random = np.random.default_rng(most)
    given = [most - 1 - random.choice(most, n, replace=False) for n in random.permutation(300)]
    rows = joined_rows([np.array(list(map(len, given)))], [np.concatenate(given).astype(np.uint32)])
    sort_rows(rows, 10, 290)
    for place, items in enumerate(given):
        assert rows.row(place).tolist() == (sorted(items) if 10 <= place < 290 else list(items))
