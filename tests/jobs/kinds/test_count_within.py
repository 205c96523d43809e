import math
import shutil
from functools import cache

import pytest
from seeded import assert_unchanged
from shell import FIXTURES

import jobs
from jobs.folder.plan import Plan
from rmcore import InputError, Model
from rmcore.counting.splitting.replicas import Replicas
from rmcore.counting.within import by_splitting, curves
from rmcore.feasibility.lengths.census.census_table import load_shipped
from rmcore.orders.grams import Size
from rmcore.repository import load_repository


@cache
def counted(*size, **options):
    job = jobs.Count(*size, **options)
    return job.finish(job.units, [job.compute(0, job.units)])


def census_bits(letters):
    census = load_shipped()
    return math.log2(census["orders"][census["shortest_length"] <= letters].sum())


def covers(point, bits):
    return point["log2_count_low"] <= bits <= point["log2_count_high"]


def test_a_census_is_exact_and_gives_the_curve():
    lengths = load_repository().profiles.sum(axis=1) - 9
    found = counted(3, 2, max_length=40)
    assert (found["exact"], found["count"]) == (True, str((lengths <= 40).sum()))
    assert [(point["letters"], round(2 ** point["log2_count"])) for point in found["curve"]] == [
        (letters, (lengths <= letters).sum()) for letters in range(44, 39, -1)
    ]
    assert counted(4, 2, max_length=120)["count"] == "764144640"
    assert counted(4, 2, max_length=10**6)["count"] == "1525265763840"


@pytest.mark.parametrize(
    "size, limit, count",
    [((4, 3), 2015, 0), ((4, 5), 9, 0), ((2, 4), 999, 0), ((13, 1), 78, math.factorial(13))],
)
def test_none_or_all(size, limit, count):
    assert counted(*size, max_length=limit)["count"] == str(count)


@pytest.mark.parametrize(
    "options", [{"method": "gluing"}, {"method": "census"}, {"method": "walk"}, {"max_length": -1}]
)
def test_refusals(options):
    with pytest.raises(InputError):
        jobs.Count(4, 3, **{"max_length": 3000} | options)


@pytest.mark.parametrize(
    "size, options, method",
    [
        ((4, 2), {"max_length": 130}, "census"),
        ((4, 3), {"max_length": 2015}, "closed form"),
        ((4, 3), {"max_length": 2016}, "walk"),
        ((4, 3), {"max_length": 2016 + 64}, "walk"),
        ((4, 3), {"max_length": 2016 + 65}, "splitting"),
        ((4, 4), {"max_length": 32_640}, "splitting"),
        ((4, 3), {}, "gluing"),
        ((5, 2), {}, "chambers"),
        ((3, 2), {"forbid": "CG"}, "enumerate"),
    ],
)
def test_the_method_that_is_chosen_and_its_plan(size, options, method):
    job = jobs.Count(*size, **options)
    assert job.method == method
    rounds = job.rounds and (job.rounds.first, job.rounds.expected)
    name = "-".join(map(str, ["count-plan", *size, *options.values()]))
    assert_unchanged(name, [job.units, rounds, Plan(job).to_json()["parameters"]])


def test_a_walk_goes_up_to_ten_letters_a_gram_past_the_least():
    assert jobs.Count(4, 3, "walk", max_length=2016 + 640).method == "walk"
    with pytest.raises(InputError, match="ten letters a gram"):
        jobs.Count(4, 3, "walk", max_length=2016 + 641)


def test_more_replicas_are_wanted_only_where_they_can_help():
    wanted = jobs.Count(4, 3, max_length=3000, relative_error=0.1).rounds.wanted
    rough = {"is_lower_estimate": False, "log2_count": 250.0, "relative_error": 0.5}
    assert wanted(32, rough) > 32
    for change in {"relative_error": 0.05}, {"is_lower_estimate": True}, {"log2_count": None}:
        assert wanted(32, rough | change) == 32


