import csv
import shlex
from math import factorial, log2
from xml.etree import ElementTree

import publish
import pytest
from shell import answer, rankmod

import jobs
from jobs import Count, Estimate, Sample
from jobs.reports.pooling import load_result
from rmcore import InputError

pytestmark = pytest.mark.long


def test_runs_are_pooled_and_no_sample_counts_twice(tmp_path, client, built):
    chosen = [Sample(4, 2, 3000), Sample(4, 2, 1000, keep="all"), Sample(4, 2, 500, seed=1)]
    chosen += [Estimate(3, 3, seed, 0.001, most, 8, 64) for seed, most in ((0, 4), (0, 9), (1, 9))]
    chosen += [Sample(4, 3, 100)]
    runs = [tmp_path / str(place) for place in range(len(chosen))]
    results = [jobs.run(job, run, client=client) for job, run in zip(chosen, runs, strict=True)]
    said = rankmod("report", built, *runs, runs[0], "--out", tmp_path / "out").stdout
    exact, sampled, estimated, unseen = csv.DictReader(
        (tmp_path / "out/counts.csv").read_text().splitlines()
    )
    assert exact["count"] == "30240"
    assert float(sampled["fraction"]) == (results[0]["feasible"] + results[2]["feasible"]) / 3500
    mean = (results[4]["fraction"] + results[5]["fraction"]) / 2
    assert (float(estimated["fraction"]), estimated["ci_low"]) == (pytest.approx(mean), "")
    assert unseen["fraction"] == ""
    assert "3,500 samples" in said
    assert "below 0.036" in said
    assert r"95\% interval" in (tmp_path / "out/counts.tex").read_text()
    for name in ("fraction", "bits", "lengths"):
        assert (tmp_path / f"out/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(tmp_path / f"out/{name}.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize("text", ["", "[1]", '{"format": 1, "kind": "count"}', '{"format": 9}'])
def test_a_bad_result_file_is_named(tmp_path, text):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InputError, match=r"bad\.json"):
        jobs.report([tmp_path / "bad.json"], tmp_path / "out")


def test_the_docs_tables_are_the_generated_ones():
    pages = [page.read_text() for page in publish.PAGES]
    assert sum("<!-- generated" in text for text in pages) >= 2
    assert [publish.refreshed(text) for text in pages] == pages, "run `make results`"
    assert publish.KNOWN.read_text() == publish.known(), "run `make results`"


def test_a_published_command_is_accepted(tmp_path):
    source = next(path for path in publish.SOURCES if path.name.startswith("estimate"))
    (row,) = jobs.report([source], tmp_path / "out").counts
    found = answer(*shlex.split(row["command"])[1:], "--dry-run", "--out", tmp_path / "run")
    assert found["kind"] == load_result(source)["kind"]


def test_only_like_is_pooled_with_like(tmp_path, client):
    chosen = [Estimate(4, 2, replicas=40), Estimate(4, 2, 1, particles=1, moves=4, replicas=3000)]
    chosen += [Count(4, 2, "gluing", seed, trials=n) for seed, n in ((0, 90), (0, 500), (1, 70))]
    runs = [tmp_path / str(place) for place in range(len(chosen))]
    found = [jobs.run(job, run, client=client) for job, run in zip(chosen, runs, strict=True)]
    glued, good, noisy = jobs.report(runs, tmp_path / "out").counts
    assert (good["ci_low"], good["ci_high"]) == (found[0]["ci_low"], found[0]["ci_high"])
    assert noisy["fraction"] == pytest.approx(found[1]["fraction"])
    assert glued["work"] == "570 gluings"
    share = (found[3]["sound"] + found[4]["sound"]) / 570
    assert 2 ** (glued["log2_count"] - found[2]["log2_stirling"]) == pytest.approx(share)


def test_lengths_are_drawn_only_from_runs_that_have_them(tmp_path):
    results = publish.ROOT / "results"
    files = jobs.report([results / "lengths-3-2.json"], tmp_path / "census").files
    assert {"histogram.csv", "lengths.csv", "lengths.png", "density.svg"} <= set(files)
    assert (tmp_path / "census/density.pdf").read_bytes().startswith(b"%PDF")
    found = jobs.report([results / "count-4-2.json"], tmp_path / "count")
    assert not any(name.startswith(("lengths", "histogram")) for name in found.files)
    assert found.counts[0]["rate"] == pytest.approx(log2(1525265763840) / log2(factorial(16)))
