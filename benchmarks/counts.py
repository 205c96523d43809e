"""Exact counts and estimates: their time, and the honesty of the intervals."""

import json
from pathlib import Path

import llvmlite.binding
from measure import job, show

import jobs

RESULTS = Path(__file__).parents[1] / "results"


def in_seconds(words: str, most: float) -> dict:
    timed = job(words)
    show(f"`{words}`, seconds", timed.seconds, high=most)
    return timed.answer


def counts() -> None:
    job("estimate -q 3 -l 2")  # compile
    in_seconds("count -q 4 -l 2 --method enumerate", 20)
    found = in_seconds("estimate -q 4 -l 3 --relative-error 0.1", 55)
    assert found["stopped_by"] == "relative_error"


def gluings() -> None:
    job("count -q 3 -l 3")  # compile
    for l, most in ((3, 7), (4, 20)):
        assert in_seconds(f"count -q 4 -l {l}", most)["relative_error"] <= 0.01
    timed = job("count -q 4 -l 5", memory=True)
    show("`count -q 4 -l 5`, seconds", timed.seconds, high=1800)
    show("its worker's memory, MB", timed.worker_mb, high=500)


def fma() -> None:
    """The gluing count, less its start-up, on this CPU and on one without fused multiply-add."""
    features = llvmlite.binding.get_host_cpu_features()
    features.update({name: False for name in features if "fma" in name or "512" in name})
    seconds = []
    for target in ({}, {"NUMBA_CPU_FEATURES": features.flatten()}):
        _, idle, busy = (
            job(f"count -q 4 -l 4 --trials {n}", 1, **target).seconds for n in (1, 1, 40_000)
        )
        seconds.append(busy - idle)
    fused, plain = seconds
    show(
        "`count -q 4 -l 4`, time without FMA over with",
        plain / fused,
        note=f"{plain:.1f} s, {fused:.1f} s",
    )


def chambers() -> None:
    found = in_seconds("count -q 5 -l 2 --method chambers", 1600)
    assert found["count"] == exact(5)["count"]


def within() -> None:
    for words in ("-l 3 --max-length 3000", "-l 3 --fold --max-length 655"):
        timed = job(f"count -q 4 {words}")
        width = timed.answer["log2_count_high"] - timed.answer["log2_count_low"]
        show(f"`count -q 4 {words}`, core-minutes", 2 * timed.seconds / 60, high=10)
        show("its interval's width in bits", width, high=2)


def exact(q: int) -> dict:
    return json.loads((RESULTS / f"count-{q}-2.json").read_text())


def coverage() -> None:
    """The runner's own rounds, without its files. At (3,3) the truth is the count by gluings."""
    glued = json.loads((Path(__file__).parents[1] / "results" / "gluing-3-3.json").read_text())
    for known in exact(4), exact(5), glued:
        q, l = known["q"], known["l"]
        covered, truth = 0, known["fraction"]
        for seed in range(100):
            estimate, tables, done = jobs.Estimate(q, l, seed), [], 0
            wanted = estimate.rounds.first
            while wanted > done:
                tables.append(estimate.compute(done, wanted))
                done, found = wanted, estimate.finish(wanted, tables)
                wanted = min(estimate.units, estimate.rounds.wanted(done, found))
            covered += found["ci_low"] <= truth <= found["ci_high"]
        show(f"intervals that cover F({q},{l}), of 100 seeds", covered, 90, note="95 expected")
