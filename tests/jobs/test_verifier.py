import json
import shutil

import numpy as np
import pyarrow as pa
import pytest
from shell import FIXTURES, shard_files, stamps

import jobs
from jobs.folder import shards
from jobs.folder.plan import load_plan
from jobs.folder.store import Store
from rmcore import Size
from rmcore.feasibility import Verdict, decide_many
from rmcore.feasibility.lengths.census.census_table import SHIPPED
from rmcore.feasibility.verdict_table import audit_verdicts, verdict_table
from rmcore.repository import load_repository, to_bytes


def forge(run, shard, edit):
    """Change a shard's rows, and seal it as a faulty worker would have."""
    file = shard_files(run)[shard]
    table = shards.decode(file.read_bytes())
    rows = table.to_pylist()
    edit(rows)
    forged = pa.Table.from_pylist(rows, table.schema)
    file.write_bytes(shards.encode(load_plan(Store(run)), shard, forged))


@pytest.mark.parametrize(
    "change, fault",
    [
        ({"feasible": False, "profile": None, "potential": [0, 0, 0, 0]}, "potential does not"),
        (
            {"feasible": False, "profile": None, "potential": [2**63 - 1, -(2**63), 0, 0]},
            "potential",
        ),
        ({"feasible": True, "profile": list(range(1, 17)), "potential": None}, "profile does not"),
        ({"feasible": True, "profile": [1, None], "potential": None}, "profile does not"),
        ({"order": list(range(16))}, "order does not belong"),
    ],
)
def test_a_wrong_row_is_named(tmp_path, client, change, fault):
    jobs.run(jobs.Sample(4, 2, 300, keep="all"), tmp_path, client=client, shard_size=100)
    forge(tmp_path, 1, lambda rows: rows[42].update(change))
    (problem,) = jobs.verify(tmp_path).problems
    assert problem.startswith("shard 1, row 42")
    assert fault in problem


@pytest.mark.parametrize(
    "keep, edit", [("counts", lambda rows: rows[0].update(feasible=99)), ("feasible", list.pop)]
)
def test_recomputing_finds_a_wrong_count(tmp_path, client, keep, edit):
    jobs.run(jobs.Sample(4, 2, 300, keep=keep), tmp_path, client=client, shard_size=100)
    forge(tmp_path, 2, edit)
    found = jobs.verify(tmp_path)
    assert found.recomputed == (0, 1, 2)
    assert "shard 2" in found.problems[0]
    assert "recomputing gives" in found.problems[0]


@pytest.mark.long
def test_a_wrong_result_or_repository_is_named(built, tmp_path):
    run = shutil.copytree(built, tmp_path / "run")
    result = json.loads((run / "result.json").read_text())
    (run / "result.json").write_text(json.dumps(result | {"feasible": 1}))
    repository = load_repository()
    profiles = repository.profiles.copy()
    profiles[77] *= 2
    (run / "repository.parquet").write_bytes(to_bytes(repository.orders, profiles))
    problems = "\n".join(jobs.verify(run).problems)
    assert "feasible = 1" in problems
    assert "row 77: its profile is not the least" in problems
    jobs.resume(run)
    assert load_repository(run)[77] == repository[77]


@pytest.mark.parametrize(
    "stored, column, fault",
    [("estimate", "log_fraction", "its survivors"), ("count-enumerate", "feasible", "its bitmap")],
)
def test_a_row_must_agree_with_its_own_working(tmp_path, stored, column, fault):
    run = shutil.copytree(FIXTURES / "runs-v1" / stored, tmp_path / "run")
    forge(run, 0, lambda rows: rows[0].update({column: -1}))
    assert fault in jobs.verify(run).problems[0]


def test_a_stray_file_and_a_nearly_right_float_are_named(tmp_path, client):
    result = jobs.run(jobs.Sample(4, 2, 300), tmp_path, client=client)
    (tmp_path / "result.json").write_text(json.dumps(result | {"ci_low": result["ci_low"] + 1e-8}))
    assert "ci_low" in jobs.verify(tmp_path).problems[0]
    shutil.copy(shard_files(tmp_path)[0], tmp_path / "shards/00000099.parquet")
    assert "not a shard of this run" in jobs.verify(tmp_path).problems[0]


def test_a_census_is_checked_by_the_general_search(tmp_path):
    run = shutil.copytree(FIXTURES / "runs-v1/lengths", tmp_path / "run")
    (run / "census.parquet").write_bytes(SHIPPED.read_bytes())
    assert jobs.verify(run).problems == ("census.parquet differs from the shards",)
    forge(run, 0, lambda rows: rows[0].update(shortest_length=35))
    assert "general search gives other lengths" in jobs.verify(run).problems[-1]


def test_a_proof_past_int64_is_stored_as_text():
    size, orders = Size(3, 2), np.array([[3, 6, 1, 2, 0, 4, 5, 7, 8]])
    verdicts = decide_many(size, orders)
    for sign, faults in ((-1, []), (1, ["row 0: its potential does not hold"])):
        verdicts.wide[0] = Verdict(potential=(sign * 2**70, 0, 0))
        table = verdict_table(np.arange(1), orders, verdicts, True)
        assert table["potential"].to_pylist() == [None]
        assert list(audit_verdicts(size, table, np.arange(1), orders)) == faults


@pytest.mark.parametrize("stored", sorted(FIXTURES.glob("runs-v*/*")), ids=lambda path: path.name)
@pytest.mark.long
def test_stored_runs_open_whole(stored, tmp_path, client):
    run = shutil.copytree(stored, tmp_path / "run")
    before = stamps(run)
    assert jobs.status(run).state == "done"
    assert jobs.verify(run, recompute=99).problems == ()
    assert jobs.resume(run, client=client)["state"] == "done"
    assert stamps(run) == before


def test_a_stored_unfinished_build_opens():
    status, found = (check(FIXTURES / "unfinished-v1") for check in (jobs.status, jobs.verify))
    assert (status.state, status.shards_total) == ("failed", 3024)
    assert (found.state, found.shards_done, found.proofs_checked) == ("incomplete", 1, 120)


def test_a_stored_repository_opens_whole():
    assert list(load_repository(FIXTURES / "repository-v1.parquet")) == list(load_repository())
