"""A small job gets the same answers with no compiler, and a long wait for one is announced."""

import json
import os
import subprocess
import sys
import time

import numpy as np
import plain
import pytest
from plain_models import FOLDED, NO_CG, feasible_order
from shell import ROOT, rankmod

import jobs
from rmcore import Size
from rmcore.compiled import allowance, waits
from rmcore.dna.strings import tours
from rmcore.feasibility import shortest_many, shortest_profile
from rmcore.feasibility.exact import alike
from rmcore.feasibility.lengths import route
from rmcore.feasibility.lengths.many import shortest_rows
from rmcore.feasibility.route import decide_on
from rmcore.feasibility.terms import de_bruijn
from rmcore.orders.permutations import permutation_range

NOTICE = "This happens once"


def in_python(monkeypatch, module):
    monkeypatch.setattr(module._IN_PYTHON, "covers", lambda seconds: True)


def test_build_has_the_rows_that_the_compiled_solvers_give():
    size = Size(3, 2)
    orders = permutation_range(40_000, 90_000, 9)
    verdicts = decide_on(de_bruijn(size), orders)
    table = jobs.Build().compute(40_000, 90_000)
    assert table["feasible"].to_pylist() == verdicts.feasible.tolist()
    potentials = verdicts.potentials[~verdicts.feasible]
    assert table["potential"].drop_null().to_pylist() == potentials.tolist()
    profiles = shortest_rows(size, orders[verdicts.feasible]).profiles
    assert table["profile"].drop_null().to_pylist() == profiles.tolist()


def test_a_small_batch_has_a_proof_for_what_the_screen_leaves():
    size, rng = Size(4, 2), np.random.default_rng(0)
    orders = np.array([rng.permutation(16) for _ in range(3000)], np.uint16)
    verdicts = decide_on(de_bruijn(size), orders, whole_job=1)
    assert all(plain.holds(size, order, verdicts[row]) for row, order in enumerate(orders))


@pytest.mark.parametrize("margin", [1, 2])
@pytest.mark.parametrize("size", [Size(4, 2), FOLDED, NO_CG], ids=str)
def test_python_finds_the_compiled_searches_profiles(monkeypatch, size, margin):
    rng = np.random.default_rng(margin)
    draw = plain.feasible_order if size.is_plain else feasible_order
    orders = [draw(size, rng) for _ in range(40)]

    def answers():
        each = [shortest_profile(size, order, margin) for order in orders]
        return shortest_many(size, orders, margin), each, [one.lowest for one in each]

    compiled = answers()
    in_python(monkeypatch, route)
    assert answers() == compiled


@pytest.mark.parametrize("size", [Size(4, 2), FOLDED], ids=str)
def test_python_walks_the_compiled_tour(monkeypatch, size):
    draw = plain.feasible_order if size.is_plain else feasible_order
    profile = shortest_profile(size, draw(size, np.random.default_rng(0))).profile
    compiled = tours.euler_string(size, profile)
    in_python(monkeypatch, tours)
    assert tours.euler_string(size, profile) == compiled


def test_orders_that_are_wrongly_taken_to_be_alike_get_no_profile(monkeypatch):
    monkeypatch.setattr(alike, "_keys", lambda columns, orders, letters: np.zeros(len(orders)))
    with pytest.raises(AssertionError, match="taken to be alike"):
        jobs.Build().compute(0, 5000)
    alike._counts_along.cache_clear()


def test_an_allowance_ends_for_good():
    spare = allowance.Allowance()
    shares = 0.5, 0.4, 0.2, 0
    assert [spare.covers(x * allowance.SECONDS) for x in shares] == [True, True, False, False]


def test_the_first_things_that_a_user_tries_load_no_compiler():
    script = (
        "import sys, rankmod as rm\n"
        "rm.encode_message(rm.make_code('systematic', 4, 2), 2024, shortest=True)\n"
        "rm.Build().compute(0, 5000)\n"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"False\n"


def test_short_waits_add_up_and_are_told_once(monkeypatch, caplog):
    monkeypatch.setattr(waits, "LONG", 0.5)
    monkeypatch.setattr(waits, "_wait", waits._Wait())
    with waits.compiling():
        pass
    assert not caplog.messages
    for _ in range(10):
        with waits.compiling():
            time.sleep(0.1)
    assert [NOTICE in message for message in caplog.messages] == [True]


@pytest.mark.long
@pytest.mark.parametrize("place", ["--workers=2", "--part=1/1"])
def test_a_first_run_says_that_it_compiles_and_a_later_one_does_not(tmp_path, place):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for run, notices in ("first", 1), ("second", 0):
        words = f"draw -q 4 -l 2 --samples 30 --json {place}".split()
        done = rankmod(*words, "--out", tmp_path / run, env=environment)
        assert json.loads(done.stdout)["drawn"] == 30
        assert done.stderr.count(NOTICE) == notices


@pytest.mark.parametrize(
    "job", [jobs.Sample(4, 2, 9), jobs.Draw(4, 2, 99), jobs.Simulate()], ids=lambda job: job.kind
)
def test_the_warm_ups_run(job):
    """The runner takes no notice of one that fails."""
    assert len([warm_up() for warm_up in job.warm_ups]) == 2
