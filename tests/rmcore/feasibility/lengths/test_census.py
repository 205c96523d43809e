import json
import random
from collections import Counter

import numba
import numpy as np
import plain
import pytest
from scipy.optimize import linprog
from shell import FIXTURES, ROOT

import jobs
from jobs.inspections import inspection
from rmcore import InputError, Size
from rmcore.feasibility.graph import running_sums
from rmcore.feasibility.lengths.census import census_table
from rmcore.feasibility.lengths.census.by_symmetry import Parts, census_at
from rmcore.feasibility.lengths.forms import form_of
from rmcore.repository import load_repository

FOUR = Size(4, 2)
RESULT = json.loads((ROOT / "results/lengths-4-2.json").read_text())


def test_three_letters_match_the_repository():
    result = jobs.Lengths(3, 2).finish(1, [jobs.Lengths(3, 2).compute(0, 1)])
    lengths = load_repository().profiles.sum(axis=1) - 9
    assert result["histogram"] == Counter(map(str, lengths))
    assert (result["median"], result["longest"]) == (np.median(lengths), 86)
    assert sum(load_repository().find("<".join(result["longest_order"])).profile) == 95


def test_the_total_is_the_count_by_chambers():
    count = json.loads((ROOT / "results/count-4-2.json").read_text())
    assert count["method"] == "chambers"
    assert sum(RESULT["histogram"].values()) == int(count["count"]) == int(RESULT["count"])


def test_the_shipped_table_is_the_published_result():
    table = census_table.load_shipped()
    totals = np.bincount(table["shortest_length"], table["orders"]).astype(np.int64)
    assert {str(length): n for length, n in enumerate(totals) if n} == RESULT["histogram"]
    assert census_table.SHIPPED.stat().st_size < 2e6


@pytest.mark.parametrize("block", [0, 777, 1408])
def test_the_job_regenerates_the_shipped_blocks(block):
    table, fresh = census_table.load_shipped(), jobs.Lengths(4, 2).compute(block, block + 1)
    for name in census_table.COLUMNS:
        assert table[name][table["block"] == block].tolist() == fresh[name].to_pylist()


def test_the_general_search_agrees_on_a_whole_block():
    fast, slow = census_at(FOUR).solve(5), census_at(FOUR).solve_generally(5)
    assert np.array_equal(fast.classes, slow.classes)
    assert np.array_equal(fast.lengths, slow.lengths)


def test_random_programs_and_the_longest_match_a_milp():
    census, rng = census_at(FOUR), random.Random(0)
    for _ in range(5):
        solved = census.solve(rng.randrange(census.blocks))
        for _ in range(30):
            row, placing = map(rng.randrange, solved.lengths.shape)
            parts = Parts(solved.classes[row].tolist(), placing, rng.randrange(census.symmetries))
            order = census.join(parts)
            assert census.split(order) == parts
            assert plain.shortest_length(FOUR, order) - 16 == solved.lengths[row, placing]
    longest = [FOUR.index(gram) for gram in RESULT["longest_order"]]
    assert plain.shortest_length(FOUR, longest) - 16 == RESULT["longest"]


@pytest.mark.long
def test_programs_whose_lp_is_not_whole_match_a_milp():
    """One program in a hundred is such, and only those need the census's search."""
    census, rng = census_at(FOUR), random.Random(1)
    terms, costs = form_of(FOUR)
    fractional = 0
    while fractional < 100:
        solved = census.solve(rng.randrange(census.blocks))
        for _ in range(200):
            row, placing = map(rng.randrange, solved.lengths.shape)
            order = np.array(census.join(Parts(solved.classes[row].tolist(), placing, 0)))
            columns = running_sums(terms.graph, order)
            relaxed = linprog(costs.by_gap(order)[1:], A_eq=columns, b_eq=[0] * 3, bounds=(1, None))
            if not np.allclose(relaxed.x, np.rint(relaxed.x)):
                fractional += 1
                assert plain.shortest_length(FOUR, order) - 16 == solved.lengths[row, placing]


@numba.njit
def fresh_orders(surplus, used, matching):
    """The ways to give ranks to the 12 edges that balance the last set of counts and no other.

    A pair is a rank for ab and one for ba. `surplus` has its difference in each set of counts,
    `used` has its ranks as bits, and `matching[d]` lists the pairs of difference d in the last.
    """
    found, last = 0, surplus[:, -1]
    for ac in range(len(used)):
        for ag in range(ac):
            for at in matching[-last[ac] - last[ag]]:
                if not 0 <= at < ag or used[ac] & used[ag] or used[at] & (used[ac] | used[ag]):
                    continue
                taken = used[ac] | used[ag] | used[at]
                for cg in range(len(used)):
                    if used[cg] & taken:
                        continue
                    for ct in matching[last[ac] - last[cg]]:
                        if ct < 0 or used[ct] & (taken | used[cg]):
                            continue
                        for gt in matching[last[ag] + last[cg]]:
                            if gt < 0 or used[gt] & (taken | used[cg] | used[ct]):
                                continue
                            fresh = True
                            for s in range(surplus.shape[1] - 1):
                                a = surplus[ac, s] + surplus[ag, s] + surplus[at, s]
                                c = surplus[cg, s] + surplus[ct, s] - surplus[ac, s]
                                g = surplus[gt, s] - surplus[ag, s] - surplus[cg, s]
                                fresh &= a != 0 or c != 0 or g != 0
                            found += fresh
    return found * 6  # C, G and T were taken in one order


@pytest.mark.long
def test_the_lowest_totals_match_a_count_with_no_lp():
    tops = [(14, 15), (14, 16), (14, 17), (15, 16)]  # all the ways to reach 120, 121 and 122
    counts = np.array([[*range(14), *top] for top in tops]).T
    one, other = np.nonzero(1 - np.identity(16))
    found = Counter()
    for sets in range(1, 5):
        surplus = (counts[one] - counts[other])[:, :sets].copy()
        matching = np.full((81, 15), -1)
        for difference in range(-17, 18):
            pairs = np.flatnonzero(surplus[:, -1] == difference)
            matching[difference, : len(pairs)] = pairs
        orders = 24 * fresh_orders(surplus, 1 << one | 1 << other, matching)
        found[str(counts[:, sets - 1].sum())] += orders
    assert found == {total: RESULT["histogram"][total] for total in ("120", "121", "122")}


def test_a_stored_table_opens_and_a_damaged_one_does_not():
    data = (FIXTURES / "runs-v1/lengths/census.parquet").read_bytes()
    assert census_table.from_bytes(data, "it")["orders"].sum() == 30240
    damaged = bytearray(census_table.SHIPPED.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    with pytest.raises(InputError, match="damaged"):
        census_table.from_bytes(bytes(damaged), "it")


def test_a_table_from_a_later_release_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(census_table, "FORMAT", 2)
        data = census_table.to_bytes(jobs.Lengths(3, 2).compute(0, 1))
    with pytest.raises(InputError, match="format version 2"):
        census_table.from_bytes(data, "it")


def test_a_shard_of_other_blocks_is_named():
    job = jobs.Lengths(4, 2)
    assert "other blocks" in " ".join(inspection(job).rows(1, 2, job.compute(0, 1)))
