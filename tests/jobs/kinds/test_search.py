"""The search for the longest order, and the proof of its bound."""

import math
import shutil

import plain_models
import pyarrow as pa
import pytest
from plain_models import FOLDED, LARGER, NO_CG, SMALL
from shell import FIXTURES

import jobs
from jobs.inspections import inspection
from rmcore import InputError, Size
from rmcore.counting import bounds


def search(size, climbs, **options):
    return jobs.Lengths(
        size.q, size.l, "search", climbs=climbs, forbid=size.forbid, fold=size.fold, **options
    )


def result_of(job):
    return job.finish(job.units, [job.compute(0, job.units)])


@pytest.mark.parametrize("size, longest", [(Size(3, 2), 86), (Size(4, 2), 1363), (SMALL[0], 21)])
@pytest.mark.quick_cases(1)
def test_it_finds_what_the_census_does(size, longest):
    found = result_of(search(size, 30))
    assert (found["longest"], found["exact"]) == (longest, False)
    assert math.log2(longest) < found["log2_longest_high"]


@pytest.mark.parametrize(
    "size", [Size(5, 2), Size(4, 1), FOLDED, NO_CG, SMALL[3], LARGER[6]], ids=str
)
def test_a_bound_is_proved_and_near_the_milp(size):
    job = search(size, 3)
    table = job.compute(0, 3)
    assert not list(inspection(job).rows(0, 3, table))
    for row in table.to_pylist():
        shortest = plain_models.lengths(size, row["order"])[1]
        assert row["shortest_length_bound"] <= shortest
        # The LP does not know that a gram that is its own mirror has an even count.
        assert row["shortest_length_bound"] >= (0.5 if size.fold else 0.9) * shortest


@pytest.mark.parametrize(
    "column, change, fault",
    [
        ("shortest_length_bound", lambda bound: bound + 1, "does not prove"),
        ("denominator", lambda number: 0, "does not prove"),
        ("order", lambda order: order[::-1], "profile does not hold"),
        ("order", lambda order: [order[1], *order[1:]], "no order"),
        ("climb", lambda number: 7, "other climbs"),
    ],
)
def test_a_false_row_is_named(column, change, fault):
    job = search(Size(4, 2), 1)
    (row,) = job.compute(0, 1).to_pylist()
    row[column] = change(row[column])
    assert fault in " ".join(inspection(job).rows(0, 1, pa.Table.from_pylist([row])))


def test_a_potential_that_makes_a_cost_negative_proves_nothing():
    job = search(Size(4, 2), 1)
    (row,) = job.compute(0, 1).to_pylist()
    row["potential"] = [2 * value for value in row["potential"]]
    row["shortest_length_bound"] = 2 * row["shortest_length_bound"] - 120  # what the sum comes to
    assert "does not prove" in " ".join(inspection(job).rows(0, 1, pa.Table.from_pylist([row])))


@pytest.mark.long
def test_a_stored_search_is_extended_as_if_made_whole(tmp_path, client):
    run = shutil.copytree(FIXTURES / "search-v1", tmp_path / "run")
    assert jobs.verify(run).verified
    job = search(Size(5, 2), 8, seed=1)
    extended = jobs.run(job, run, client=client)
    assert extended["longest_order"] == result_of(job)["longest_order"]
    assert jobs.verify(run).verified
    assert "at least" in str(jobs.report([run], tmp_path / "out"))


def test_the_search_is_the_default_past_the_census():
    assert (jobs.Lengths(4, 2).is_search, jobs.Lengths(5, 2).is_search) == (False, True)
    with pytest.raises(InputError, match="--method search"):
        jobs.Lengths(5, 2, "census")
    with pytest.raises(InputError, match="up to 256 grams"):
        jobs.Lengths(4, 5)


def test_bounds_give_the_record_and_its_order():
    found = bounds(4, 3).as_dict()
    order = Size(4, 3).checked_order(found["longest_order"])
    assert plain_models.lengths(Size(4, 3), order)[1] >= found["longest_low"] >= 12_749_042
