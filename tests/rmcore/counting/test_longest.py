from math import log2, sqrt

import pytest

from rmcore.counting.longest import log2_longest_bound, rounded_up
from rmcore.orders.balance import Dimensions


@pytest.mark.parametrize("fold, factor", [(False, 1), (True, 2)])
def test_the_bound_is_the_proofs(fold, factor):
    shape = Dimensions(ranked=32, edges=30, rank=6)
    bound = factor * 32**2 * 7 * (4 * sqrt(6)) ** 6
    assert log2_longest_bound(4, shape, fold) == pytest.approx(log2(bound))


def test_what_is_printed_is_still_a_bound():
    assert [rounded_up(bits) for bits in (18.371, 18.379, 18.5)] == [18.38, 18.38, 18.5]