@pytest.mark.parametrize("method, limit", [("walk", 124), ("splitting", 150), ("gluing", None)])
def test_a_seed_keeps_its_count(method, limit):
    trials = 3 if limit else 500
    assert_unchanged(f"count-{method}", counted(4, 2, method, 5, trials=trials, max_length=limit))


def test_a_plain_count_keeps_its_plan():
    assert Plan(jobs.Count(4, 3)).to_json()["parameters"] == {
        "q": 4,
        "l": 3,
        "method": "gluing",
        "seed": 0,
    }


@pytest.mark.long
@pytest.mark.parametrize(
    "method, limit, seeds",
    [
        ("splitting", 120, 40),
        ("splitting", 128, 40),
        ("splitting", 160, 40),
        ("walk", 120, 8),
        ("walk", 130, 8),
    ],
)
def test_intervals_cover_the_census(method, limit, seeds):
    runs = [counted(4, 2, method, seed, trials=32, max_length=limit) for seed in range(seeds)]
    assert any(point["log2_count_low"] for run in runs for point in run["curve"])
    for points in zip(*(run["curve"] for run in runs), strict=True):
        printed = [point for point in points if point["log2_count_low"]]
        misses = sum(not covers(point, census_bits(point["letters"])) for point in printed)
        assert misses <= 2 + len(printed) / 10


@pytest.mark.long
@pytest.mark.parametrize("method", ["splitting", "walk"])
@pytest.mark.parametrize(
    "model, limit",
    [(Model(3, 2, "CG"), 36), (Model(4, 3, "AA,CC,AC,CAT", fold=True), 70), (Model(3, 2), 40)],
    ids=str,
)
def test_models_agree_with_their_census(method, model, limit):
    options = {"forbid": model.forbid, "fold": model.fold, "max_length": limit}
    exact = counted(model.q, model.l, **options)
    found = counted(model.q, model.l, method, trials=64, **options)
    assert exact["exact"]
    assert found["log2_count"] == pytest.approx(exact["log2_count"], abs=0.1)


def test_poor_mixing_gives_no_interval_and_unproved_orders_widen_it():
    level = by_splitting.LevelTally(130, 256, 64, moves=2048, taken=1000, checked=64, fitting=32)

    def summary(**change):
        rows = [
            [level._replace(**change)._asdict() | {"trials": 99, "sound": n}] for n in range(50, 90)
        ]
        return curves.split_points(Size(4, 2), rows)[0].summary(Size(4, 2))

    sure, unproved = summary(), summary(unproved=32)
    assert unproved["log2_count_low"] == sure["log2_count_low"]
    assert unproved["log2_count_high"] == pytest.approx(sure["log2_count_high"] + 1)
    for stuck in summary(taken=100), summary(lost=100):
        assert (stuck["is_lower_estimate"], stuck["log2_count_high"]) == (True, None)
    assert curves.Point(1, Replicas.of([0.0]), Replicas.of([0.0])).summary(Size(4, 2))[
        "no_interval"
    ]


@pytest.mark.long
def test_runs_extend_verify_and_pool_by_limit(tmp_path, client):
    def run(name, limit=130, seed=0, trials=40, **options):
        job = jobs.Count(4, 2, "splitting", seed, trials=trials, max_length=limit)
        return jobs.run(job, tmp_path / name, **options or {"client": client})

    run("a", trials=10)
    run("parts", part="1/2")
    assert run("a")["curve"] == run("parts", part="2/2")["curve"]
    assert jobs.verify(tmp_path / "a")
    run("b", seed=1)
    run("c", limit=140)
    report = jobs.report([tmp_path / name for name in ("a", "parts", "b", "c")], tmp_path / "out")
    rows = report.others["limits"]
    assert [(row["max_length"], row["replicas"]) for row in rows] == [(130, 80), (140, 40)]
    assert "limits.svg" in report.files


@pytest.mark.long
@pytest.mark.parametrize("method", ["splitting", "walk", "census"])
def test_a_stored_run_verifies(tmp_path, method):
    assert jobs.verify(shutil.copytree(FIXTURES / "within-v1" / method, tmp_path / "run"))
