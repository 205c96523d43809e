import random
import statistics

import plain
import pytest

from rmcore import InputError, Size, order_of, parse_order
from rmcore.codes import PaperCode
from rmcore.dna import euler_string, markov_string, profile_of

FIGURE_1 = "AGGGGGGGGGGCGCGCGCGCGCGCGAGAGAGAGCCCCCCCACACA" * 2


def test_figure_1():
    size, order = parse_order("AA<AC<CA<GA<AG<CC<CG<GC<GG")
    assert profile_of(size, FIGURE_1) == (2, 4, 10, 6, 12, 14, 8, 16, 18)
    assert order_of(profile_of(size, FIGURE_1.lower())) == order
    assert PaperCode(3, 2).decode_counts((2, 4, 10, 6, 13, 14, 8, 16, 17)) == 60


@pytest.mark.parametrize("q, l", [(2, 1), (2, 5), (3, 2), (4, 3), (12, 2), (4, 6)])
def test_a_tour_has_the_profile_of_any_string(q, l):
    size, rng = Size(q, l), random.Random(l)
    for length in (l, 7, 60, 3000):
        string = "".join(rng.choices(size.letters, range(1, q + 1), k=length))
        profile = profile_of(size, string)
        assert profile == plain.profile_of(size, string)
        assert plain.profile_of(size, euler_string(size, profile)) == profile


def test_tours_have_short_runs():
    code, rng = PaperCode(4, 2), random.Random(0)
    words = [code.codeword(rng.randrange(code.size), shortest=True) for _ in range(200)]
    runs = [plain.longest_run(euler_string(code.shape, word.profile)) for word in words]
    assert statistics.median(runs) <= 3


def test_a_long_markov_walk_has_the_order():
    size, profile = Size(3, 2), (1, 2, 5, 3, 6, 7, 4, 8, 9)
    string = markov_string(size, profile, 450_000, seed=1)
    assert profile_of(size, string) == pytest.approx([10_000 * n for n in profile], rel=0.04)
    assert string[:99] == markov_string(size, profile, 99, 1) != markov_string(size, profile, 99, 2)


@pytest.mark.parametrize(
    "profile, fault",
    [
        ((1, 2, 1, 1), "0 starts 3 grams and ends 2"),
        ((1, 0, 0, 1), "nothing leads to 11"),
        ((0, 0, 0, 0), "all zeros"),
        ((10**13, 1, 1, 1), "10000000000003 letters.*--shortest"),
    ],
)
def test_a_profile_without_a_string_is_refused(profile, fault):
    with pytest.raises(InputError, match=fault):
        euler_string(Size(2, 2), profile)
