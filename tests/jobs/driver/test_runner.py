import json
import shutil
from dataclasses import replace

import plain
import pyarrow.parquet as pq
import pytest
from shell import shard_files, stamps

import jobs
from jobs import Build, Sample
from jobs.driver.heartbeat import Heartbeat
from jobs.folder.joining import open_plan
from jobs.folder.store import Store
from rmcore import InputError

JOB = Sample(4, 2, 5000, seed=3, keep="all")


def test_build_stores_every_verdict(built):
    table = pq.read_table(built / "shards")
    feasible = table.filter(table["feasible"])
    assert (len(table), len(feasible)) == (362880, 30240)
    assert (table["profile"].null_count, table["potential"].null_count) == (332640, 30240)
    assert pq.read_schema(built / "repository.parquet").names == [
        "index",
        "order",
        "profile",
        "length",
    ]
    assert jobs.verify(built).verified


@pytest.mark.long
def test_build_is_the_same_for_any_shard_size_and_solver(built, tmp_path, client):
    jobs.run(Build(), tmp_path, client=client, shard_size=33333)
    assert pq.read_table(tmp_path / "shards").equals(pq.read_table(built / "shards"))
    assert Build("highs").compute(100_000, 103_000).equals(Build().compute(100_000, 103_000))


@pytest.mark.long
def test_samples_depend_on_the_seed_and_number_alone(tmp_path, client):
    results = [
        jobs.run(replace(JOB, **change), tmp_path / str(size), client=client, shard_size=size)
        for size, change in [
            (700, {}),
            (999, {"keep": "feasible"}),
            (5000, {"keep": "counts"}),
            (2500, {"solver": "highs"}),
        ]
    ]
    every, kept = (pq.read_table(tmp_path / size / "shards") for size in ("700", "999"))
    assert every["order"].to_pylist()[695:705] == [plain.sample(3, i, 16) for i in range(695, 705)]
    assert kept.equals(every.filter(every["feasible"]))
    assert {result["feasible"] for result in results} == {len(kept)}
    assert all(jobs.verify(run).verified for run in tmp_path.iterdir())


@pytest.mark.parametrize("keep", ["counts", "feasible"])
def test_no_hits_give_a_bound(tmp_path, client, keep):
    result = jobs.run(Sample(4, 3, 1000, keep=keep), tmp_path, client=client)
    assert (result["feasible"], result["fraction"]) == (0, None)
    assert result["ci_high"] == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert jobs.verify(tmp_path).verified


def test_only_missing_or_damaged_shards_are_redone(tmp_path, client):
    run, other = tmp_path / "a [1] 'b'", tmp_path / "other"
    expected = jobs.run(JOB, run, client=client, shard_size=500)
    jobs.run(replace(JOB, seed=4), other, client=client, shard_size=500)
    files = shard_files(run)
    contents = [file.read_bytes() for file in files]
    files[0].unlink()
    files[1].write_bytes(contents[1][:-40])
    files[2].write_bytes(contents[2][:99] + bytes([contents[2][99] ^ 1]) + contents[2][100:])
    shutil.copy(shard_files(other)[3], files[3])
    shutil.copy(files[9], files[4])
    (run / "shards" / f".00000005.parquet.{'a' * 32}.tmp").write_bytes(b"half")
    problems = " ".join(jobs.verify(run).problems)
    assert [shard for shard in range(10) if f"shard {shard} " in problems] == [0, 1, 2, 3, 4]
    assert (jobs.status(run).state, jobs.status(run).shards_done) == ("incomplete", 9)
    untouched = list(stamps(run).items())[-5:]
    assert jobs.resume(run, client=client) == expected
    assert [file.read_bytes() for file in sorted((run / "shards").iterdir())] == contents
    assert list(stamps(run).items())[-5:] == untouched
    assert jobs.verify(run).verified


@pytest.mark.parametrize(
    "job, size, named",
    [
        (replace(JOB, seed=9), None, "seed is 3 there and 9 here"),
        (replace(JOB, samples=10), None, "samples is 5000 there and 10 here"),
        (JOB, 10, "shard size is 2500 there and 10 here"),
        (Build(), None, "kind is sample there and build here"),
    ],
)
def test_a_different_plan_is_refused(tmp_path, client, job, size, named):
    jobs.run(JOB, tmp_path, client=client, shard_size=2500)
    before = stamps(tmp_path), (tmp_path / "plan.json").read_text()
    with pytest.raises(InputError, match=named):
        jobs.run(job, tmp_path, client=client, shard_size=size)
    assert (stamps(tmp_path), (tmp_path / "plan.json").read_text()) == before


def test_the_users_files_are_left_alone(tmp_path):
    (tmp_path / "result.json").write_text("mine")
    for out in (tmp_path, tmp_path / "result.json"):
        with pytest.raises(InputError, match="not a run"):
            jobs.run(JOB, out)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    "change, fault",
    [
        ({"format": 2}, r"version 2.*version 1"),
        ({"hash": "0"}, "hash"),
        ({"segments": []}, "do not cover"),
        ({"kind": "later"}, "no job of kind"),
    ],
)
def test_an_unusable_plan_is_refused(tmp_path, built, change, fault):
    plan = json.loads((built / "plan.json").read_text())
    (tmp_path / "plan.json").write_text(json.dumps(plan | change))
    for command in (jobs.status, jobs.resume, jobs.verify, jobs.cancel):
        with pytest.raises(InputError, match=fault):
            command(tmp_path)


def test_a_run_of_long_shards_still_has_a_rate(tmp_path):
    store = Store(tmp_path)
    open_plan(store, JOB, 500)
    heart = Heartbeat(store)
    heart.workers = 1
    heart.write()
    heart.count(1)
    for _ in range(200):  # many beats with no shard
        heart.write()
    assert jobs.status(tmp_path).seconds_left > 0
