from dataclasses import astuple
from fractions import Fraction
from math import factorial, isfinite, log2

import pytest

from rmcore.codes import PaperCode, make_code
from rmcore.counting import bounds

RATE_TABLE = """
0.0805 0.0805 0.0698 0.0597 0.0516 0.0452 0.0403 0.0362
0.1075 0.1007 0.0846 0.0714 0.0613 0.0537 0.0478 0.0430
0.1269 0.1142 0.0944 0.0792 0.0680 0.0595 0.0529 0.0476
0.1417 0.1240 0.1015 0.0849 0.0728 0.0637 0.0567 0.0510
0.1533 0.1314 0.1070 0.0894 0.0766 0.0671 0.0596 0.0536
0.1627 0.1373 0.1113 0.0929 0.0797 0.0697 0.0620 0.0558
0.1705 0.1421 0.1149 0.0959 0.0822 0.0719 0.0639 0.0575
0.1771 0.1461 0.1180 0.0984 0.0843 0.0738 0.0656 0.0590
"""


@pytest.mark.long
def test_the_rate_table():
    found = [bounds(q, l) for q in range(3, 11) for l in range(3, 11)]
    assert [f"{one.table_rate:.4f}" for one in found] == RATE_TABLE.split()
    assert all(one.table_rate < one.rate_lower < one.rate_upper < 1 for one in found)
    assert all(map(isfinite, astuple(found[-1])))


@pytest.mark.parametrize("q, l", [(3, 2), (5, 2), (3, 3), (4, 3), (4, 4)])
def test_bounds_against_exact_integers(q, l):
    found, code = bounds(q, l), PaperCode(q, l)
    power = 1 if l == 2 else (q ** (l - 1) - q ** (l - 3)) / 4
    assert found.log2_lower == pytest.approx(log2(code.size))
    upper = log2(factorial(q**l)) + power * log2((q - 1) / (q + 1))
    assert found.log2_upper == pytest.approx(upper)
    growth = 2 ** (q - 3) * factorial(q) // 6 * factorial(q + 1) // 24
    length = q**l * 17 * growth * (3 * q ** (q * q)) ** (l - 2)
    printed = Fraction(16 * growth, 2 * q * q) * 3 ** (l - 2) * (q**l) ** (q * q + 1)
    assert found.log2_length == pytest.approx(log2(length))
    assert found.log2_length_printed == pytest.approx(
        log2(printed if l > 2 else q * q * growth * 16)
    )
    assert sum(code.encode(code.size - 1)) <= length


def test_the_table_cites_the_best_of_each():
    three, four = bounds(3, 2), bounds(4, 3).as_dict()
    assert "Lower bound:     2^14.88, the paper's code" in str(three)
    assert "at most 153 letters" in str(three)
    assert (three.as_dict()["count"], three.as_dict()["longest"]) == ("30240", 86)
    assert four["log2_best_lower"] == pytest.approx(log2(factorial(45) * 64 * 63 * 62 * 61))
    assert four["best_rate_lower"] < four["rate"] < four["best_rate_upper"] < four["rate_upper"]
    assert four["code_bits"]["gluing"] == make_code("gluing", 4, 3).bits
    assert "not computed" in str(bounds(100, 100))


def test_a_code_is_set_beside_the_smaller_bound():
    assert "14.88 bits: the number of feasible" in str(make_code("systematic", 3, 2, distance=3))
    assert "272.71 bits: the Stirling bound" in str(make_code("systematic", 4, 3, distance=3))
    assert "sphere-packing" in str(make_code("systematic", 4, 2, distance=5))
