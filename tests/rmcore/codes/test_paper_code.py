import json
import random
import statistics
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import plain
import pytest
from shell import FIXTURES

from rmcore import InputError, Size, order_of, parse_order
from rmcore.codes import DecodeError, Information, PaperCode, algorithm_1, algorithm_2, make_code
from rmcore.repository import load_repository

EXAMPLE_1 = Information(60, (((2, 3, 4, 1), (0, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0)),))
SIZES = [(q, 2) for q in range(4, 9)] + [(3, 3), (4, 3), (3, 4), (4, 4), (4, 5)]


def test_example_1():
    rows = (20, 40, 100, 48), (61, 120, 140, 51), (81, 160, 180, 83), (46, 52, 84, 44)
    assert algorithm_1(EXAMPLE_1) == sum(rows, ())
    text = "00,01,33,30,03,13,31,10,20,23,32,02,11,12,21,22"
    code = PaperCode(4, 2)
    assert code.information(code.decode(parse_order(text)[1])) == EXAMPLE_1


def test_example_2():
    table = ((2, 0, 1), (0, 2, 1), (1, 2, 0), (2, 1, 0))
    P = dict(zip(["11", "12", "21", "22"], table, strict=True))
    chi = algorithm_2(Information(60, (), (table,)))

    def beyond(v, w):
        return Fraction(chi[int(v, 3)], 3**9) - 2 * load_repository()[60].profile[int(w, 3)]

    for i, v in enumerate(["010", "101", "222"]):
        assert beyond(v, "11") == Fraction(P["11"][i], 3**5)
    for i, v in enumerate(["021", "112", "200"]):
        assert beyond(v, "20") == -Fraction(P["21"][i], 3**6) - Fraction(P["22"][i], 3**9)
    assert beyond("001", "01") == -Fraction(P["11"][1], 3**5) - Fraction(P["21"][2], 3**6)
    assert beyond("000", "00") == sum(
        Fraction(P[f"{mu}{tau}"][mu], 3 ** (mu + 3 * tau + 1)) for mu in (1, 2) for tau in (1, 2)
    )


def printed_step(old, table, q, l):
    """Algorithm 2's four cases, in fractions."""
    words, others = list(product(range(q), repeat=l - 1)), range(1, q)
    T = {w: 2 * entry for w, entry in zip(words, old, strict=True)}
    P = dict(zip([w for w in words if w[0] and w[-1]], table, strict=True))

    def term(mu, middle, tau, letter):
        return Fraction(P[mu, *middle, tau][letter % q], q ** (mu + tau * q + 1))

    for v in product(range(q), repeat=l):
        first, *middle, last = w = tuple((v[i] + v[i + 1]) % q for i in range(l - 1))
        if first and last:
            change = term(first, middle, last, v[0])
        elif last:
            change = -sum(term(mu, middle, last, mu + v[0]) for mu in others)
        elif first:
            change = -sum(term(first, middle, tau, v[0]) for tau in others)
        else:
            change = sum(term(mu, middle, tau, mu + v[0]) for mu in others for tau in others)
        yield q ** (q * q) * (T[w] + change)


@pytest.mark.parametrize("q, l", [(3, 3), (4, 3), (3, 4), (4, 4)])
def test_algorithm_2_is_the_printed_one(q, l):
    code = PaperCode(q, l)
    message = random.Random(1).randrange(code.size)
    information = code.information(message)
    chi = algorithm_1(information)
    for window, table in enumerate(information.windows, 3):
        chi = tuple(printed_step(chi, table, q, window))
    assert algorithm_2(information) == code.encode(message) == chi
    assert code.message(information) == message


@pytest.mark.long
def test_every_message_at_3_2():
    code, repository = PaperCode(3, 2), load_repository()
    assert code.size == 30240
    for message in range(code.size):
        profile = code.encode(message)
        assert plain.is_profile(code.shape, repository[message].order, profile)
        assert code.decode(order_of(profile)) == message


@pytest.mark.parametrize("q, l", SIZES)
def test_round_trips(q, l):
    code, rng = PaperCode(q, l), random.Random(q * l)
    letters = prod(factorial(j) * comb(j * j - j + 1, j) for j in range(4, q + 1))
    splits = sum(q ** (i - 1) - 2 * q ** (i - 2) + q ** (i - 3) for i in range(3, l + 1))
    assert code.size == 30240 * letters * factorial(q) ** splits
    for message in [0, code.size - 1, *(rng.randrange(code.size) for _ in range(40))]:
        profile = code.encode(message)
        assert plain.is_profile(code.shape, order_of(profile), profile)
        assert code.decode(order_of(profile)) == message
        assert code.decode_counts([9 * count + rng.randint(-4, 4) for count in profile]) == message


