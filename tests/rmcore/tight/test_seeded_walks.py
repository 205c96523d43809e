import numpy as np
import pytest
from seeded import assert_unchanged

from rmcore import Model, Size
from rmcore.codes import DecodeError, make_code
from rmcore.codes.tight import noisy
from rmcore.counting.within import planning
from rmcore.counting.within.by_splitting import descend, levels_for
from rmcore.counting.within.by_walking import walk_replica
from rmcore.tight import sampling
from rmcore.tight.scrambled import Tries
from rmcore.tight.walk import make_walk

MODELS = {"plain": Size(4, 2), "folded": Model(4, 3, fold=True), "forbidding": Model(4, 2, "CG")}


@pytest.mark.parametrize("name", MODELS)
def test_a_try_that_passes_is_found_again_from_its_order(name):
    model = MODELS[name]
    medians = sampling.median_choices(model)
    tries = Tries(model, medians, searched=6)
    passed = list(tries.passing(0, min(tries.count, 3000)))
    assert [tries.number_of(order) for _, order in passed] == [number for number, _ in passed] != []
    walk = make_walk(model)
    orders = np.array([order for _, order in passed])
    assert_unchanged(f"tries-{name}", [medians, orders, sampling.log_scale(walk)])


def test_a_listing_that_runs_out_of_room_or_of_nodes_gives_nothing():
    size = Size(3, 2)
    ways = len(sampling.every_way(size, 10_000, 10**6))
    assert len(sampling.every_way(size, ways, 10**6)) == ways
    assert sampling.every_way(size, ways - 1, 10**6) is None
    assert sampling.every_way(size, ways, ways) is None
    assert sampling.every_way(size, ways, 3 * ways) is not None


def test_replicas_within_a_limit():
    size = Size(4, 2)
    walked = [walk_replica(size, limit, 1, 2, 2000) for limit in (120, 130)]
    assert_unchanged("within", [walked, descend(size, levels_for(size, 150), 1, 2)])


def test_the_plans_of_stored_counts():
    models = Size(3, 2), Size(4, 3), Size(4, 4), Model(4, 2, fold=True), MODELS["folded"]
    plans = [
        (
            least := planning.least_length(model),
            planning.can_walk(model),
            planning.walks_for(model),
            planning.effort_for(model),
            planning.splitting_seconds(model, 2 * least),
            [planning.is_near_the_least(model, least + more) for more in (9, 10, 64, 65)],
        )
        for model in models
    ]
    assert_unchanged("within-plans", plans)


def test_evenly_spaced_counts_are_their_own_ranks():
    assert noisy._as_ranks(range(100, 170, 7)) == pytest.approx(range(1, 11))


def test_noisy_counts_keep_their_messages_and_their_refusals():
    code, rng = make_code("tight", 4, 3, fold=True), np.random.default_rng(0)
    answers = []
    for message in range(12):
        counts = (code.encode(message) + rng.normal(0, 0.5 + message / 12, 64)).tolist()
        answers.append(noisy._heights(sorted(counts)))
        for decode in code.decode_counts, code._decode_patiently:
            try:
                answers.append(decode(counts))
            except DecodeError:
                answers.append(None)
    assert_unchanged("noisy-counts", answers)
