import numpy as np
import pytest

import microclust_core as mc


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "Cosin"}, "Did you mean 'cosine'"),
        ({"threshold": 20}, "from 0 to 1"),
        ({"threshold": "0.2"}, "must be a number"),
        ({"threshold": float("nan")}, "finite"),
        ({"min_common": 0}, "min_common must be a whole number of 1 or more"),
        ({"min_size": 2.5}, "min_size must be a whole number"),
        ({"max_rounds": -1}, "max_rounds"),
        ({"threads": True}, "threads"),
        ({"consolidate": "no"}, "true or false"),
    ],
)
def test_a_bad_setting_is_named(options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.Settings(**options)


def test_a_float32_threshold_stays_the_decimal_that_was_typed():
    assert mc.Settings(threshold=np.float32(0.2)).threshold == 0.2


def test_limits_and_threads_do_not_make_settings_differ():
    assert mc.Settings(threads=1, max_edges=5) == mc.Settings() != mc.Settings(max_degree=5)
