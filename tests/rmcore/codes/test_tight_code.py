import json
import math
import random
from itertools import combinations, islice
from types import SimpleNamespace

import numpy as np
import plain
import plain_models
import plain_tight
import pytest
from shell import FIXTURES, answer

import jobs
from rmcore import InputError, Model, RankmodError, Size
from rmcore.codes import DecodeError, make_code
from rmcore.codes.tight import codebooks, noisy
from rmcore.dna import decode_reads, encode_bytes, euler_string
from rmcore.tight.nearest import Near

PINNED = json.loads((FIXTURES / "tight-messages-v1.json").read_text())


def messages(code, count):
    rng = random.Random(0)
    return [0, code.size - 1, *(rng.randrange(code.size) for _ in range(count))]


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("pin", PINNED, ids=lambda pin: str(pin["code"]))
def test_stored_messages_keep_their_orders_and_have_real_strings(pin):
    code = make_code("tight", **pin["code"])
    model = Model(code.shape.q, code.shape.l, code.shape.forbid, code.shape.fold)
    assert str(code.size) == pin["size"]
    for message, order in pin["orders"].items():
        word = code.codeword(int(message))
        assert list(word.order) == order
        string = euler_string(model, word.profile)
        counts = plain_models.profile_of(model, string)
        assert [counts[gram] for gram in order] == list(range(1, len(order) + 1))
        assert len(string) <= code._most_letters
        assert code.decode(order) == code.decode_counts(counts) == int(message)


@pytest.mark.long
@pytest.mark.parametrize(
    "q, options, bits",
    [
        (4, {}, 177),
        (4, {"distance": 5}, 174),
        (4, {"fold": True}, 66),
        (4, {"forbid": "CG"}, 138),
        (3, {}, 38),
    ],
)
def test_its_bits_and_its_share_of_tries(q, options, bits):
    code = make_code("tight", q, 3, **options)
    assert code.bits >= bits
    book = code._codebook
    firsts = [book._tries.number_of(book.order_at(one)) % book.each for one in messages(code, 100)]
    assert np.mean(firsts) == pytest.approx(book.tried / book.passes, rel=0.4)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("distance", [3, 4, 5])
def test_the_distance_against_a_plain_search(distance):
    small = make_code("tight", 3, 2, distance=distance, forbid="AA,CC")
    orders = [small.order_for(message) for message in range(small.size)]
    assert all(plain.kendall(*pair) >= distance for pair in combinations(orders, 2))
    assert {small.decode(order) for order in plain_tight.within(orders[0], small.corrects)} == {0}
    code = make_code("tight", *((4, 2) if distance == 3 else (3, 3)), distance=distance)
    for message in messages(code, 1):
        sent = code.order_for(message)
        others = plain_tight.within(sent, distance - 1) - {sent}
        assert not any(plain_tight.balances(code.shape, order) for order in others)
        near = plain_tight.within(sent, code.corrects)
        assert {code.decode(order) for order in near} == {message}
        for order in plain_tight.within(sent, distance - 1 - code.corrects) - near:
            with pytest.raises(DecodeError):
                code.decode(order)


def test_noisy_counts_decode_where_their_order_does_not():
    code, rng = make_code("tight", 3, 3), np.random.default_rng(0)
    unsorted = 0
    for message in messages(code, 30):
        counts = 50 * (np.array(code.encode(message)) + rng.normal(0, 0.33, 27))
        unsorted += tuple(counts.argsort()) != code.order_for(message)
        assert code.decode_counts(counts) == message
    assert unsorted > 5


def test_the_checksum_refuses_a_tight_order_that_is_no_codeword():
    code = make_code("tight", 3, 3)
    for message in messages(code, 10):
        counts = list(code.encode(message))
        counts[0], counts[13] = counts[13], counts[0]  # two loops
        with pytest.raises(DecodeError):
            code.decode(np.argsort(counts))


def test_a_later_try_of_a_message_is_no_codeword_to_the_search():
    code = make_code("tight", 3, 3)
    (_, first), (_, second) = islice(code._codebook._tries.passing(0, code._codebook.each), 2)
    assert code.message_in(first) == code.message_in(second) == 0
    with pytest.raises(DecodeError):
        code.decode_counts(plain_tight.profile(code.shape, second))


def test_counts_that_fit_nothing_or_two_messages_are_refused():
    code = make_code("tight", 3, 3)
    for counts in [5] * 27, np.random.default_rng(0).random(27):
        with pytest.raises(DecodeError):
            code.decode_counts(counts)
    with pytest.raises(DecodeError, match="two codewords"):
        make_code("tight", 3, 2).decode_counts([1.5, 3, 6, 4, 1.5, 8, 5, 9, 7])


