import json
import random
from itertools import permutations
from math import factorial

import plain
import pytest
from shell import FIXTURES, ROOT

from rmcore import InputError, Size, order_of
from rmcore.codes import DecodeError, kendall_distance, make_code
from rmcore.codes.distances import sphere_packing_bound
from rmcore.dna import encode_bytes, encode_message
from rmcore.feasibility.lengths.census import census_table
from rmcore.repository import load_repository


@pytest.mark.parametrize("limit", [36, 40])
@pytest.mark.quick_cases(1)
def test_three_letters_give_exactly_the_orders_that_fit(limit):
    code = make_code("full", 3, 2, max_length=limit)
    fitting = {entry.order for entry in load_repository() if sum(entry.profile) - 9 <= limit}
    orders = [order_of(code.encode(message)) for message in range(code.size)]
    assert sorted(orders) == sorted(fitting)
    assert [code.decode(order) for order in orders[::7]] == list(range(0, code.size, 7))


@pytest.mark.parametrize("limit", [120, 150, 1363, 10**30])
def test_round_trips_within_the_limit(limit):
    code, rng = make_code("full", 4, 2, max_length=limit), random.Random(limit)
    histogram = json.loads((ROOT / "results/lengths-4-2.json").read_text())["histogram"]
    assert code.size == sum(n for length, n in histogram.items() if int(length) <= limit)
    for message in (0, code.size - 1, rng.randrange(code.size)):
        string = encode_message(code, message, shortest=True).sequence
        assert len(string) <= limit
        assert code.decode(order_of(plain.profile_of(code.shape, string))) == message


def test_the_messages_are_pinned():
    for row in json.loads((FIXTURES / "max-length-messages-v1.json").read_text()):
        code = make_code("full", row["q"], 2, max_length=row["max_length"])
        assert code.shape.spell_order(code.codeword(row["message"]).order) == row["order"]


def test_the_limit_is_exact_in_decoding():
    code = make_code("full", 3, 2, max_length=40)
    by_length = {entry.length - 9: entry.order for entry in load_repository()}
    assert order_of(code.encode(code.decode(by_length[40]))) == by_length[40]
    with pytest.raises(DecodeError, match="needs 41 letters"):
        code.decode(by_length[41])


def test_what_passes_the_limit_is_refused():
    code = make_code("full", 3, 2, max_length=40)
    longest = max(load_repository(), key=lambda entry: sum(entry.profile))
    with pytest.raises(DecodeError, match="needs 86 letters, and the limit is 40"):
        code.decode(longest.order)
    with pytest.raises(DecodeError, match="no string"):
        code.decode(range(9))
    for call, fault in (
        (lambda: make_code("full", 4, 2, max_length=119), "least that any needs is 120"),
        (lambda: make_code("full", 5, 2, max_length=999), "needs the census"),
        (lambda: make_code("paper", 4, 2, max_length=999), "goes with the full code"),
        (lambda: code.codeword(0, margin=2), "margin"),
        (lambda: encode_message(code, 0, markov=41), "limit of 40"),
        (lambda: encode_bytes(b"", code), "a file cannot"),
    ):
        with pytest.raises(InputError, match=fault):
            call()


def test_distances_and_spheres_by_brute_force():
    distances = [kendall_distance(range(6), order) for order in permutations(range(6))]
    assert distances == [plain.kendall(range(6), order) for order in permutations(range(6))]
    for radius in range(17):
        ball = sum(distance <= radius for distance in distances)
        assert sphere_packing_bound(6, radius) == factorial(6) // ball
    assert kendall_distance(Size(3, 2).spell_order([1, 0, *range(2, 9)]), range(9)) == 1
    with pytest.raises(InputError, match="same items"):
        kendall_distance([0, 1, 1], [1, 0, 1])


def test_a_table_that_disagrees_with_its_block_is_noticed(monkeypatch):
    shipped = dict(census_table.load_shipped())
    shipped["orders"] = 2 * shipped["orders"]
    monkeypatch.setattr(census_table, "load_shipped", lambda: shipped)
    with pytest.raises(InputError, match="wrong in block 0"):
        make_code("full", 4, 2, max_length=150).encode(0)
