"""The run goes on while any of its jobs is working or may still start, whatever else happens."""

from collections import Counter

import pytest
from batch_world import FROZEN, PROLOGUE, QUEUED, TICK, WORKING, World


def may_start(world, job):
    hangs = job.phase == PROLOGUE and job.until > 1e8
    return (
        job.phase in (QUEUED, PROLOGUE, FROZEN)
        and not hangs
        and world.cause != "PartitionTimeLimit"
    )


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("histories", [400, 3000])
def test_random_histories(histories):
    outcomes = Counter()
    for seed in range(histories):
        world = World(seed)
        error = world.play()
        live = world.live()
        assert world.unsure or live.keys() <= world.told, f"{seed}: the janitor would miss a job"
        outcomes[world.cause, error is None] += 1
        if error is None:
            continue
        assert all(job.phase != WORKING for job in live.values()), seed
        hopeful = {number for number, job in live.items() if may_start(world, job)}
        hopeful -= world.fleet._leaving.keys()  # those that were given up as they hung
        if hopeful:
            confirmed = any(job.state for job in world.fleet._jobs.values())
            limit = world.limits.queue_wait if confirmed else world.limits.wait
            assert world.unstaffed + TICK >= limit, f"{seed}: {error}"
        if world.cause and not any(world.chance.values()):
            assert world.cause in error, seed
            assert world.cause == "full" or world.now < world.limits.queue_wait, seed
        assert world.cause or any(world.chance.values()), f"{seed}: {error}"
    assert outcomes[None, True] > 4 * outcomes[None, False]


def test_pre_emption_and_slow_calls_alone_never_end_a_run():
    for seed in range(300):
        world = World(seed)
        world.cause = None
        world.chance = dict.fromkeys(world.chance, 0) | {"requeue": 0.4, "slow": 0.4}
        assert world.play() is None, seed


@pytest.mark.long
def test_suspensions_and_misleading_reasons_alone_cost_no_job_its_place():
    for seed in range(300):
        world = World(seed)
        world.cause = None
        world.chance = dict.fromkeys(world.chance, 0) | {"suspend": 0.4, "misleading reason": 0.4}
        assert world.play() is None, seed
        assert world.fleet.fault is None, seed
