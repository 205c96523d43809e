"""The kernel against its peers, and the main job against a plain loop."""

import statistics
import tempfile
import time
import timeit

import highspy
import numpy as np
from measure import job, linprog_seconds, show, uniform_orders

from rmcore import Size
from rmcore.feasibility.graph import de_bruijn, running_sums
from rmcore.feasibility.verdicts import decide_on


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


def kernel_seconds(size: Size) -> float:
    """Every proof is checked, and written out."""
    graph, batches = de_bruijn(size), uniform_orders(size, 500_000).reshape(100, -1, size.grams)

    def decide_all() -> None:
        for batch in batches:
            decide_on(graph, batch)

    return statistics.median(timeit.repeat(decide_all, number=1, repeat=7)) / 500_000


def kernel() -> None:
    for size in (Size(3, 2), Size(4, 2), Size(8, 2)):
        ours, peer, plain = kernel_seconds(size), highspy_seconds(size), linprog_seconds(size)
        show(
            f"verdicts at {size}, x highspy",
            peer / ours,
            100,
            note=f"{ours * 1e9:.0f} ns, {peer * 1e6:.0f} us",
        )
        show(
            f"verdicts at {size}, x linprog",
            plain / ours,
            2000,
            note=f"linprog {plain * 1e6:.0f} us",
        )


def build() -> None:
    loop = 362_880 * linprog_seconds(Size(3, 2))
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (job("build", NUMBA_CACHE_DIR=cache).seconds for _ in range(4))
    usual = statistics.median(later)
    show("`build`, x a linprog loop", loop / usual, 50, note=f"{usual:.1f} s, loop {loop:.0f} s")
    show("`build` with compiling, x the loop", loop / first, 20, note=f"{first:.1f} s")


def sample() -> None:
    words = "sample -q 4 -l 2 --samples"
    small, large = (job(f"{words} {count}", memory=True) for count in ("1e7", "1e8"))
    show("worker memory, 1e8 / 1e7 samples", large.worker_mb / small.worker_mb, high=1.2)
    show("driver memory, 1e8 / 1e7 samples", large.driver_mb / small.driver_mb, high=1.2)
    show("worker memory at 1e8, MB", large.worker_mb, high=500)
    one, two = (job(f"{words} 1e9", workers).seconds for workers in (1, 2))
    show("1e9 samples, two workers x one", one / two, 1.8, note=f"{one:.0f} s, {two:.0f} s")
