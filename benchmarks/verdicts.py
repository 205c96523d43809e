"""The kernel against its peers, and the main job against a plain loop."""

import statistics
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import highspy
import llvmlite.binding
import numpy as np
from measure import command, fastest, job, linprog_seconds, show, uniform_orders

from rmcore import Size
from rmcore.compiled import stream
from rmcore.feasibility import check_file, decide_many
from rmcore.feasibility.graph import de_bruijn, running_sums
from rmcore.feasibility.kernel import sieve
from rmcore.feasibility.kernel.stages import screen_rows
from rmcore.feasibility.verdicts import decide_on

TARGETS = {Size(q, l): 1000 for q, l in ((3, 2), (4, 2), (3, 3), (4, 3))}
TARGETS |= {Size(q, 2): 700 for q in (6, 8, 12)}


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


def many_seconds(size: Size) -> float:
    """`decide_many` checks each order, and returns each proof."""
    batches = uniform_orders(size, 500_000).reshape(100, -1, size.grams)

    def decide_all() -> None:
        for batch in batches:
            decide_many(size, batch)

    return statistics.median(timeit.repeat(decide_all, number=1, repeat=7)) / 500_000


def sample_seconds(size: Size, **environment: str) -> float:
    """The whole command on one worker, less the same command with one sample."""
    words, count = f"sample -q {size.q} -l {size.l} --samples", 3 * 10**9 // size.grams
    job(f"{words} 1e6", 1, **environment)  # compile
    idle, busy = (job(f"{words} {n}", 1, **environment).seconds for n in (1, count))
    return (busy - idle) / count


def without_avx512() -> dict[str, str]:
    features = llvmlite.binding.get_host_cpu_features()
    features.update({name: False for name in features if "512" in name or "avx10" in name})
    return {"NUMBA_CPU_FEATURES": features.flatten()}


def against_highspy(name: str, size: Size, ours: Callable[[], float], target: int) -> None:
    before, seconds, after = highspy_seconds(size), ours(), highspy_seconds(size)
    peer = (before + after) / 2
    note = f"{seconds * 1e9:.0f} ns, {peer * 1e6:.0f} us"
    show(f"{name} at {size}, x highspy", peer / seconds, target, note=note)


def kernel() -> None:
    wide = llvmlite.binding.get_host_cpu_features().get("avx512f")
    for size, target in TARGETS.items():
        for name, held in (("AVX-512" if wide else "native", {}), ("AVX2", without_avx512())):
            against_highspy(
                f"`sample` ({name})", size, partial(sample_seconds, size, **held), target
            )
    for size in (Size(4, 2), Size(8, 2)):
        against_highspy("`decide_many`", size, partial(many_seconds, size), 500)


def stage_times(size: Size, count: int = 100_000) -> dict[str, float]:
    graph, family = de_bruijn(size), stream.key("benchmark")
    orders = sieve.survivors(size, family, 0, count)[1]
    verdicts, none = np.empty(len(orders), np.int8), np.zeros((0, 0), np.int64)
    times = {
        "floor": fastest(lambda: uniform_orders(size, count).max(), count),
        "sieve": fastest(lambda: sieve.survivors(size, family, 0, count), count),
        "screen": fastest(lambda: screen_rows(graph, orders, verdicts, none), count),
    }
    rest = fastest(lambda: decide_on(graph, orders, proofs=False), count) - times["screen"]
    return times | {"simplex and proof": rest}


def stages() -> None:
    """The floor is drawing each order one at a time, and reading it once."""
    for size in TARGETS:
        times = stage_times(size)
        note = ", ".join(f"{name} {seconds * 1e9:.1f}" for name, seconds in times.items())
        floor = times.pop("floor")
        show(f"stages at {size}, over the floor", sum(times.values()) / floor, note=f"ns: {note}")


def twins() -> None:
    """The sieve and the lanes against the float64 simplex alone, on millions of orders."""
    for size in TARGETS:
        family, differ = stream.key("twins"), 0
        for first in range(0, 5_000_000, 100_000):
            numbers, orders = sieve.survivors(size, family, first, first + 100_000)
            fast = numbers[decide_on(de_bruijn(size), orders, proofs=False).feasible]
            every = stream.random_orders(family, first, 100_000, size.grams)
            slow = decide_on(de_bruijn(size), every, proofs=False, in_lanes=False).feasible
            differ += len(np.setxor1d(fast, first + np.flatnonzero(slow)))
        show(f"verdicts that differ at {size}, of 5,000,000", differ, high=0)


def build() -> None:
    loop = 362_880 * linprog_seconds(Size(3, 2))
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (job("build", NUMBA_CACHE_DIR=cache).seconds for _ in range(4))
    usual = statistics.median(later)
    show("`build`, x a linprog loop", loop / usual, 200, note=f"{usual:.1f} s, loop {loop:.0f} s")
    show("`build` with compiling, x the loop", loop / first, 50, note=f"{first:.1f} s")


def sample() -> None:
    words = "sample -q 4 -l 2 --samples"
    small, large = (job(f"{words} {count}", memory=True) for count in ("1e8", "1e9"))
    show("worker memory, 1e9 / 1e8 samples", large.worker_mb / small.worker_mb, high=1.2)
    show("driver memory, 1e9 / 1e8 samples", large.driver_mb / small.driver_mb, high=1.2)
    show("worker memory at 1e9, MB", large.worker_mb, high=500)
    one, two = (job(f"{words} 2e9", workers).seconds for workers in (1, 2))
    show("2e9 samples, two workers x one", one / two, 1.8, note=f"{one:.0f} s, {two:.0f} s")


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
            deciding, began = many_seconds(size), time.perf_counter()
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
