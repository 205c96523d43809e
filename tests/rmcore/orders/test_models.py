import random
import re
from itertools import product

import numpy as np
import plain
import plain_models
import pytest
from plain_models import LARGER, SMALL

from rmcore import InputError, Model, Size, parse_order
from rmcore.orders.balance import balance_of, dimensions
from rmcore.orders.balancing import Balancer, repair_for, sum_of


def random_models(count):
    rng = random.Random(0)
    while count:
        l, fold = rng.choice([2, 3]), rng.random() < 0.6
        words = [
            "".join(rng.choices("ACGT", k=rng.choice([2, l]))) for _ in range(rng.randrange(9))
        ]
        try:
            yield Model(4, l, words, fold)
            count -= 1
        except InputError:
            continue


def test_a_plain_model_is_its_size():
    assert Model(4, 2) == Size(4, 2)
    assert Size(4, 2) in {Model(4, 2)}
    assert Model(4, 2, fold=True) != Size(4, 2)


def test_spellings_of_one_model_are_equal():
    assert Model(4, 3, "sss, WWW") == Model(4, 3, ["WWW", "CSS,GSS"])
    assert Model(4, 2, "AU", fold=True) == Model(4, 2, "03", fold=True)
    assert Model(4, 2, "AA", fold=True) == Model(4, 2, "TT", fold=True)


def test_the_ranked_grams_are_those_of_some_circular_string():
    for model in (model for model in random_models(40) if model.l == 2):
        words = [*model.forbid, *(map(plain.other_strand, model.forbid) if model.fold else ())]
        circles = (2 * "".join(text) for n in range(1, 5) for text in product("ACGT", repeat=n))
        grams = {model.index(text[:2]) for text in circles if not any(w in text for w in words)}
        assert set(model.ranked) == {min(g, plain_models.mirror(model, g)) for g in grams}


def test_ranks_and_ties_match_linear_algebra():
    for model in [*SMALL, *LARGER, *random_models(150)]:
        inside = plain_models.allowed(model)
        rows = plain.incidence(model)[:, inside]
        flows = np.identity(inside.sum()) - np.linalg.pinv(rows) @ rows
        counts = (plain_models.counting(model)[:, inside] @ flows)[list(model.ranked)]
        assert dimensions(model).rank == len(counts) - np.linalg.matrix_rank(counts, 1e-8), model
        distinct = len(np.unique(counts.round(6) + 0.0, axis=0))
        assert (balance_of(model).tied is None) == (distinct == len(counts)), model


def test_mending_restores_the_balance():
    rng = random.Random(1)
    for model in [*LARGER, *random_models(150)]:
        columns = balance_of(model).columns
        repair = repair_for(columns, balance_of(model).rows)
        balancer = Balancer(repair, columns, balance_of(model).rows)
        flow = balancer.flow([rng.randrange(100) for _ in columns])
        assert not sum_of(columns, dict(zip(columns, flow, strict=True))), model
        assert len({step.edge for step in repair.steps}) == dimensions(model).rank


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ((4, 2, "CG,AAAA"), "needs a window of 4 (-l 4)"),
        ((3, 2, (), True), "folding needs q = 4"),
        ((4, 2, "N"), "nothing is left"),
        ((4, 2, "B"), "only AA"),
        ((4, 2, "SW,WS"), "2 pieces"),
        ((4, 2, "SW", True), "2 pieces"),
        ((4, 2, "AX"), "has 'X'"),
        ((3, 2, "AT"), "has 'T'"),
        ((5, 2, "N"), "has 'N'"),
        ((4, 2, ","), "no word"),
        ((4, 2, 7), "forbid must be words"),
        ((4, 2, (), "yes"), "True or False"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Model(*arguments)


def test_grams_that_lead_nowhere_are_dropped():
    model = Model(4, 3, "ACN")
    assert model.name_some(model.dropped) == "AAC, CAC, GAC, TAC"
    with pytest.raises(InputError, match="AAC can never occur"):
        model.checked_order(["AAC"])


def test_either_gram_of_a_pair_is_accepted_once():
    model, order = parse_order("TT<GT<CT<AT<TG<GG<CG<TC<GC<TA", fold=True)
    assert order == model.ranked
    with pytest.raises(InputError, match="repeats AA"):
        model.checked_order([*order, "TT"])
