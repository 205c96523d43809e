"""Each method of `count` by itself: its plan, its rows and its total, with no runner."""

import math

import pyarrow as pa
import pytest

from jobs import Count
from jobs.kinds import count_all, count_within
from rmcore import InputError, Model, Size
from rmcore.counting import shares
from rmcore.counting.shares import PILOT, Probe


def total_of(job):
    return job.finish(job.units, [job.compute(0, job.units)])


@pytest.mark.parametrize("method", ["enumerate", "chambers"])
def test_an_exact_count_places_the_loops_among_the_edges(method):
    found = total_of(job := Count(3, 2, method))
    assert (found["count"], found["loop_free_count"]) == ("30240", str(30240 // (9 * 8 * 7)))
    exactly = count_all.Exactly(Size(3, 2), method)
    assert job.cost.seconds * job.units == pytest.approx(10**exactly.method.log10_seconds)
    assert job.cost.workspace == (32 * 2**6 if method == "chambers" else 0)
    assert job.cost.needs_workers
    assert "tied" not in found


def test_a_closed_form_needs_no_workers_and_names_a_tie():
    job = Count(3, 2, forbid="CG,GC")
    assert (total_of(job)["tied"], job.cost.needs_workers) == (["AC", "CA"], False)
    assert total_of(Count(5, 1, "chambers"))["count"] == "120"


def test_a_model_is_enumerated_up_to_twelve_edges():
    models = Model(4, 2, "AA"), Model(5, 2, "01,12,23,34,40,02,13"), Model(4, 3, fold=True)
    assert [count_all.method_for(one, None) for one in models] == ["enumerate", "gluing", "gluing"]
    for method, fault in ("chambers", "--method enumerate does"), ("walk", "must be"):
        with pytest.raises(InputError, match=fault):
            count_all.method_for(models[0], method)


def test_a_shard_that_straddles_the_pilot_has_a_row_for_each_side():
    job = count_all.ByGluings(Size(3, 3), 0, None, trials=50, pilot=20)
    whole = job.compute(0, 70)
    pilot, later = whole.to_pylist()
    assert [(row["start"], row["tested"]) for row in (pilot, later)] == [(0, 20), (20, 50)]
    found = job.finish(70, [job.compute(*span) for span in ((0, 10), (10, 30), (30, 70))])
    assert found == job.finish(70, [whole])
    assert (found["pilot_sound"], found["sound"], found["trials"]) == (
        pilot["sound"],
        later["sound"],
        50,
    )
    assert (job.units, job.expected_units, job.rounds) == (70, 70, None)
    assert job.cost.workspace == 8 * 27 * 9


@pytest.mark.parametrize("passed, about", [(25, "about"), (0, "at least")])
def test_a_long_pilot_comes_with_its_cost(monkeypatch, caplog, passed, about):
    monkeypatch.setattr(shares, "probe", lambda _: Probe(passed, 9000))
    count_all.ByGluings(Size(3, 3), 0, 0.1, None, PILOT).check()
    assert not caplog.messages
    job = count_all.ByGluings(Size(3, 3), 0, 0.1, None, 10**6)
    job.check()
    trials = 10**6 + shares.trials_for(200, 0.1, 10**6)
    assert job.rounds.wanted(10**6, {"pilot_sound": 200}) == job.rounds.expected == trials
    seconds = count_all.duration(trials * job.cost.seconds)
    assert f"cost {about} {trials:,} trials, and roughly {seconds} " in caplog.text


def test_a_pilot_in_a_model(monkeypatch):
    monkeypatch.setattr(shares, "pilot_for", lambda _: 5000)
    unbalanced = Model(4, 2, "CG")
    assert [count_all.pilot_in_a_model(unbalanced, one) for one in (None, 6000)] == [5000, 6000]
    monkeypatch.setattr(count_all, "MOST_GRAMS", 9)
    assert count_all.pilot_in_a_model(Model(4, 2, fold=True), None) == 5000
    with pytest.raises(InputError, match="unbalanced"):
        count_all.pilot_in_a_model(unbalanced, None)


def test_only_a_size_that_could_be_counted_is_refused_with_its_cost():
    for q, l in (4, 6), (2, 13), (3, 41), (36, 1):
        count_all.refuse_past_the_limit(q, l)
    for q, l in (3, 8), (3, 40):
        trials = shares.trials_for(PILOT // 2, 0.01)
        hours = trials * shares.trial_seconds(count_all.plain_dimensions(q, l)) / 3600
        with pytest.raises(InputError) as refusal:
            count_all.refuse_past_the_limit(q, l)
        assert f"about {hours:.2g} core-hours" in str(refusal.value)


@pytest.mark.parametrize("size, limit", [((4, 3), 2015), ((4, 2), 120)])
def test_an_answer_at_hand_needs_no_workers_and_no_compiler(size, limit):
    job = Count(*size, max_length=limit)
    assert (job.units, job.cost.needs_workers, job.cost.compiles) == (1, False, False)
    assert total_of(job)["unproved"] == 0


@pytest.mark.parametrize(
    "model, limit, method",
    [
        (Size(3, 2), 35, "closed form"),
        (Size(3, 2), 36, "census"),
        (Model(3, 2, "CG,GC"), 99, "closed form"),
        (Model(4, 1, fold=True), 99, "census"),
        (Model(4, 3, fold=True), 496, "walk"),
        (Model(4, 3, "CG"), 10**4, "splitting"),
    ],
)
def test_the_method_within_a_limit_in_models(model, limit, method):
    assert count_within.method_for(model, limit, None) == method


@pytest.mark.parametrize(
    "size, method, need",
    [(Size(4, 2), "closed form", "no order meets"), (Size(4, 5), "splitting", "ranked grams")],
)
def test_a_method_that_cannot_count_within_a_limit_says_what_it_needs(size, method, need):
    with pytest.raises(InputError, match=need):
        count_within.method_for(size, 10**7, method)


def test_replicas_are_planned_by_their_cost_and_their_error():
    def walk(error=None, replicas=None, revision=2):
        return count_within._ByWalk(Size(4, 3), 2016, 0, error, replicas, revision)

    assert walk().cost.seconds == pytest.approx(0.02 + 2**20 * 64 * 2e-8)
    assert (walk().units, walk().cost.workspace) == (int(3600 / walk().cost.seconds), 8 * 2**20)
    assert [walk(error).rounds.expected for error in (None, 0.125, 1e-3)] == [32, 128, walk().units]
    assert (walk(replicas=5).units, walk(replicas=5).rounds) == (5, None)
    assert [walk(revision=one).searches for one in (1, 2)] == [2, 3]


@pytest.mark.parametrize("revision, most", [(1, 40_000), (2, 30_240)])
def test_a_stored_run_of_revision_1_keeps_its_estimate_uncapped(revision, most):
    job = count_within._ByWalk(Size(3, 2), 99, 0, None, 2, revision)
    row = {"log_count": math.log(40_000), "log_most": math.log(40_000), "unproved": 3}
    found = job.finish(2, [pa.Table.from_pylist([row, row])])
    assert (2 ** found["log2_count"], found["unproved"]) == (pytest.approx(most), 6)


def test_splitting_warns_of_costly_draws(monkeypatch, caplog):
    monkeypatch.setattr(shares, "cost_of_draws", lambda _, draws: f"{draws} draws")
    job = count_within._BySplitting(Size(4, 3), 3000, 0, None, None, 2)
    job.check()
    assert caplog.messages == [f"{32 * 64} draws"]
