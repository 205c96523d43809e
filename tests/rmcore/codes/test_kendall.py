import random
from itertools import combinations

import numpy as np
import plain
import pytest

from rmcore import InputError, order_of
from rmcore.codes import DecodeError, PaperCode, make_code
from rmcore.codes.catalogue import CODES
from rmcore.codes.components import kendall, parity
from rmcore.codes.components.spaces import Interleavings, Rankings
from rmcore.orders.permutations import swaps_between


def least_distance(orders):
    places = np.argsort(orders, axis=1)
    signs = np.array([np.sign(a - b) for a, b in combinations(places.T, 2)], np.float32)
    distances = (len(signs) - signs.T @ signs) / 2
    return distances[np.triu_indices(len(orders), 1)].min()


@pytest.mark.parametrize(
    "q, l, distance", [(3, 2, 3), (3, 2, 4), (3, 2, 36), (4, 2, 9), (4, 2, 12), (5, 2, 25)]
)
@pytest.mark.quick_cases(2)
def test_the_minimum_distance_by_brute_force(q, l, distance):
    code = PaperCode(q, l, distance)
    assert 2 <= code.size < 6000
    assert least_distance([order_of(code.encode(m)) for m in range(code.size)]) >= distance


@pytest.mark.parametrize("distance", [2, 3, 9])
def test_the_minimum_distance_of_algorithm_2(distance):
    code = PaperCode(3, 3, distance)
    messages = [m for row in range(50, 70) for m in range(row, code.size, 30240)]
    assert least_distance([order_of(code.encode(m)) for m in messages]) >= distance


@pytest.mark.parametrize(
    "q, l, distance",
    [(3, 2, 5), (4, 2, 8), (6, 2, 5), (9, 2, 3), (6, 2, 41), (3, 3, 3), (3, 4, 9), (4, 3, 16)],
)
@pytest.mark.quick_cases(3)
def test_swaps_within_reach_are_corrected(q, l, distance):
    code, rng = PaperCode(q, l, distance), random.Random(distance)
    for _ in range(150):
        message = rng.randrange(code.size)
        sent = order_of(code.encode(message))
        received = plain.swapped(sent, (distance - 1) // 2, rng)
        assert swaps_between(sent, received) == plain.kendall(sent, received)
        assert code.decode(received) == message


def test_distance_2_detects_a_swap():
    code, rng = PaperCode(4, 2, 2), random.Random(0)
    for _ in range(100):
        with pytest.raises(DecodeError):
            code.decode(plain.swapped(order_of(code.encode(rng.randrange(code.size))), 1, rng))


@pytest.mark.parametrize("space", [Rankings(6), Interleavings(4)])
@pytest.mark.parametrize("distance", [2, 3, 5])
def test_checksum_codes_against_a_search(space, distance):
    code = kendall.Checksum(space, distance, *kendall._checks(space, distance))
    words = [code.word(index) for index in range(code.count)]
    points = space.points(words)
    for word in map(space.word, range(space.count)):
        apart = space.distances(points, space.points([word]))
        if apart.min() == 0:
            assert sorted(apart)[1] >= distance
        if apart.min() <= (distance - 1) // 2:
            assert code.index(word) == apart.argmin()


@pytest.mark.parametrize("q, l, most", [(3, 2, 36), (4, 2, 36), (6, 2, 150), (4, 3, 16)])
def test_the_largest_distance(q, l, most):
    assert PaperCode(q, l, most).size >= 2
    with pytest.raises(InputError, match=f"largest that it can have is {most}$"):
        PaperCode(q, l, most + 1)


@pytest.mark.parametrize("distance", [1, 2, 3, 4, 5, 7, 21])
@pytest.mark.quick_cases(2)
def test_the_systematic_code_has_its_distance_at_3_2(distance):
    code = make_code("systematic", 3, 2, distance=distance)
    orders = [order_of(code.encode(message)) for message in range(code.size)]
    assert least_distance(orders) >= distance
    for message, order in enumerate(orders if distance in (3, 5) else []):
        near = {order}
        for _ in range(distance // 2):
            near |= {(*o[:i], o[i + 1], o[i], *o[i + 2 :]) for o in near for i in range(8)}
        assert {code.decode(one) for one in near} == {message}


@pytest.mark.parametrize(
    "q, l, distance, bits",
    [
        (4, 2, 3, 27),
        (4, 2, 5, 22),
        (5, 2, 7, 38),
        (3, 3, 9, 22),
        (4, 3, 3, 200),
        (4, 3, 5, 170),
        (4, 4, 3, 1170),
        (4, 4, 15, 1000),
    ],
)
@pytest.mark.quick_cases(2)
def test_the_systematic_code_corrects_swaps_among_any_grams(q, l, distance, bits):
    code, rng = make_code("systematic", q, l, distance=distance), random.Random(distance)
    assert code.bits >= bits
    for message in [0, code.size - 1, *(rng.randrange(code.size) for _ in range(25))]:
        order = order_of(code.encode(message))
        assert code.decode(plain.swapped(order, distance // 2, rng)) == message


@pytest.mark.parametrize("distance", [2, 3, 5, 15])
def test_the_parity_code_corrects_every_coordinate(distance):
    space, rng = Rankings(50), random.Random(distance)
    code, reach = parity.Parity(space, distance), (distance - 1) // 2
    for place, top in enumerate(space.tops):
        index = rng.randrange(code.count)
        moved = space.coordinates(code.word(index))
        moved[place] = min(top, max(0, moved[place] + rng.choice([-reach, reach])))
        assert code.index(space.at(moved)) == index


@pytest.mark.parametrize("name", CODES)
def test_every_code_takes_distance_1_and_names_its_largest(name):
    assert CODES[name](4, 2, distance=1).size == make_code(name, 4, 2).size
    with pytest.raises(InputError, match="the largest that it can have is") as refused:
        make_code(name, 3, 2, distance=99)
    assert make_code(name, 3, 2, distance=int(str(refused.value).split()[-1])).size > 1
