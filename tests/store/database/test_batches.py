import pytest

from microclust_core.job.job import Publishing
from microclust_core.store.database.batches import fitting, weighed
from microclust_core.store.database.faults import OversizeError


def test_batches_stay_within_their_weight_and_a_heavier_item_goes_alone():
    assert list(weighed("abcde", [2, 3, 9, 1, 1], 5)) == [["a", "b"], ["c"], ["d", "e"]]


def test_work_that_never_fits_is_given_up():
    tried = []

    def work(sizes):
        tried.append(sizes.switch)
        raise OversizeError

    with pytest.raises(OversizeError):
        fitting(Publishing(batch_size=100, switch_size=1600), work)
    assert tried == [1600, 400, 100]
