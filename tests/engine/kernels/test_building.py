import gc

import numba
import pytest

from microclust_core.engine.kernels import building, subkernel


@pytest.mark.skipif(not building.KNOWS_NUMBA, reason="This release builds in its own way.")
def test_a_subkernel_has_no_code_but_in_the_kernels_that_call_it():
    double = subkernel(lambda value: 2 * value)
    quadruple = subkernel(lambda value: double(double(value)))
    caller = numba.njit(pipeline_class=building.Builder)(lambda value: quadruple(value) + 1)
    assert caller(5) == 21
    for each in (double, quadruple):
        (build,) = each.overloads.values()
        assert not list(build.library.get_defined_functions())
    assert gc.isenabled()
