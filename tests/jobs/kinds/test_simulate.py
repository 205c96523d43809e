from dataclasses import replace

import pytest
from dna import fasta, random_dna
from shell import answer, rankmod

import jobs
from jobs import Simulate
from rmcore.channel import Channel, load_channel

pytestmark = pytest.mark.long


@pytest.mark.parametrize(
    "job",
    [
        Simulate(coverage=100, substitutions=0.01, strings=800),
        Simulate(coverage=300, substitutions=0.05, correct_bias=True, strings=800),
    ],
)
def test_under_one_string_in_a_hundred_is_wrong(tmp_path, client, job):
    assert jobs.run(job, tmp_path, client=client)["ci_high"] < 0.01


def test_errors_fall_with_coverage_and_are_reported(tmp_path, client):
    job = Simulate(code="paper", coverage=5, substitutions=0.01, deletions=0.01, strings=200)
    runs = {"a": job, "b": job, "c": replace(job, coverage=100), "d": replace(job, distance=3)}
    a, b, c, d = (
        jobs.run(one, tmp_path / name, client=client, shard_size=ord(name) - 60)
        for name, one in runs.items()
    )
    assert a["wrong"] == b["wrong"] > max(c["wrong"] + 50, d["wrong"])
    assert jobs.verify(tmp_path / "a").verified
    found = answer("report", *(tmp_path / name for name in runs), "--out", tmp_path / "out")
    assert [row["tested"] for row in found["errors"]] == [200] * 3
    assert "errors.png" in found["files"]


@pytest.mark.parametrize(
    "words, fault",
    [
        ("--substitutions 5", "from 0 to 0.3"),
        ("--coverage nan", "coverage must be"),
        ("--code full -l 3", "full code"),
        ("-l 6", "limit"),
        ("--channel nanopore --deletions 0.01", "its own rates"),
        ("--channel nanopore -q 3", "reads DNA"),
        ("--channel absent.json", "there is no file"),
    ],
)
def test_a_bad_simulation_is_refused(tmp_path, words, fault):
    assert fault in rankmod("simulate", *words.split(), "--out", tmp_path / "run", code=2).stderr
    assert not (tmp_path / "run").exists()


def test_a_channel_is_the_same_run_however_it_is_given():
    assert Simulate(channel=Channel(0.01, 0.02)) == Simulate(substitutions=0.01, insertions=0.02)
    assert Simulate(channel="nanopore") == Simulate(channel=load_channel("nanopore"))


def test_errors_in_context_cost_more_than_uniform_ones_and_correction_helps():
    noisy = load_channel("nanopore-noisy")
    uniform = Channel(noisy.substitutions, noisy.insertions, noisy.deletions)

    def lost(channel, correct_bias):
        job = Simulate(coverage=300, channel=channel, correct_bias=correct_bias, strings=300)
        return job.finish(300, [job.compute(0, 300)])["wrong"]

    assert lost(uniform, True) + 20 < lost(noisy, True) < lost(noisy, False)


def test_constructs_go_through_the_channel_and_the_plan_holds_their_template(tmp_path, client):
    template = fasta(tmp_path / "t.fa", [random_dna(1000) + "N" + random_dna(500, 1)])
    setting = {"channel": "nanopore", "both_strands": True, "read_length": 10_000, "strings": 30}
    job = Simulate(code="full", coverage=(2, 100), template=template, **setting)
    template.unlink()
    few, many = jobs.run(job, tmp_path / "run", client=client)["points"]
    assert few["undetected"] > 0
    assert few["wrong"] > many["wrong"]
    assert (few["confirmed_wrong"], many["confirmed"]) == (0, 30 - many["wrong"])
    assert jobs.verify(tmp_path / "run").verified
