import json
import math
import random
from contextlib import suppress
from fractions import Fraction
from itertools import permutations

import numpy as np
import plain
import plain_gluings
import pytest
from shell import FIXTURES

from rmcore import InputError, Size, order_of
from rmcore.codes import DecodeError, make_code
from rmcore.dna import decode_reads, encode_bytes
from rmcore.feasibility.exact.bareiss import pivoted
from rmcore.feasibility.graph import loop_free
from rmcore.gluings import numbering
from rmcore.gluings.numbering import tries_for
from rmcore.gluings.orders import gluing_for, order_for
from rmcore.gluings.stirling import log2_stirling
from rmcore.orders.balance import plain_dimensions
from rmcore.orders.loops import with_loops, without_loops
from rmcore.repository import load_repository

THREE = Size(3, 2)


def sound_gluings(size, count):
    rng, basis = random.Random(size.grams), plain_gluings.flows(size)
    while count:
        parents = numbering.gluing_at(size, rng.randrange(numbering.gluing_count(size)))
        if plain_gluings.is_sound(basis, parents):
            count -= 1
            yield parents


def test_sound_gluings_and_loops_give_each_row_of_the_repository_once():
    graph, basis, orders = loop_free(THREE), plain_gluings.flows(THREE), []
    for parents in plain_gluings.all_gluings(THREE):
        if plain_gluings.is_sound(basis, parents):
            edges = order_for(graph, parents)
            assert gluing_for(graph, edges) == list(parents)
            orders += [with_loops(THREE, edges, placing) for placing in range(504)]
            assert without_loops(THREE, orders[-7]) == (edges, 497)
    assert sorted(orders) == list(load_repository().indices)


@pytest.mark.parametrize("q, l, count", [(4, 2, 12), (5, 2, 3), (3, 3, 3)])
@pytest.mark.quick_cases(1)
def test_the_map_is_the_one_that_highs_gives(q, l, count):
    size = Size(q, l)
    for parents in sound_gluings(size, count):
        edges = order_for(loop_free(size), parents)
        assert edges == plain_gluings.order_for(size, parents)
        assert gluing_for(loop_free(size), edges) == parents


def test_the_numbering_and_the_shuffle_are_one_to_one():
    counted = [g for g in plain_gluings.all_gluings(THREE) if g[2:].count(-1) >= 2]
    assert numbering.gluing_count(THREE) == len(counted) == 172
    assert sorted(tuple(numbering.gluing_at(THREE, n)) for n in range(172)) == sorted(counted)
    assert all(
        numbering.gluing_at(THREE, numbering.number_of(THREE, g)) == list(g) for g in counted
    )
    shuffled = [numbering.shuffled(THREE, number) for number in range(172)]
    assert [numbering.shuffled(THREE, one, backwards=True) for one in shuffled] == list(range(172))


@pytest.mark.parametrize("q, l, bits", [(3, 3, 70), (6, 2, 124), (4, 3, 260), (4, 4, 1475)])
def test_the_size_and_the_chance_that_a_message_fails(q, l, bits):
    code, count = make_code("gluing", q, l), numbering.gluing_count(Size(q, l))
    assert code.bits >= bits
    assert math.log2(count * math.perm(q**l, q)) == pytest.approx(
        log2_stirling(plain_dimensions(q, l))
    )
    result = json.loads((FIXTURES.parents[1] / "results" / f"gluing-{q}-{l}.json").read_text())
    share = 2 ** (result["log2_count_low"] - result["log2_stirling"])
    assert code.bits + tries_for(code.shape) * math.log2(1 - share) < -64


@pytest.mark.parametrize("q, l", [(3, 2), (4, 2), (6, 2), (3, 3), (4, 3)])
def test_round_trips(q, l):
    code, rng = make_code("gluing", q, l), random.Random(q * l)
    for message in [0, code.size - 1, *(rng.randrange(code.size) for _ in range(3))]:
        profile = code.encode(message)
        assert plain.is_profile(code.shape, order_of(profile), profile)
        assert code.decode(order_of(profile)) == message


def test_only_codewords_decode():
    code, decoded = make_code("gluing", 3, 2), []
    for edges in permutations(range(6)):
        with suppress(DecodeError):
            decoded.append(code.decode(with_loops(THREE, edges, 3)))
    assert decoded == [3]
    code, rng = make_code("gluing", 4, 2), np.random.default_rng(0)
    with pytest.raises(DecodeError, match="no message takes its gluing"):
        code.decode(plain.feasible_order(code.shape, rng))
    with pytest.raises(DecodeError, match="no string has it"):
        code.decode(range(16))
    with pytest.raises(InputError, match="up to 256 grams"):
        make_code("gluing", 4, 5)


def test_a_file_in_the_gluing_code():
    records = list(encode_bytes(b"ranks", make_code("gluing", 4, 2), margin=1))
    assert decode_reads((name, plain.other_strand(one)) for name, one in records).data == b"ranks"


@pytest.mark.parametrize("bits", [2, 9, 20])
def test_pivots_in_int64_are_those_in_fractions(bits):
    rng, table, determinant = np.random.default_rng(bits), np.identity(12, np.int64), 1
    inverse = table * Fraction(1)
    for row, entering in enumerate(rng.integers(1, 2**bits, (12, 12)) + np.identity(12, int)):
        column, exact = table.astype(object).dot(entering), inverse.dot(entering.astype(object))
        narrow = table.dtype != object and abs(column).max() < 2**63
        column = column.astype(np.int64) if narrow else column
        table = pivoted(table if narrow else table.astype(object), column, row, determinant)
        determinant, kept = abs(int(column[row])), inverse[row] / exact[row]
        inverse -= np.outer(exact, kept)
        inverse[row] = kept
        assert table.tolist() == (inverse * determinant).tolist()
    assert (table.dtype == object) == (bits > 2)
