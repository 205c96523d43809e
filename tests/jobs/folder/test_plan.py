"""The plan's hash, the shards' seals and the result's stamp."""

import json
from dataclasses import replace

import pytest

import jobs
from jobs.folder import shards
from jobs.folder.joining import open_plan
from jobs.folder.plan import Plan, load_plan, stored_result
from jobs.folder.store import Store
from rmcore import InputError
from rmcore.io.arrow import table_of

JOB = jobs.Sample(3, 2, 300)


@pytest.mark.parametrize(
    "change, fault",
    [
        ({"hash": "0" * 64}, "hash"),
        ({"segments": [{"stop": 200, "shard_size": 100}]}, "do not cover"),
        ({"segments": [{"stop": 300, "shard_size": 100}] * 2}, "do not cover"),
        ({"segments": [{"stop": 400, "shard_size": 100}]}, "stop"),
        ({"format": 2}, "version"),
    ],
)
def test_an_edited_plan_is_refused(tmp_path, change, fault):
    plan = open_plan(Store(tmp_path), JOB, 100)
    (tmp_path / "plan.json").write_text(json.dumps(plan.to_json() | change))
    with pytest.raises(InputError, match=fault):
        load_plan(Store(tmp_path))


@pytest.mark.parametrize(
    "job, shard_size, named",
    [
        (jobs.Draw(3, 2, 300), 100, "kind"),
        (replace(JOB, seed=1), 100, "seed"),
        (replace(JOB, samples=200), 100, "samples"),
        (JOB, 50, "shard size"),
    ],
)
def test_another_job_cannot_take_the_folder(tmp_path, job, shard_size, named):
    plan = open_plan(Store(tmp_path), JOB, 100)
    with pytest.raises(InputError, match=f"different run: {named} is"):
        open_plan(Store(tmp_path), job, shard_size)
    assert load_plan(Store(tmp_path)) == plan


def test_a_shard_fits_one_place_of_one_plan():
    plan = Plan(JOB, (), 100).extended(300)
    data = shards.encode(plan, 1, table_of([{"tested": 100}]))
    assert shards.fault(plan, 1, data) is None
    assert "another" in shards.fault(plan, 2, data)
    assert "another" in shards.fault(replace(plan, job=replace(JOB, seed=1)), 1, data)
    assert "another" in shards.fault(Plan(JOB, (), 50).extended(300), 1, data)
    for place in range(len(data)):
        damaged = bytearray(data)
        damaged[place] ^= 1
        assert shards.fault(plan, 1, bytes(damaged))


@pytest.mark.parametrize("change", [{"hash": "0"}, {"shards_total": 2}, {"goal": {"samples": 1}}])
def test_the_result_of_another_plan_is_not_taken(tmp_path, client, change):
    result = jobs.run(JOB, tmp_path, client=client, shard_size=100)
    store = Store(tmp_path)
    assert stored_result(store, load_plan(store)) == result
    store.write_json("result.json", result | change)
    assert stored_result(store, load_plan(store)) is None


def test_a_driver_follows_a_plan_that_grew_under_it(tmp_path, client):
    def extend(done, total):
        if done == total == 3:
            open_plan(Store(tmp_path), replace(JOB, samples=500), 100)

    result = jobs.run(JOB, tmp_path, client=client, shard_size=100, progress=extend)
    assert result["tested"] == 500
    assert jobs.verify(tmp_path).verified
