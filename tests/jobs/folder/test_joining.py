"""Each driver meets its own goal or fails."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import jobs
from jobs.folder.joining import claim, latest_plan, open_plan, propose_plan
from jobs.folder.store import Store
from rmcore import InputError


def sample(samples, error=None):
    return jobs.Sample(4, 2, samples, relative_error=error)


def test_a_looser_goal_does_not_stop_a_stricter_driver(tmp_path, client):
    others = []

    def interfere(done, total):
        if not others:
            others.append(jobs.run(sample(10**9, 0.5), tmp_path, client=client))

    result = jobs.run(sample(10**9, 0.005), tmp_path, client=client, progress=interfere)
    assert result["relative_error"] <= result["goal"]["relative_error"] == 0.005
    assert 0.005 < others[0]["relative_error"] <= 0.5
    assert jobs.verify(tmp_path).verified


def test_one_extension_wins_and_a_stale_plan_cannot_shorten_the_run(tmp_path):
    store = Store(tmp_path)
    first = open_plan(store, sample(1000), 300)
    short, long = (propose_plan(store, sample(samples), None) for samples in (2000, 3000))
    assert claim(store, long)
    assert not claim(store, short)
    first.save(store)
    assert latest_plan(store, first) == long


@pytest.mark.long
def test_extensions_at_the_same_moment(tmp_path, client):
    def extend(run, samples):
        with suppress(InputError):  # the run has already gone past it
            assert jobs.run(sample(samples), run, client=client)["tested"] >= samples

    for attempt in range(15):
        run = tmp_path / str(attempt)
        jobs.run(sample(1000), run, client=client, shard_size=300)
        with ThreadPoolExecutor() as pool:
            list(pool.map(extend, [run] * 3, [2000, 3000, 2500]))
        assert jobs.resume(run, client=client)["tested"] == 3000
        assert jobs.verify(run).verified
