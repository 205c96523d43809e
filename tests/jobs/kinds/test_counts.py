import json
import math
import re
from dataclasses import replace
from decimal import Decimal

import pytest
from shell import ROOT, answer, rankmod, stamps

import jobs
from jobs import Count, Estimate, Sample
from rmcore import InputError


def published(name):
    return json.loads((ROOT / "results" / f"{name}.json").read_text())


@pytest.mark.long
def test_the_two_exact_methods_agree(tmp_path, client, enumerated):
    def count(q, method):
        return jobs.run(Count(q, 2, method), tmp_path / f"{q}{method}", client=client)["count"]

    assert count(3, "enumerate") == count(3, "chambers") == "30240"
    by_verdicts = json.loads((enumerated / "result.json").read_text())["count"]
    assert count(4, "chambers") == by_verdicts == published("count-4-2")["count"]
    assert all(jobs.verify(run).verified for run in [enumerated, *tmp_path.iterdir()])


@pytest.mark.parametrize("q, l, count", [(5, 1, 120), (2, 2, 0), (2, 6, 0)])
@pytest.mark.long
def test_degenerate_sizes(tmp_path, client, q, l, count):
    assert jobs.run(Count(q, l), tmp_path / "count", client=client)["count"] == str(count)
    found = jobs.run(Estimate(q, l, 0, 0.1, 32, 2, 8), tmp_path / "estimate", client=client)
    assert found["fraction"] == (1 if count else None)


@pytest.mark.long
def test_the_published_count_at_5_2_agrees_with_a_sample(tmp_path, client):
    found = jobs.run(Sample(5, 2, 5_000_000, seed=52), tmp_path, client=client)
    assert found["ci_low"] < int(published("count-5-2")["count"]) / math.factorial(25)
    assert found["ci_high"] > published("count-5-2")["fraction"]


@pytest.mark.parametrize(
    "size, fault",
    [
        ((6, 2, "chambers"), "1e8 core-hours.*--method gluing"),
        ((3, 3, "enumerate"), "core-hours.*--method gluing"),
        ((4, 7), "the limit is 4096.*core-hours"),
        ((4, 6, None, 0, 1e-7), "core-hours.*larger error"),
        ((5, 2, "enumerate"), "--method chambers"),
        ((3, 3, "chambers"), "needs l = 2"),
    ],
)
def test_a_count_out_of_reach_is_refused(size, fault):
    with pytest.raises(InputError, match=fault):
        Count(*size)


@pytest.mark.long
def test_an_estimate_agrees_with_sampling_whatever_the_shards(tmp_path, client):
    job = Estimate(3, 3, seed=1, relative_error=0.04)
    one, other = (jobs.run(job, tmp_path / f"{n}", client=client, shard_size=n) for n in (5, 32))
    assert (one["fraction"], one["replicas"]) == (other["fraction"], other["replicas"])
    assert one["stopped_by"] == "relative_error"
    assert (one["ci_high"] - one["ci_low"]) / 2 / one["fraction"] <= 0.04
    sampled = published("sample-3-3")
    assert one["ci_low"] < sampled["ci_high"]
    assert sampled["ci_low"] < one["ci_high"]
    assert jobs.verify(tmp_path / "5").verified


@pytest.mark.long
def test_an_estimate_says_when_its_budget_stopped_it(tmp_path):
    said = rankmod("estimate", "-q", 3, "-l", 3, "--max-replicas", 4, "--out", tmp_path).stdout
    assert "No interval: 4 replicas are too few" in said
    assert "Raise --max-replicas from 4" in said


def test_more_samples_extend_a_run(tmp_path, client):
    job = Sample(4, 2, 2500, keep="all")
    jobs.run(job, tmp_path / "grown", client=client, shard_size=1000)
    kept, more = stamps(tmp_path / "grown"), replace(job, samples=6000)
    grown, direct = (jobs.run(more, tmp_path / name, client=client) for name in ("grown", "direct"))
    assert (grown["tested"], grown["feasible"]) == (6000, direct["feasible"])
    assert kept.items() < stamps(tmp_path / "grown").items()
    assert jobs.verify(tmp_path / "grown").verified


def test_a_sample_stops_by_itself(tmp_path, client):
    found = jobs.run(Sample(4, 2, 10**12, relative_error=0.01), tmp_path / "a", client=client)
    assert found["relative_error"] <= 0.01
    assert found["tested"] < 10**6
    found = jobs.run(Sample(4, 3, 50_000, relative_error=0.1), tmp_path / "b", client=client)
    assert (found["tested"], found["stopped_by"]) == (50_000, "samples")


@pytest.mark.parametrize("words", ["build", "count -q 5 -l 2", "sample -q 8 -l 2 --samples 1e12"])
def test_a_dry_run_writes_nothing(tmp_path, words):
    found = answer(*words.split(), "--dry-run", "--out", tmp_path / "run")
    assert 1 < found["shards_total"] < 10_000
    assert found["core_hours"] > 0
    assert found["disk_bytes"] > 0
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("other", ["sample-3-3", "sample-8-2", "estimate-4-3"])
@pytest.mark.long
def test_gluings_agree_with_another_method(tmp_path, client, other):
    theirs = published(other)
    found = jobs.run(Count(theirs["q"], theirs["l"], seed=5), tmp_path, client=client)
    assert (found["method"], found["exact"], found["count"]) == ("gluing", False, None)
    assert found["relative_error"] <= 0.01
    assert found["ci_low"] < theirs["ci_high"]
    assert theirs["ci_low"] < found["ci_high"]
    assert jobs.verify(tmp_path).verified


def test_gluings_give_one_answer_whatever_the_route(tmp_path, client):
    jobs.run(Count(4, 3, relative_error=0.2), tmp_path / "a", client=client)
    grown = jobs.run(Count(4, 3, relative_error=0.05), tmp_path / "a", client=client)
    fixed = Count(4, 3, trials=grown["trials"])
    for part in ("1/2", "2/2"):
        found = jobs.run(fixed, tmp_path / "b", shard_size=3000, part=part)
    assert (found["sound"], found["log2_count"]) == (grown["sound"], grown["log2_count"])
    with pytest.raises(InputError, match="--trials"):
        jobs.run(Count(4, 3), tmp_path / "c", part="1/2")


@pytest.mark.long
def test_a_fraction_below_every_float_is_printed(tmp_path):
    words = "count", "-q", 4, "-l", 5, "--trials", 400, "--part", "1/1", "--out", tmp_path
    printed = Decimal(re.search(r"fraction (\S+)", rankmod(*words).stdout)[1])
    found = answer(*words)
    assert found["fraction"] is None
    assert float(printed.ln() / Decimal(2).ln()) == pytest.approx(found["log2_fraction"], abs=1e-3)
    assert found["log2_count"] - found["log2_fraction"] == pytest.approx(
        math.log2(math.factorial(1024))
    )