def test_messages_are_the_documented_digits():
    t = sorted(word for word in product((0, 1), repeat=13) if sum(word) == 4)
    message = 60 + 30240 * (9 + 24 * t.index(EXAMPLE_1.letters[0][1]))  # (2,3,4,1) is at place 9
    assert PaperCode(4, 2).information(message) == EXAMPLE_1
    splits = PaperCode(3, 3).information(7 + 30240 * (1 + 6 * 6 * 5)).windows
    assert splits == (((0, 2, 1), (0, 1, 2), (2, 1, 0), (0, 1, 2)),)


@pytest.mark.parametrize(
    "stored",
    [
        pytest.param(path, id=path.name, marks=[pytest.mark.long] * ("gluing" in path.name))
        for path in sorted(FIXTURES.glob("messages-v*.json"))
    ],
)
def test_stored_messages_keep_their_orders(stored):
    for name, q, l, distance, size, message, text in json.loads(stored.read_text())["vectors"]:
        code, order = make_code(name, q, l, distance=distance), parse_order(text, q, l)[1]
        assert (code.size, code.decode(order)) == (int(size), int(message))
        assert order_of(code.encode(int(message))) == order


@pytest.mark.parametrize("q, l", [(3, 2), (4, 2), (5, 2), (3, 3), (3, 4)])
def test_a_swap_gives_another_codeword_or_an_error_that_names_grams(q, l):
    code, rng = PaperCode(q, l), random.Random(0)
    for _ in range(200):
        order = plain.swapped(order_of(code.encode(rng.randrange(code.size))), 3, rng)
        try:
            assert list(order_of(code.encode(code.decode(order)))) == order
        except DecodeError as error:
            assert any(f"{code.shape.spell(gram)}<" in str(error) for gram in order)


def test_only_ties_that_matter_are_errors():
    code, size = PaperCode(4, 2), Size(4, 2)
    counts = list(algorithm_1(EXAMPLE_1))
    counts[size.index("CT")] = counts[size.index("TC")]
    assert code.decode_counts(counts) == code.message(EXAMPLE_1)
    assert code.decode_counts(counts, tie_breaks=1) == code.message(EXAMPLE_1)
    counts[size.index("AA")] = counts[size.index("AC")]
    with pytest.raises(DecodeError, match="tie AA=AC changes"):
        code.decode_counts(counts)
    with pytest.raises(DecodeError, match=r"too many ties.*AA=AC=AG"):
        code.decode_counts([5] * 16)
    with pytest.raises(InputError, match="count of AC is nan"):
        code.decode_counts([1, float("nan"), *range(14)])


@pytest.mark.parametrize("q, l, margin", [(4, 2, 1), (4, 2, 3), (3, 3, 2)])
def test_shortest_codewords(q, l, margin):
    code, rng = PaperCode(q, l), random.Random(2)
    for message in (rng.randrange(code.size) for _ in range(4)):
        short, long = (code.codeword(message, shortest=one, margin=margin) for one in (True, False))
        assert plain.is_profile(code.shape, long.order, short.profile, margin)
        assert plain.is_profile(code.shape, long.order, long.profile, margin)
        assert short.proved_shortest
        assert short.length == plain.shortest_length(code.shape, short.order, margin)


def test_short_strings_at_4_3_and_4_4():
    code, rng = PaperCode(4, 3), random.Random(3)
    words = [code.codeword(rng.randrange(code.size), shortest=True) for _ in range(41)]
    assert statistics.median(word.length for word in words) < 4500
    code = PaperCode(4, 4)
    word = code.codeword(code.size // 3, shortest=True)
    assert plain.is_profile(code.shape, order_of(code.encode(code.size // 3)), word.profile)
    assert word.length < 10**6 < 10**20 < sum(code.encode(code.size // 3))


@pytest.mark.parametrize(
    "call, fault",
    [
        (lambda: PaperCode(2, 3), "q >= 3"),
        (lambda: PaperCode(3, 2).encode(30240), "from 0 to 30239"),
        (lambda: PaperCode(3, 2).encode(1.5), "whole number"),
        (lambda: Information(0, (((0, 1, 2, 3), (1,) * 13),)), "pi_4"),
        (lambda: Information(0, (((1, 2, 3, 4), (1,) * 13),)), "t_4"),
        (lambda: Information(0, (), (((0, 1, 2),),)), "P_3"),
    ],
)
def test_bad_input(call, fault):
    with pytest.raises(InputError, match=fault):
        call()
