"""No answer depends on the type of a number, or on where a labelled value stands."""

import random
from collections import namedtuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import rankmod
from rankmod import InputError, Size

SIZE = Size(4, 2)
FOLDED = rankmod.make_code("systematic", 4, 2, fold=True)
GRAMS = list(map(SIZE.spell, range(16)))
DTYPES = [np.dtype(f"{sign}{width}") for sign in "iu" for width in (1, 2, 4, 8)]
PLAIN = [
    list,
    tuple,
    iter,
    np.array,
    pa.array,
    lambda values: np.array(values, object),
    lambda values: list(pa.array(values)),
    lambda values: list(map(np.array, values)),
    lambda values: pd.array(np.array(values)),
]
LABELLED = [
    dict,
    pd.Series,
    lambda counts: pd.DataFrame([counts]),
    lambda counts: pd.DataFrame({"n": counts}),
    lambda counts: pd.DataFrame({"n": list(counts.values()), "gram": list(counts)}),
    lambda counts: pd.DataFrame([counts]).to_records(index=False),
    lambda counts: pd.DataFrame([counts]).to_records(index=False)[0],
    lambda counts: pa.Table.from_pylist([counts]),
    lambda counts: pa.RecordBatch.from_pylist([counts]),
    lambda counts: pa.table({"gram": list(counts), "n": list(counts.values())}),
    lambda counts: pa.scalar(counts),
    lambda counts: namedtuple("Shuffled", counts)(**counts),
]


class Unknown:
    def __init__(self, counts):
        self.labels, self.values = list(counts), list(counts.values())

    def __iter__(self):
        return iter(self.values)

    def __array__(self, *_, **__):
        return np.array(self.values)


REFUSED = [
    Unknown,
    lambda counts: [counts],
    lambda counts: [pd.Series(counts)],
    lambda counts: pa.array([counts]),
    lambda counts: pa.Table.from_pylist([counts, counts]),
    lambda counts: list(counts.items()),
]


def shuffled(values, rng):
    return dict(rng.sample(list(zip(GRAMS, values, strict=True)), 16))


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_every_dtype_in_every_container_gives_the_plain_answer(dtype):
    rng = random.Random(0)
    message = next(
        one for one in range(FOLDED.size) if FOLDED.codeword(one, shortest=True).length < 99
    )
    word = FOLDED.codeword(message, shortest=True)
    top = min(np.iinfo(dtype).max, 2**63 - 1)
    counts = [dtype.type(top // max(word.profile) * count) for count in word.profile]
    holders = [lambda hold=hold: hold(counts) for hold in PLAIN]
    holders += [lambda hold=hold: hold(shuffled(counts, rng)) for hold in LABELLED]
    for held in holders:
        assert FOLDED.decode_counts(held()) == message
        assert FOLDED.shape.folded(held()) == [2 * int(count) for count in counts]
    for hold in PLAIN:
        assert FOLDED.decode(hold(list(map(dtype.type, word.order)))) == message
        profile = hold(list(map(dtype.type, word.profile)))
        assert rankmod.euler_string(FOLDED.shape, profile) == rankmod.euler_string(
            FOLDED.shape, word.profile
        )


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_sizes_and_vectors_of_every_dtype(dtype):
    four, two = dtype.type(4), dtype.type(2)
    assert rankmod.bounds(four, four) == rankmod.bounds(4, 4)
    for name in ("paper", "systematic", "gluing"):
        assert rankmod.make_code(name, four, four).size == rankmod.make_code(name, 4, 4).size
    assert rankmod.Simulate(four, two, strings=dtype.type(100)) == rankmod.Simulate(strings=100)
    pi, t = np.array([2, 3, 4, 1], dtype), np.array([0, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0], dtype)
    assert sum(rankmod.algorithm_1(rankmod.Information(dtype.type(60), ((pi, t),)))) == 1310


@pytest.mark.parametrize("hold", LABELLED + REFUSED)
def test_labels_are_used_or_the_container_is_refused(hold):
    rng = random.Random(1)
    counts = rng.sample(range(16), 16)
    held = hold(shuffled(counts, rng))
    if hold in LABELLED:
        assert rankmod.order_of(held) == rankmod.order_of(counts)
    else:
        with pytest.raises(InputError):
            rankmod.order_of(held)
    for as_orders in rankmod.decide, rankmod.decide_many:
        with pytest.raises(InputError):
            as_orders(SIZE, held)
