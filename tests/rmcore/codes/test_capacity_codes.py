import json
import lzma
import random
from contextlib import suppress
from math import factorial

import numpy as np
import plain
import pytest
from shell import FIXTURES
from ship_bitmap import bitmap_of

from rmcore import InputError, order_of
from rmcore.codes import DecodeError, make_code
from rmcore.codes.full import bitmap
from rmcore.codes.systematic import spanning_tree
from rmcore.feasibility import decide_many


@pytest.mark.parametrize("q, l", [(3, 2), (4, 2), (5, 2), (12, 2), (3, 3), (4, 3), (3, 5), (4, 5)])
def test_systematic_round_trips(q, l):
    code, rng = make_code("systematic", q, l), random.Random(q + l)
    assert code.size == factorial(q**l - q ** (l - 1) + 1)
    messages = range(5040) if code.size == 5040 else [rng.randrange(code.size) for _ in range(30)]
    for message in [0, code.size - 1, *messages]:
        profile = code.encode(message)
        assert plain.is_profile(code.shape, order_of(profile), profile)
        assert code.decode(order_of(profile)) == message


def test_a_systematic_message_is_the_order_of_the_free_grams():
    code = make_code("systematic", 4, 2)
    tree = {gram for _, gram in spanning_tree(code.shape)}
    assert {code.shape.spell(gram) for gram in tree} == {"CA", "GC", "CT"}
    free = [gram for gram in order_of(code.encode(0)) if gram not in tree]
    assert free == sorted(free)


def test_the_other_strand_is_seldom_a_systematic_codeword():
    code, rng, both = make_code("systematic", 4, 2), random.Random(0), 0
    flip = [code.shape.index(plain.other_strand(code.shape.spell(gram))) for gram in range(16)]
    for _ in range(3000):
        with suppress(DecodeError):
            code.decode(flip[gram] for gram in order_of(code.encode(rng.randrange(code.size))))
            both += 1
    assert both < 60


@pytest.mark.parametrize("q", [3, 4])
def test_the_full_code_is_exactly_the_feasible_orders(q):
    code, rng = make_code("full", q, 2), np.random.default_rng(q)
    orders = [rng.permutation(q * q).tolist() for _ in range(4000)]
    for order, feasible in zip(orders, decide_many(code.shape, orders).feasible, strict=True):
        if feasible:
            assert list(order_of(code.encode(code.decode(order)))) == order
        else:
            with pytest.raises(DecodeError, match="no string has"):
                code.decode(order)
    for message in [0, code.size - 1, *rng.integers(code.size, size=300).tolist()]:
        word = code.codeword(message, shortest=True, margin=2)
        assert plain.is_profile(code.shape, word.order, word.profile, 2)
        assert code.decode(word.order) == message


@pytest.mark.long
def test_the_shipped_bitmap_is_what_the_enumeration_gives(enumerated):
    assert bitmap.load_bitmap().bitmap == bitmap_of(enumerated)
    count = json.loads((enumerated / "result.json").read_text())["count"]
    assert make_code("full", 4, 2).size == int(count)


def test_rank_and_select_against_a_list():
    stored = bitmap.load_bitmap(FIXTURES / "table-v1.xz")
    assert stored.bitmap == b"\x00" * 9 + bytes(range(30))
    ones = np.flatnonzero(np.unpackbits(np.frombuffer(stored.bitmap, np.uint8))).tolist()
    assert [stored.select(rank) for rank in range(stored.ones)] == ones
    places = range(8 * len(stored.bitmap))
    assert list(map(stored.rank, places)) == [ones.index(p) if p in ones else None for p in places]


def test_a_damaged_bitmap_is_refused(tmp_path):
    (tmp_path / "flipped").write_bytes(lzma.compress(lzma.decompress(bitmap.pack(b"ab")) + b"c"))
    (tmp_path / "cut").write_bytes(bitmap.pack(b"ab")[:-9])
    for name, fault in (("flipped", "checksum"), ("cut", "damaged")):
        with pytest.raises(InputError, match=fault):
            bitmap.load_bitmap(tmp_path / name)


def test_what_a_code_cannot_do_is_refused():
    with pytest.raises(InputError, match="use the systematic code"):
        make_code("full", 5, 2)
    with pytest.raises(InputError, match="takes no repository"):
        make_code("systematic", 4, 2, repository="runs/repository")
