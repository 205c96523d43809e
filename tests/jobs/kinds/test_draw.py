import json
import shutil
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import stats
from shell import FIXTURES, shard_files

import jobs
from jobs.inspections import inspection
from rmcore import InputError, Size
from rmcore.codes import make_code
from rmcore.counting.intervals import quantile_summary
from rmcore.gluings.draws import feasible_orders
from rmcore.orders.loops import without_loops
from rmcore.repository import load_repository


@pytest.fixture(scope="module")
def drawn(tmp_path_factory, client):
    run = tmp_path_factory.mktemp("drawn")
    return run, jobs.run(jobs.Draw(3, 2, 2400, seed=1), run, client=client, shard_size=600)


@pytest.mark.long
def test_draws_are_uniform_over_the_repository(drawn):
    rows, repository = pq.read_table(drawn[0] / "shards").to_pylist(), load_repository()
    for row in rows:
        stored = repository[repository.indices[tuple(row["order"])]]
        assert (tuple(row["profile"]), row["length"]) == (stored.profile, sum(stored.profile))
    parts = [without_loops(Size(3, 2), row["order"]) for row in rows]
    edges = Counter(tuple(order) for order, _ in parts)
    assert len(edges) == 60
    assert stats.chisquare(list(edges.values())).pvalue > 0.001
    assert stats.chisquare(np.bincount([placing for _, placing in parts])).pvalue > 0.001
    median = np.median(repository.profiles.sum(axis=1))
    assert drawn[1]["median_low"] <= median <= drawn[1]["median_high"]
    assert drawn[1]["drawn"] == drawn[1]["proved_shortest"] == 2400


@pytest.mark.long
def test_draws_are_uniform_over_the_table_at_4_2():
    code = make_code("full", 4, 2)
    places = [code.decode(order) / code.size for order in feasible_orders(code.shape, 0, 0, 800)]
    assert stats.kstest(places, "uniform").pvalue > 0.001


def test_the_stored_run_verifies_and_does_not_depend_on_shards(tmp_path, client):
    stored = shutil.copytree(FIXTURES / "draw-v1", tmp_path / "stored")
    assert jobs.verify(stored).proofs_checked == 4
    assert jobs.verify(stored).verified
    jobs.run(jobs.Draw(3, 3, 4, seed=7), tmp_path / "again", client=client, shard_size=3)
    assert (
        pq.read_table(stored / "shards")["order"]
        == (pq.read_table(tmp_path / "again" / "shards")["order"])
    )


def test_the_audit_checks_each_row():
    job = jobs.Draw(4, 2, 3)
    rows = job.compute(0, 3).to_pylist()
    assert not list(inspection(job).rows(0, 3, pa.Table.from_pylist(rows)))
    rows[0]["order"].reverse()
    rows[1]["length"] -= 1
    rows[2]["order"][0] = 99
    faults = list(inspection(job).rows(0, 3, pa.Table.from_pylist(rows)))
    assert {fault[:5] for fault in faults} == {"row 0", "row 1", "row 2"}


@pytest.mark.long
def test_the_report_plots_the_lengths(drawn, tmp_path):
    found = jobs.report([drawn[0], drawn[0]], tmp_path)
    assert [row["median_length"] for row in found.others["draws"]] == [drawn[1]["median_length"]]
    assert "systematic code" in (tmp_path / "draws.svg").read_text()


def test_quantiles_and_the_median_s_interval():
    values = np.random.default_rng(0).integers(1000, size=100)
    quantiles, interval = quantile_summary(Counter(values.tolist()))
    for share, value in quantiles.items():
        assert value == np.quantile(values, float(share), method="inverted_cdf")
    assert interval == list(stats.quantile_test(values).confidence_interval())
    assert quantile_summary(Counter(range(5)))[1] == [None, None]


def test_the_edge_sizes():
    assert jobs.Draw(4, 1, 2).compute(0, 2)["length"].to_pylist() == [10, 10]
    for size, fault in (((2, 3), "no order is feasible"), ((4, 5), "up to 256 grams")):
        with pytest.raises(InputError, match=fault):
            jobs.Draw(*size, 1)


@pytest.mark.long
def test_a_run_of_revision_1_is_repaired_and_extended_with_its_own_search(tmp_path, client):
    run = shutil.copytree(FIXTURES / "runs-v1/draw-unproved", tmp_path / "run")
    stored = json.loads((run / "result.json").read_text())
    assert stored["proved_shortest"] < stored["drawn"]
    shutil.rmtree(run / "shards")
    resumed = jobs.resume(run, client=client)
    assert all(resumed[key] == value for key, value in stored.items() if key != "rankmod")
    jobs.run(jobs.Draw(5, 3, 7, seed=1), run, client=client)
    assert len({tuple(pq.read_schema(file).names) for file in shard_files(run)}) == 1


def test_a_false_claim_of_a_proof_is_named():
    job = jobs.Draw(4, 2, 2)
    rows = job.compute(0, 2).to_pylist()
    rows[0]["shortest_length_bound"] -= 1
    rows[1]["shortest_length"] -= 1
    faults = " ".join(inspection(job).rows(0, 2, pa.Table.from_pylist(rows)))
    assert "row 0: its bound does not fit" in faults
    assert "row 1: its two lengths disagree" in faults
