import json
import random

import numpy as np
import plain
import plain_models
import pytest
from plain_models import FOLDED, LARGER, NO_CG, SMALL
from shell import FIXTURES

import rankmod as rm
from rmcore.compiled.caching import table_cache
from rmcore.orders.balance import dimensions

BALANCED = [model for model in SMALL + LARGER if dimensions(model).is_balanced]


def code_in(name, model, **options):
    return rm.make_code(name, model.q, model.l, forbid=model.forbid, fold=model.fold, **options)


def assert_round_trip(code, message, **options):
    model = code.shape
    written = rm.encode_message(code, message, **options)
    assert plain_models.profile_of(model, written.sequence) == written.codeword.profile
    assert not any(written.codeword.profile * ~plain_models.allowed(model))
    assert len(written.sequence) == written.codeword.length
    assert rm.decode_message(code, written.sequence) == message
    if model.fold:
        assert rm.decode_message(code, plain.other_strand(written.sequence)) == message
    return written


@pytest.mark.parametrize("model", BALANCED, ids=str)
def test_the_systematic_code_in_a_balanced_model(model):
    code, rng = code_in("systematic", model), random.Random(0)
    for message in 0, code.size - 1, rng.randrange(code.size):
        assert plain_models.is_profile(model, code.codeword(message).order, code.encode(message))
        assert_round_trip(code, message, shortest=True)


@pytest.mark.parametrize("model", [FOLDED, LARGER[1]], ids=str)
def test_a_distance_corrects_swaps(model):
    code, rng = code_in("systematic", model, distance=3), random.Random(0)
    for message in (rng.randrange(code.size) for _ in range(50)):
        assert code.decode(plain.swapped(code.codeword(message).order, 1, rng)) == message


@pytest.mark.parametrize("model", SMALL, ids=str)
def test_the_full_code_has_every_feasible_order(model):
    code = code_in("full", model)
    job = rm.Count(model.q, model.l, forbid=model.forbid, fold=model.fold)
    assert str(code.size) == job.finish(0, [job.compute(0, job.units)])["count"]
    for message in range(0, code.size, 1 + code.size // 20):
        written = assert_round_trip(code, message)
        assert plain.longest_run(written.sequence) <= 8


def test_a_limit_keeps_the_orders_that_fit():
    model = SMALL[3]
    whole, code = code_in("full", model), code_in("full", model, max_length=50)
    for message in range(0, whole.size, 1500):
        order = whole.codeword(message).order
        if plain_models.lengths(model, order)[1] <= 50:
            assert len(assert_round_trip(code, code.decode(order)).sequence) <= 50
        else:
            with pytest.raises(rm.DecodeError, match="the limit is 50"):
                code.decode(order)


def test_the_messages_are_pinned():
    for row in json.loads((FIXTURES / "model-messages-v1.json").read_text()):
        code = rm.make_code(**row["code"])
        assert code.size == row["size"]
        for message, order in row["orders"].items():
            assert code.shape.spell_order(code.codeword(int(message)).order) == order


def test_a_kept_table_is_used_unless_it_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(table_cache, "_path", lambda name: tmp_path / "table")
    assert table_cache.cached_table("it", lambda: np.arange(3)).tolist() == [0, 1, 2]
    assert table_cache.cached_table("it", lambda: np.arange(4)).tolist() == [0, 1, 2]
    (tmp_path / "table").write_bytes((tmp_path / "table").read_bytes()[:-1])
    assert len(table_cache.cached_table("it", lambda: np.arange(4))) == 4


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: code_in("systematic", NO_CG), "needs a balanced model"),
        (lambda: code_in("full", NO_CG), "up to 10 ranked grams"),
        (lambda: rm.PaperCode(4, 2, fold=True), "takes no model"),
        (lambda: rm.encode_bytes(b"", code_in("systematic", FOLDED)), "takes no model"),
        (lambda: rm.encode_message(code_in("full", SMALL[0]), 0, markov=99), "forbidden words"),
        (lambda: rm.decode_message(code_in("full", SMALL[0]), "ACGAACG"), "holds AA"),
        (lambda: rm.euler_string(FOLDED, [1] * 16), "AT must be even"),
        (lambda: rm.euler_string(FOLDED, [4] + [2] * 15), "mirror's count"),
        (lambda: rm.euler_string(FOLDED, dict.fromkeys(["AA", "TT", "CC", "GG"], 1)), "pieces"),
    ],
)
def test_a_refusal_names_its_cause(call, cause):
    with pytest.raises(rm.InputError, match=cause):
        call()
