import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pfmodel.values.arrays import movement, ratio, running, still_to_come


# From 64 cases, a batch is accumulated a row at a time.
@pytest.mark.parametrize("cases", [(), (3,), (64,), (64, 2)])
def test_totals_down_the_periods_leave_their_flows_alone(cases):
    def spread(*column):
        return np.multiply.outer(np.array(column, float), np.ones(cases))

    flows = spread(1, -2, 4, 8)
    assert_array_equal(running(flows), spread(1, -1, 3, 11))
    assert_array_equal(still_to_come(flows), spread(10, 12, 8, 0))
    assert_array_equal(movement(flows), spread(1, -3, 6, 4))
    assert_array_equal(flows, spread(1, -2, 4, 8))


def test_a_ratio_needs_a_bottom_above_zero():
    bottom = np.array([2.0, 0.0, -1.0, np.nan])
    assert_array_equal(ratio(1.0, bottom), [0.5, np.nan, np.nan, np.nan])
    assert_array_equal(ratio(np.array([[2], [4]]), bottom, 9.0), [[1, 9, 9, 9], [2, 9, 9, 9]])
    assert ratio(1.0, 0.0, 9.0) == 9
