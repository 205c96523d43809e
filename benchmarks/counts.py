"""Exact counts and estimates: their cost in `linprog` calls, and the honesty of the intervals."""

import json
from pathlib import Path

from measure import job, linprog_seconds, show

import jobs
from rmcore import Size

RESULTS = Path(__file__).parents[1] / "results"


def in_calls(words: str, size: Size, most: int) -> dict:
    call, timed = linprog_seconds(size), job(words)
    note = f"{timed.seconds:.1f} s, linprog {call * 1e6:.0f} us"
    show(f"`{words}`, in linprog calls", timed.seconds / call, high=most, note=note)
    return timed.answer


def counts() -> None:
    job("estimate -q 3 -l 2")  # compile
    in_calls("count -q 4 -l 2 --method enumerate", Size(4, 2), 15_000)
    found = in_calls("estimate -q 4 -l 3 --relative-error 0.1", Size(4, 3), 40_000)
    assert found["stopped_by"] == "relative_error"


def gluings() -> None:
    job("count -q 3 -l 3")  # compile
    for l, most in ((3, 5000), (4, 15_000)):
        assert in_calls(f"count -q 4 -l {l}", Size(4, 3), most)["relative_error"] <= 0.01
    timed = job("count -q 4 -l 5", memory=True)
    show("`count -q 4 -l 5`, seconds", timed.seconds, high=1800)
    show("its worker's memory, MB", timed.worker_mb, high=500)


def chambers() -> None:
    found = in_calls("count -q 5 -l 2 --method chambers", Size(5, 2), 1_300_000)
    assert found["count"] == exact(5)["count"]


def exact(q: int) -> dict:
    return json.loads((RESULTS / f"count-{q}-2.json").read_text())


def coverage() -> None:
    """The runner's own rounds, without its files."""
    for q in (4, 5):
        covered, truth = 0, exact(q)["fraction"]
        for seed in range(100):
            estimate, tables, done = jobs.Estimate(q, 2, seed), [], 0
            wanted = estimate.rounds.first
            while wanted > done:
                tables.append(estimate.compute(done, wanted))
                done, found = wanted, estimate.finish(wanted, tables)
                wanted = min(estimate.units, estimate.rounds.wanted(done, found))
            covered += found["ci_low"] <= truth <= found["ci_high"]
        show(f"intervals that cover F({q},2), of 100 seeds", covered, 90, note="95 expected")
