"""The kernel against its peers, and the main job."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import highspy
import numba
import numpy as np
from lengths import drawn
from measure import RUNS, command, fastest, in_turns, job, show, show_range, uniform_orders
from peers import Daqp

from rmcore import Model, Size
from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.feasibility import check_file, decide, decide_many
from rmcore.feasibility.graph import running_sums
from rmcore.feasibility.kernel import sieve
from rmcore.feasibility.kernel.screen import screen_rows
from rmcore.feasibility.route import decide_on, follow, screen, simplex
from rmcore.feasibility.terms import de_bruijn
from rmcore.gluings.trials import count_sound

SIZES = [Size(q, l) for q, l in ((3, 2), (4, 2), (6, 2), (8, 2), (12, 2), (3, 3), (4, 3))]
BATCH_ROWS = 5_000, 20_000, 100_000
_TURNS = 2  # in each run of a range


def highspy_seconds(size: Size, count: int = 5000) -> float:
    """One reused solver without presolve. Only passing each model and solving it are timed."""
    solver, models = highspy.Highs(), []
    for option, value in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
        solver.setOptionValue(option, value)
    for order in uniform_orders(size, count):
        matrix, model = running_sums(de_bruijn(size), order), highspy.HighsLp()
        rows, columns = model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_, model.col_lower_ = np.zeros(columns), np.ones(columns)
        model.col_upper_ = np.full(columns, highspy.kHighsInf)
        model.row_lower_ = model.row_upper_ = np.zeros(rows)
        column, row = matrix.T.nonzero()
        model.a_matrix_.start_ = np.searchsorted(column, np.arange(columns + 1))
        model.a_matrix_.index_, model.a_matrix_.value_ = row, matrix[row, column].astype(float)
        models.append(model)
    began = time.perf_counter()
    for model in models:
        solver.passModel(model)
        solver.run()
    return (time.perf_counter() - began) / count


def batch_seconds(size: Size, *deciders: Callable[[Array], object]) -> list[float]:
    """The time for an order, at whichever length of batch suits each call best."""
    orders = uniform_orders(size, 200_000)
    splits = [orders.reshape(-1, rows, len(size.ranked)) for rows in BATCH_ROWS]
    times = [
        in_turns([each(one, split) for one in deciders], len(orders), _TURNS) for split in splits
    ]
    return list(map(min, zip(*times, strict=True)))


def each(call: Callable[[Array], object], items: Array) -> Callable[[], object]:
    listed = list(items)
    return lambda: list(map(call, listed))


def any_feasible(size: Size, orders: Array) -> bool:
    """`decide_many` checks each order and each proof. It keeps the proofs, and we read none."""
    return bool(decide_many(size, orders).feasible.any())


def sample_seconds(size: Size) -> float:
    """The whole command on one worker, less the same with one sample. Each is the best of five."""
    words, count = f"sample -q {size.q} -l {size.l} --samples", 5 * 10**9 // size.grams
    idle, busy = (fastest(partial(job, f"{words} {n}", 1), 1) for n in (1, count))
    return (busy - idle) / count


def compare(name: str, ours: float, peer: float, target: float = 0) -> None:
    show(name, peer / ours, target, note=f"{ours * 1e9:,.0f} ns, {peer * 1e9:,.0f} ns")


def many() -> None:
    _many({Size(4, 2): 26, Size(8, 2): 14, Size(12, 2): 15, Size(3, 3): 8, Size(4, 3): 8})
    for size, target in ((Size(4, 3), 12), (Size(5, 3), 12)):
        peer, orders = Daqp(size), drawn(size)
        assert all(peer.solve_all(orders))
        assert decide_many(size, orders).feasible.all()
        calls = partial(decide_many, size, orders), partial(peer.solve_all, orders)
        times = partial(in_turns, calls, len(orders))
        show_range(f"`decide_many` on feasible orders at {size}, x DAQP", times, target)


@numba.njit
def _all_hold_every_gram(orders: Array, bit_of: Array) -> bool:
    """The plainest check that rows of up to 64 grams are orders: one look-up for each entry."""
    in_all = -1
    for row in range(len(orders)):
        seen = 0
        for place in range(orders.shape[1]):
            seen |= bit_of[orders[row, place]]
        in_all &= seen
    return in_all == (1 << orders.shape[1]) - 1


def floors() -> None:
    """Where the lead is least, most of our time goes on work that decides nothing."""
    size, bit_of = Size(3, 3), 1 << np.arange(2**16) % 64
    check = partial(_all_hold_every_gram, bit_of=bit_of)
    assert check(uniform_orders(size, 10))
    for name, floor in ("only checks that rows are orders", check), ("only reads them", np.max):
        runs = [batch_seconds(size, partial(any_feasible, size), floor) for _ in range(RUNS)]
        ratios = sorted(ours / theirs for ours, theirs in runs)
        ours, theirs = 1e9 * np.median(runs, axis=0)
        note = f"{ratios[0]:.3g} to {ratios[-1]:.3g}; {ours:.1f} ns against {theirs:.1f}"
        show(f"`decide_many` at {size}, time over a loop that {name}", ratios[-1], note=note)


def models() -> None:
    _many({Model(4, 2, fold=True): 12, Model(4, 2, "CG"): 12, Model(4, 3, fold=True): 6})
    for model in Model(4, 3, fold=True), Model(4, 3, "CG"), Model(4, 4, "AAA"):
        trials = (partial(count_sound, one, 0, 0, 5000) for one in (model, Size(model.q, model.l)))
        ours, plain = (fastest(call, 5000) for call in trials)
        show(
            f"a trial at {model}, in plain ones", ours / plain, high=3, note=f"{ours * 1e6:.1f} us"
        )


def _many(targets: dict[Size, float]) -> None:
    for size, target in targets.items():
        peer, orders = Daqp(size), uniform_orders(size, 50_000)
        assert (peer.are_feasible(orders) == decide_many(size, orders).feasible).all()
        times = partial(batch_seconds, size, partial(any_feasible, size), peer.are_feasible)
        show_range(f"`decide_many` at {size}, x the screen and DAQP", times, target)


def drawing_peer_seconds(size: Size) -> float:
    peer, rng = Daqp(size), np.random.default_rng(0)
    grams = np.arange(size.grams, dtype=np.uint8)
    tiles = (np.tile(grams, (rows, 1)) for rows in BATCH_ROWS)
    return min(
        fastest(lambda x=x: peer.are_feasible(rng.permuted(x, axis=1)), len(x)) for x in tiles
    )


def kernel() -> None:
    for size, target in ((Size(4, 2), 35), (Size(8, 2), 25), (Size(12, 2), 20)):
        before, ours = drawing_peer_seconds(size), sample_seconds(size)
        theirs = min(before, drawing_peer_seconds(size))
        compare(f"`sample` at {size}, x NumPy's drawing and that peer", ours, theirs, target)
        compare(f"`sample` at {size}, x highspy", ours, highspy_seconds(size, 2000))


def one_order() -> None:
    size = Size(4, 2)
    peer, uniform = Daqp(size), uniform_orders(size, 20_000)
    verdicts = decide_many(size, uniform).feasible
    assert list(map(peer.is_feasible, uniform)) == verdicts.tolist()
    calls = each(partial(decide, size), uniform), each(peer.is_feasible, uniform)
    compare(f"`decide` on one uniform order at {size}, x DAQP", *in_turns(calls, len(uniform)), 1)
    for other in size, Size(4, 3):
        orders = drawn(other)
        calls = each(partial(decide, other), orders), partial(Daqp(other).solve_all, orders)
        name = f"`decide` on one feasible order at {other}, x DAQP with a batch's matrices"
        compare(name, *in_turns(calls, len(orders)), 1)
    with tempfile.TemporaryDirectory() as cache:
        words = "check", size.spell_order(uniform[verdicts][0])
        first, *later = (command(*words, NUMBA_CACHE_DIR=cache).seconds for _ in range(4))
    usual = statistics.median(later)
    show("the first `check`, in later ones", first / usual, high=3, note=f"{usual:.2f} s")


def stage_times(size: Size, count: int = 100_000) -> dict[str, float]:
    graph, family = de_bruijn(size), stream.key("benchmark")
    orders = sieve.survivors(size, family, 0, count)[1]
    cuts, rows = np.zeros(len(orders), np.int16), np.arange(len(orders))
    times = {
        "floor": fastest(lambda: uniform_orders(size, count).max(), count),
        "sieve": fastest(lambda: sieve.survivors(size, family, 0, count), count),
        "screen": fastest(lambda: screen_rows(graph.weights, orders, cuts, rows.copy()), count),
    }
    rest = fastest(lambda: decide_on(graph, orders, proofs=False), count) - times["screen"]
    return times | {"simplex and proof": rest}


def stages() -> None:
    """The floor is drawing each order one at a time, and reading it once."""
    for size in SIZES:
        times = stage_times(size)
        note = ", ".join(f"{name} {seconds * 1e9:.1f}" for name, seconds in times.items())
        floor = times.pop("floor")
        show(f"stages at {size}, over the floor", sum(times.values()) / floor, note=f"ns: {note}")


def twins() -> None:
    """The sieve and the lanes against the float64 simplex alone, on millions of orders."""
    for size in SIZES:
        family, differ = stream.key("twins"), 0
        for first in range(0, 5_000_000, 100_000):
            numbers, orders = sieve.survivors(size, family, first, first + 100_000)
            fast = numbers[decide_on(de_bruijn(size), orders, proofs=False).feasible]
            every = stream.random_orders(family, first, 100_000, size.grams)
            slow = follow((screen, simplex), de_bruijn(size), every, False).closed().feasible
            differ += len(np.setxor1d(fast, first + np.flatnonzero(slow)))
        show(f"verdicts that differ at {size}, of 5,000,000", differ, high=0)
        near = drawn(size, 2000)[np.arange(100_000) % 2000]
        rows, (one, other) = (
            np.arange(len(near)),
            np.random.default_rng(0).integers(size.grams, size=(2, len(near))),
        )
        near[rows, one], near[rows, other] = near[rows, other], near[rows, one]
        fast = decide_on(de_bruijn(size), near, proofs=False).feasible
        slow = follow((screen, simplex), de_bruijn(size), near, False).closed().feasible
        name = f"verdicts that differ at {size}, of 100,000 one swap from feasible"
        show(name, int((fast != slow).sum()), high=0, note=f"{fast.mean():.0%} feasible")


def build() -> None:
    show("`build`, seconds", statistics.median(job("build").seconds for _ in range(5)))


def sample() -> None:
    words = "sample -q 4 -l 2 --samples"
    small, large = (job(f"{words} {count}", memory=True) for count in ("1e8", "1e9"))
    show("worker memory, 1e9 / 1e8 samples", large.worker_mb / small.worker_mb, high=1.2)
    show("driver memory, 1e9 / 1e8 samples", large.driver_mb / small.driver_mb, high=1.2)
    show("worker memory at 1e9, MB", large.worker_mb, high=500)
    one, two = (job(f"{words} 2e9", workers).seconds for workers in (1, 2))
    show(
        "`sample -q 4 -l 2 --samples 2e9`, two workers x one",
        one / two,
        1.8,
        note=f"{two:.0f} s against {one:.0f}",
    )


def order_files() -> None:
    size = Size(4, 2)
    orders = uniform_orders(size, 2_000_000)
    spelt = np.array([f"{size.spell(gram)}<" for gram in range(16)], np.bytes_)
    text = spelt[orders].view(np.uint8)
    text[:, -1] = ord("\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "few").write_bytes(text[:1000])
        (folder / "many").write_bytes(text)
        for out in (None, "out.parquet", "out.csv"):
            target = out and folder / out
            check_file(folder / "few", target, force=True)
            (deciding,) = batch_seconds(size, partial(any_feasible, size))
            began = time.perf_counter()
            check_file(folder / "many", target, force=True)
            seconds, written = (time.perf_counter() - began) / len(orders), out or "nothing"
            note = f"{seconds * 1e9:.0f} ns a line, {deciding * 1e9:.0f} ns"
            show(
                f"`check --file` to {written}, time over `decide_many`",
                seconds / deciding,
                note=note,
            )
        words = "check", "--file", folder / "many", "-o", folder / "out.parquet", "--force"
        show("its memory at 2,000,000 lines, MB", command(*words, memory=True).driver_mb, high=500)
