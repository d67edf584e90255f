import pytest

from microclust_core.job.job import Publishing
from microclust_core.store.database.batches import fitting, weighed
from microclust_core.store.database.faults import OversizeError


def test_batches_stay_within_their_weight_and_a_heavier_item_goes_alone():
    assert list(weighed("abcde", [2, 3, 9, 1, 1], 5)) == [["a", "b"], ["c"], ["d", "e"]]


@pytest.mark.parametrize(("divisible", "tries"), [(True, [1600, 400, 100]), (False, [1600])])
def test_work_that_never_fits_is_given_up(divisible, tries):
    tried = []

    def work(sizes):
        tried.append(sizes.switch)
        error = OversizeError()
        error.divisible = divisible
        raise error

    with pytest.raises(OversizeError):
        fitting(Publishing(batch_size=100, switch_size=1600), work)
    assert tried == tries
