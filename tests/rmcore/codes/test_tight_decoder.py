"""The search among noisy counts, on tight orders whose costs and messages the test sets."""

from types import SimpleNamespace

import numpy as np
import pytest

from rmcore import Size
from rmcore.codes import DecodeError, make_code
from rmcore.codes.tight import noisy
from rmcore.tight.nearest import Near

# An order is one number. Even ones are codewords, odd ones are later tries, and others have no try.
BOOK = SimpleNamespace(
    message_of=lambda order, hasty: order[0] // 2 if hasty and order[0] >= 0 else None,
    order_at=lambda message: (2 * message,),
)


@pytest.fixture
def decoded(monkeypatch):
    def decoded(costs, nodes_a_round=1):
        def near(*_, budget, nodes, **__):
            budgets.append(budget)
            orders = [(order,) for order in costs if costs[order] <= budget]
            return Near(
                orders, [costs[one] for (one,) in orders], nodes > nodes_a_round, nodes_a_round
            )

        budgets = []
        monkeypatch.setattr(noisy, "tight_near", near)
        try:
            return noisy.nearest_message(Size(3, 2), BOOK, range(9), range(9)), budgets
        except DecodeError as error:
            return str(error), budgets

    return decoded


def test_rounds_grow_by_a_sixth_and_the_last_seeks_a_rival(decoded):
    assert decoded({4: 0}) == (2, [100])
    assert decoded({-1: 0, 3: 5, 8: 900}) == (4, [*range(100, 701, 100), 816, 952, 1000])
    assert "two codewords" in decoded({4: 90, 6: 190})[0]
    assert decoded({4: 110, 6: 211}) == (2, [100, 200, 210])
    assert decoded({4: 1000, 6: 1101})[0] == 2


def test_the_search_ends_two_gaps_past_a_tight_order_or_at_six_or_out_of_nodes(decoded):
    for costs, most in ({}, 6000), ({-1: 300}, 2300):
        said, (*_, before, last) = decoded(costs)
        assert (said, before < most <= last) == (noisy._TOO_FAR, True)
    assert decoded({4: 500}, nodes_a_round=2_000_000) == (noisy._TOO_FAR, [100, 200, 300])


def test_at_most_sixteen_orders_are_encoded_again(decoded):
    later_tries = dict.fromkeys(range(1, 31, 2), 0)
    assert decoded(later_tries | {4: 400})[0] == 2
    assert "too many tight orders" in decoded(later_tries | {31: 0, 4: 400})[0]


def test_heights_are_typical_gaps_over_a_variance_that_rises():
    heights = noisy._heights([-999, 0, 2, 4, 4, 8, 10, 11])
    gaps = np.array([10, 1, 1, 0, 2, 1, 0.5]) / np.linspace(0.6, 1.4, 8)[:7]
    assert heights.tolist() == [0, *np.rint(1000 * gaps).cumsum()]
    with pytest.raises(DecodeError, match="too many ties"):
        noisy._heights([0, 1, 5, 5, 5, 5, 8, 9])


@pytest.mark.parametrize(
    "beam, message",
    [
        ([(0.1, -1), (0.2, 3), (0.89, 8), (0.89, 6)], 4),
        ([(0.9, 8)], None),
        ([(0, 3)] * 31 + [(0, 8)], 4),
        ([(0, 3)] * 32 + [(0, 8)], None),
    ],
)
def test_the_beam_gives_its_first_codeword_if_that_is_near(monkeypatch, beam, message):
    monkeypatch.setattr(noisy, "balanced_near", lambda *_: ((miss, (one,)) for miss, one in beam))
    for rising, expected in ([1, 1, 2], message), ([1, 1, 1], None):
        if expected is None:
            with pytest.raises(DecodeError):
                noisy.further_message(Size(3, 2), BOOK, range(3), rising)
        else:
            assert noisy.further_message(Size(3, 2), BOOK, range(3), rising) == expected


def test_a_bare_order_that_does_not_balance_is_refused_as_such():
    code = make_code("tight", 3, 2)
    with pytest.raises(DecodeError, match="its ranks do not balance"):
        code.decode(range(9))
    assert code.decode_counts(code.encode(3), tie_breaks=0) == 3
