import json
import shlex
import sys

import pytest
from own_codes import SOURCE, save
from shell import answer, rankmod, shard_files

import jobs
from jobs.folder.plan import Plan
from rmcore import InputError

CHANNEL = {"substitutions": 0.02, "strings": 12}
SPY = "import rankmod", "import rankmod; open('imported', 'w').close()"


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))


def from_a_notebook(source=SOURCE):
    names = {"__name__": "__main__"}
    exec(source, names)
    return names["Even"](3, 2)


def test_each_point_of_a_sweep_is_the_single_run(client):
    sweep = jobs.run(jobs.Simulate(3, 2, coverage=[30, 3], **CHANNEL), "sweep", client=client)
    for point in sweep["points"]:
        job = jobs.Simulate(3, 2, coverage=point["coverage"], **CHANNEL)
        single = jobs.run(job, f"at{job.coverage}", client=client)
        assert point == {key: single.get(key, job.coverage) for key in point}
    assert sweep["points"][0]["wrong"] < sweep["points"][1]["wrong"]
    assert jobs.verify("sweep")
    rows = jobs.report(["sweep", "at30.0"], "report").errors
    assert [(row["coverage"], row["tested"]) for row in rows] == [(3, 12), (30, 12)]


@pytest.mark.parametrize("coverage", [[], [10, 10], [10, 0], "10"])
def test_a_bad_list_of_coverages(coverage):
    with pytest.raises(InputError, match="coverage"):
        jobs.Simulate(coverage=coverage)


@pytest.mark.long
def test_a_module_and_an_object_give_the_same_run_and_an_edit_is_refused(tmp_path, client):
    name, file = save(tmp_path)
    named = jobs.run(jobs.Simulate(3, 2, name, **CHANNEL), "named", client=client)
    held = jobs.run(jobs.Simulate(code=from_a_notebook(), **CHANNEL), "held", client=client)
    assert (named["wrong"], named["mean_length"]) == (held["wrong"], held["mean_length"])
    assert jobs.run(jobs.Simulate(code=from_a_notebook(), **CHANNEL), "held") == held
    edited = SOURCE.replace("return row and", "return order and row and")
    file.write_text(edited)
    for out, code in ("named", name), ("held", from_a_notebook(edited)):
        with pytest.raises(InputError, match="has been edited"):
            jobs.run(jobs.Simulate(3, 2, code, **CHANNEL), out, client=client)


@pytest.mark.parametrize("fingerprint", [None, "0" * 16])
def test_no_stored_plan_imports_a_module(tmp_path, fingerprint):
    name, _ = save(tmp_path, SPY)
    plan = Plan(jobs.Simulate(3, 2, name, fingerprint=fingerprint)).extended(1000)
    (tmp_path / "run").mkdir()
    origin = {"origin": {"folders": [str(tmp_path)], "parts": {}, "old_fingerprint": ""}}
    (tmp_path / "run/plan.json").write_text(json.dumps(plan.to_json() | origin))
    assert f"--code {name}" in jobs.status("run").resume
    assert f"--code {name}" in str(jobs.verify("run"))
    for options in {}, {"part": "1/1"}:
        with pytest.raises(jobs.RunFailed, match=f"--code {name}"):
            jobs.resume("run", **options)
    assert not (tmp_path / "imported").exists()


@pytest.mark.long
@pytest.mark.parametrize("place", ["--workers=2", "--part=1/1", "--detach"])
def test_a_run_is_opened_without_the_module_and_mended_with_it(tmp_path, place):
    name, _ = save(tmp_path, SPY)
    words = f"simulate -q 3 -l 2 --code {name} --coverage 10,30 --strings 8 --shard-size 4".split()
    rankmod(*words, place, "--out", "run")
    rankmod("status", "--watch", "run")
    (tmp_path / "imported").unlink()
    (tmp_path / "run/result.json").unlink()
    result = answer("resume", "run")
    assert answer("verify", "run")["repeat"].endswith("run-again")
    rankmod("report", "run", "--out", "report")
    shard_files("run")[0].unlink()
    command = rankmod("resume", "run", code=1).stderr.rpartition("Go on with: rankmod ")[2]
    assert not (tmp_path / "imported").exists()
    assert answer(*shlex.split(command)) == result
    assert "without your module" in rankmod("encode", "x", "--code", name, "-o", "y", code=2).stderr


@pytest.mark.long
def test_a_mistake_that_the_trial_misses_stops_the_run(tmp_path):
    name, file = save(tmp_path, ("return row and", "return row and row.index % 97 != 5 and"))
    words = f"-q 3 -l 2 --code {name}".split()
    for said in (
        rankmod("simulate", *words, "--out", "run", code=1),
        rankmod("code", "encode", *words, 51, code=2),
    ):
        assert f"{file.name}, line 10: message" in said.stderr
