"""Shortest profiles and the census, against GLPK."""

import random
import time
import timeit
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from measure import fastest, in_turns, job, show, show_range
from peers import Glpk

import jobs
from rmcore import Size, order_of
from rmcore.codes import make_code
from rmcore.compiled.arrays import Array
from rmcore.feasibility import shortest_many
from rmcore.gluings.draws import feasible_orders

PROGRAMS = 1_324_015_420
_ORDERS = 10_000  # fewer would miss the rare hard ones


@cache
def drawn(size: Size, count: int = 1000) -> Array:
    return np.array(list(feasible_orders(size, 1, 0, count)), np.uint16)


def glpk_seconds(size: Size) -> float:
    """One solve on a uniform feasible order. The rare ones that it gives up on are left out."""
    peer, orders, times = Glpk(size), drawn(size), []
    for order, ours in zip(orders, shortest_many(size, orders).shortest_length, strict=True):
        began = time.perf_counter()
        length = peer.shortest_length(order)
        if length is not None:
            times.append(time.perf_counter() - began)
            assert length == ours
    return float(np.mean(times))


def _seconds_each(call: Callable[[Array], object], orders: Array) -> Array:
    return np.array([timeit.timeit(partial(call, order), number=1) for order in orders])


def _shortest_at(size: Size, target: float) -> None:
    """The orders that GLPK gives up on are left out of the ratio, on both sides."""
    peer, orders = Glpk(size), drawn(size, _ORDERS)
    found = shortest_many(size, orders)
    lengths = np.array([peer.shortest_length(order) or 0 for order in orders])
    solved = orders[lengths > 0]
    assert (lengths == found.shortest_length)[lengths > 0].all()
    calls = partial(shortest_many, size, solved), lambda: list(map(peer.shortest_length, solved))
    show_range(
        f"`shortest_many` at {size}, x GLPK", partial(in_turns, calls, len(solved), 1), target
    )
    mean = fastest(partial(shortest_many, size, orders), len(orders))
    singly = 1e6 * _seconds_each(lambda order: shortest_many(size, order[None]), orders)
    note = (
        f"{found.proved.sum():,} proved, and GLPK solved {len(solved):,}. In a call of its own, "
        f"median {np.median(singly):,.0f}, mean {singly.mean():,.0f}, worst {singly.max():,.0f}"
    )
    show(f"its mean over all {len(orders):,} orders, us", 1e6 * mean, note=note)


def shortest() -> None:
    for q, l, target in ((4, 2, 30), (5, 2, 20), (3, 3, 20), (4, 3, 12)):
        _shortest_at(Size(q, l), target)


def census() -> None:
    code, rng = make_code("full", 4, 2, max_length=150), random.Random(0)
    code.decode(order_of(code.encode(0)))  # compile
    before = glpk_seconds(code.shape)
    timed = job("lengths -q 4 -l 2", memory=True)
    peer = (before + glpk_seconds(code.shape)) / 2
    ours = 2 * timed.seconds / PROGRAMS
    note = f"{timed.seconds:.0f} s on two cores; {ours * 1e9:.0f} ns against {peer * 1e6:.0f} us"
    show("`lengths` at (4,2), x GLPK for each core", peer / ours, 1000, note=note)
    show("its worker's memory, MB", timed.worker_mb, high=500)
    messages = [rng.randrange(code.size) for _ in range(20)]
    began = time.perf_counter()
    orders = [order_of(code.encode(message)) for message in messages]
    assert list(map(code.decode, orders)) == messages
    trip = (time.perf_counter() - began) / len(messages)
    note = f"{trip * 1e3:.0f} ms"
    show("a round trip at `--max-length 150`, in GLPK solves", trip / peer, high=2000, note=note)


def draws() -> None:
    for size, rows, target in ((Size(4, 2), 1000, 3), (Size(4, 3), 200, 10)):
        peer, draw = glpk_seconds(size), jobs.Draw(size.q, size.l, rows)
        ours = fastest(partial(draw.compute, 0, rows), rows)
        note = f"{ours * 1e6:,.0f} us, {peer * 1e6:.0f} us"
        show(f"a row of `draw` at {size}, in GLPK solves", ours / peer, high=target, note=note)


def gaps() -> None:
    for q, l, count, target in ((5, 3, 100, 95), (12, 2, 100, 95), (4, 4, 20, 19)):
        found = shortest_many(Size(q, l), drawn(Size(q, l), count))
        excess = found.shortest_length / found.shortest_length_bound - 1
        note = f"{found.proved.sum()} proved shortest; at worst {excess.max():.2%} above"
        name = f"lengths within 1% of their bound at ({q},{l}), of {count}"
        show(name, (excess <= 0.01).sum(), target, note=note)