def test_a_message_with_no_passing_try_is_an_error():
    book = codebooks._Tried(Size(3, 3), 1)
    book.each = 1
    with pytest.raises(RankmodError, match="none of the 1 tries"):
        list(map(book.order_at, range(100)))


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    "size, options, why",
    [
        ((4, 5), {}, "too seldom"),
        ((4, 4), {"fold": True}, "too seldom"),
        ((4, 3), {"distance": 7}, "too seldom"),
    ],
)
def test_a_refusal_says_why_and_names_another_code(size, options, why):
    with pytest.raises(InputError, match=f"{why}.*The systematic code works there"):
        make_code("tight", *size, **options)


@pytest.mark.long
def test_the_commands_and_the_channel(tmp_path, client):
    info = answer("code", "info", "-q", 4, "-l", 3, "--code", "tight")
    assert (info["length"], info["bits_per_letter"]) == (2080, info["bits"] / 2080)
    channel = {"substitutions": 0.01, "correct_bias": True, "strings": 60}
    job = jobs.Simulate(4, 3, "tight", coverage=[50, 100], **channel)
    low, high = jobs.run(job, tmp_path / "run", client=client)["points"]
    assert (low["wrong"] <= 6, high["wrong"] <= 1, low["mean_length"]) == (True, True, 2080)
    assert decode_reads(encode_bytes(b"tight", make_code("tight", 4, 3))).data == b"tight"


def test_a_rival_just_past_the_round_that_finds_a_codeword_is_still_sought(monkeypatch):
    costs = {(0,): 90, (1,): 150}

    def near(*_, budget, **__):
        orders = [order for order in costs if costs[order] <= budget]
        return Near(orders, [costs[order] for order in orders], True, 1)

    monkeypatch.setattr(noisy, "tight_near", near)
    book = SimpleNamespace(message_of=lambda order, hasty: order[0], order_at=lambda at: (at,))
    with pytest.raises(DecodeError, match="two codewords"):
        noisy.nearest_message(Size(3, 2), book, range(9), range(9))
    costs[1,] = 191
    assert noisy.nearest_message(Size(3, 2), book, range(9), range(9)) == 0


@pytest.mark.parametrize(
    "size, options, advice",
    [
        ((4, 2), {"forbid": "CG", "distance": 2}, "with distance 2, since why. Try a lower"),
        ((3, 2), {"forbid": "CG"}, "CG, since why. The full code works there"),
        ((4, 3), {"forbid": "CG"}, "No other code takes this model"),
    ],
)
def test_what_is_advised_in_an_unbalanced_model(monkeypatch, size, options, advice):
    def refuse(*_):
        raise codebooks.NoCodebook("why")

    monkeypatch.setattr(codebooks, "codebook_of", refuse)
    with pytest.raises(InputError, match=advice):
        make_code("tight", *size, **options)


@pytest.mark.parametrize("fold, letters", [(False, 136), (True, 55 - 10)])
def test_the_most_letters(fold, letters):
    assert make_code("tight", 4, 2, fold=fold)._most_letters == letters


def test_a_late_try_is_not_worth_encoding_and_a_spare_one_has_no_message():
    book = codebooks._Tried(Size(3, 3), 1)
    book._tries = SimpleNamespace(number_of=lambda order: order)
    book.each, book.count, book.passes, book.tried = 1000, 5, 2, 20
    assert [book.message_of(3000 + failed, hasty=True) for failed in (240, 241)] == [3, None]
    assert [book.message_of(number) for number in (4999, 5000, None)] == [4, None, None]


@pytest.mark.parametrize(
    "passes, margin", [(300, 2), (255, 3), (64, 5), (63, 11), (16, 46), (15, 0)]
)
def test_the_fewer_tries_pass_the_more_each_message_gets(monkeypatch, passes, margin):
    def passing(start, stop):
        return ((10 * number + 9, ()) for number in range(passes))

    monkeypatch.setattr(
        codebooks, "_probed", lambda _: SimpleNamespace(count=10**30, passing=passing)
    )
    if not margin:
        with pytest.raises(codebooks.NoCodebook, match="15 of 1,048,576 did, and it needs 16"):
            codebooks._Tried(Size(3, 3), 1)
        return
    book = codebooks._Tried(Size(3, 3), 1)
    assert (book.passes, book.tried) == ((256, 2560) if passes > 256 else (passes, 2**20))
    failing = math.log2(1 - book.passes / book.tried / margin)
    risks = [math.log2(10**30 // each) + each * failing for each in (book.each - 1, book.each)]
    assert risks[0] >= -64 > risks[1]
