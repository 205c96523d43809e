"""The codes, without strings."""

import random
import statistics
import time
from contextlib import suppress

from measure import show

from rmcore import order_of
from rmcore.codes import Code, DecodeError, make_code

SIZES = [(3, 2), (4, 2), (5, 2), (8, 2), (3, 3), (4, 3), (3, 4), (4, 4), (4, 5)]
SHORTEST = [("full", 4, 2), ("paper", 4, 4)]
SHORTEST += [(name, *size) for name in ("paper", "systematic") for size in ((4, 2), (3, 3), (4, 3))]
TARGETS = {("paper", 4, 2): 9000, ("paper", 4, 3): 750}


def round_trips(name: str, q: int, l: int) -> None:
    code, rng = make_code(name, q, l), random.Random(0)
    messages = [rng.randrange(code.size) for _ in range(50_000 // code.shape.grams)]
    code.decode(order_of(code.encode(0)))
    began = time.perf_counter()
    orders = [order_of(code.encode(message)) for message in messages]
    middle = time.perf_counter()
    decoded = [code.decode(order) for order in orders]
    ended, count = time.perf_counter(), len(messages)
    assert decoded == messages
    show(
        f"{name} code at {code.shape}, round trips a second",
        count / (ended - began),
        TARGETS.get((name, q, l), 0),
        note=f"encode {count / (middle - began):,.0f}/s, decode {count / (ended - middle):,.0f}/s",
    )


def _round_trip_seconds(name: str, q: int, l: int, count: int, distance: int = 1) -> float:
    code, rng = make_code(name, q, l, distance=distance), random.Random(0)
    code.decode(order_of(code.encode(0)))
    began = time.perf_counter()
    for message in (rng.randrange(code.size) for _ in range(count)):
        assert code.decode(order_of(code.encode(message))) == message
    return (time.perf_counter() - began) / count


def gluing_code() -> None:
    for q, l, count in ((3, 3, 30), (6, 2, 30), (4, 3, 30), (4, 4, 3)):
        show(
            f"gluing code at ({q},{l}), seconds a round trip",
            _round_trip_seconds("gluing", q, l, count),
            **{"high": 0.27} if (q, l) == (4, 3) else {},
        )


def _refusal_seconds(code: Code, counts: list[float]) -> float:
    began = time.perf_counter()
    with suppress(DecodeError):
        code.decode_counts(counts)
    return time.perf_counter() - began


def tight_code() -> None:
    """Counts of a codeword with much noise keep the search going longest."""
    _round_trip_seconds("tight", 3, 3, 1, distance=3)  # this compiles it
    gluing, rng = _round_trip_seconds("gluing", 4, 3, 30), random.Random(0)
    for distance in (1, 3, 5):
        name = f"tight code at (4,3) with distance {distance}"
        began = time.perf_counter()
        code = make_code("tight", 4, 3, distance=distance)
        show(f"{name}, seconds to make", time.perf_counter() - began, high=2)
        ours = _round_trip_seconds("tight", 4, 3, 100, distance)
        show(
            f"{name}, a round trip over the gluing code's",
            ours / gluing,
            high=1,
            note=f"{ours * 1e3:.1f} ms against {gluing * 1e3:.0f}",
        )
        noises = [0.7, 1, 2, 100] * 10
        inputs = ([rng.gauss(count, noise) for count in code.encode(0)] for noise in noises)
        slowest = max(_refusal_seconds(code, counts) for counts in inputs)
        show(f"{name}, most seconds on hopeless counts", slowest, high=1)


def codes() -> None:
    for q, l in SIZES:
        round_trips("paper", q, l)
    for name, q, l in (("systematic", 4, 2), ("systematic", 4, 3), ("full", 4, 2)):
        round_trips(name, q, l)


def code_lengths() -> None:
    for name, q, l in SHORTEST:
        code, rng, count = make_code(name, q, l), random.Random(0), 501 if l < 4 else 21
        words = [code.codeword(rng.randrange(code.size), shortest=True) for _ in range(count)]
        show(
            f"{name} code at {code.shape}, median shortest length",
            statistics.median(word.length for word in words),
            **{"high": 4500} if (name, q, l) == ("paper", 4, 3) else {},
            note=f"{sum(word.proved_shortest for word in words)} of {count} proved",
        )
