"""The optional part of a kind that `verify` uses: what its stored rows and files must satisfy."""

import math
import random
from collections.abc import Iterator
from functools import singledispatch
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa

from jobs.folder.store import Store
from jobs.job import Job
from jobs.kinds.build import Build
from jobs.kinds.count import Count
from jobs.kinds.count_all import ByGluings, Exactly
from jobs.kinds.count_within import ByReplicas
from jobs.kinds.draw import Draw
from jobs.kinds.estimate import Estimate
from jobs.kinds.lengths import Lengths
from jobs.kinds.sample import Sample
from jobs.kinds.simulate import Simulate
from rmcore import audit, repository
from rmcore.counting.exact import Enumeration
from rmcore.errors import InputError
from rmcore.feasibility.lengths.census import census_table
from rmcore.feasibility.lengths.census.by_symmetry import any_census
from rmcore.feasibility.planning import BLOCKS
from rmcore.feasibility.verdict_table import audit_verdicts
from rmcore.io.arrow import matrix

J = TypeVar("J", bound=Job)


class Inspection(Generic[J]):
    """By default no row is checked, and `verify` rests on recomputing a sample of the shards."""

    def __init__(self, job: J) -> None:
        self.job = job

    @property
    def also_shows(self) -> str:
        """What else a passed `verify` shows."""
        return ""

    @property
    def stores_every_proof(self) -> bool:
        """If so, nothing needs recomputing."""
        return False

    @property
    def proof_columns(self) -> tuple[str, ...]:
        """Those that `rows` checks. Recomputing need not match them: a proof is not unique."""
        return "profile", "potential", "wide_proof"

    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        """What is wrong in a shard's rows."""
        return iter(())

    def second_opinion(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        """What a slow, independent method finds wrong, in a shard that was picked to recompute."""
        return iter(())

    def files(self, store: Store, expected: dict[str, bytes]) -> Iterator[str]:
        """What is wrong in the job's other files, given the ones that the shards make now."""
        return iter(())


@singledispatch
def inspection(job: Job) -> Inspection[Any]:
    return Inspection(job)


@inspection.register(Build)
class _Build(Inspection[Build]):
    @property
    def also_shows(self) -> str:
        return "Every order appears once, and every profile in the repository is the least."

    @property
    def stores_every_proof(self) -> bool:
        return True

    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        orders = audit.listed_orders(repository.SIZE.grams, start, stop)
        return audit_verdicts(repository.SIZE, table, np.arange(start, stop), orders)

    def files(self, store: Store, expected: dict[str, bytes]) -> Iterator[str]:
        name = repository.FILE_NAME
        data = store.read(name)
        if data is None:
            yield f"{name} is missing"
            return
        try:
            stored = repository.from_bytes(data, name)
            fresh = repository.from_bytes(expected[name], "shards")
        except InputError as error:
            yield str(error)
            return
        faults = {
            "its profile is not the least": ~audit.are_least(stored.orders, stored.profiles),
            "it differs from the shards": (stored.profiles != fresh.profiles).any(axis=1),
        }
        yield from (f"{name}, {fault}" for fault in audit.faulty_rows(faults))


@inspection.register(Sample)
class _Sample(Inspection[Sample]):
    @property
    def stores_every_proof(self) -> bool:
        return self.job.keep == "all"

    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        job = self.job
        if job.keep == "counts":
            (row,) = table.to_pylist()
            if (row["start"], row["tested"]) != (start, stop - start):
                yield "row 0: it counts other samples than the plan gives it"
            return
        if job.keep == "feasible":
            numbers = np.unique(np.clip(np.asarray(table["number"]), start, stop - 1))
        else:
            numbers = np.arange(start, stop)
        orders = audit.sampled_orders(len(job.size.ranked), job.seed, numbers)
        yield from audit_verdicts(job.size, table, numbers, np.array(job.size.ranked)[orders])


@inspection.register(Count)
def _count(job: Count) -> Inspection[Any]:
    return inspection(job.way)


@inspection.register(ByReplicas)
class _CountReplicas(Inspection[ByReplicas]):
    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        if np.unique(table["replica"]).tolist() != list(range(start, stop)):
            yield "it holds other replicas than the plan gives it"
        if "survivors" in table.column_names:
            row = {name: np.asarray(table[name]) for name in table.column_names}
            faults = {
                "it has more sound gluings than trials": row["sound"] > row["trials"],
                "it has more survivors than states": row["survivors"] > row["states"],
                "more orders fit than were checked": row["fitting"] + row["unproved"]
                > row["checked"],
            }
            yield from audit.faulty_rows(faults)


def _untiled(start: int, stop: int, table: pa.Table) -> Iterator[str]:
    """Each row must count the units that follow the last row's."""
    for place, row in enumerate(table.select(["start", "tested"]).to_pylist()):
        if row["start"] != start:
            yield f"row {place}: it counts other units than the plan gives it"
        start += row["tested"]
    if start != stop:
        yield "it counts other units than the plan gives it"


@inspection.register(Exactly)
class _ExactCount(Inspection[Exactly]):
    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        if not isinstance(self.job.method, Enumeration):
            return
        yield from _untiled(start, stop, table)
        for place, row in enumerate(table.to_pylist()):
            if int.from_bytes(row["bitmap"]).bit_count() != row["feasible"]:
                yield f"row {place}: its count differs from its bitmap"


@inspection.register(ByGluings)
class _CountByGluings(Inspection[ByGluings]):
    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        yield from _untiled(start, stop, table)
        for place, row in enumerate(table.to_pylist()):
            if not 0 <= row["sound"] <= row["tested"]:
                yield f"row {place}: it has more sound gluings than trials"


@inspection.register(Draw)
class _Draw(Inspection[Draw]):
    @property
    def proof_columns(self) -> tuple[str, ...]:
        if self.job.revision == 1:
            return "profile", "length", "proved_shortest"
        return "profile", "length", "shortest_length", "lowest"

    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        if table["number"].to_pylist() != list(range(start, stop)):
            yield "it holds other draws than the plan gives it"
            return
        size = self.job.size
        orders, _ = matrix(table["order"], len(size.ranked))
        profiles, _ = matrix(table["profile"], size.grams)
        lengths = np.asarray(table["length"])
        usable = audit.are_orders(orders, size.ranked)
        orders[~usable] = 0
        faults = {
            "its order is no order": ~usable,
            "its profile does not hold": ~audit.profiles_hold(size.q, orders, profiles, size.fold),
            "its length is not its profile's": profiles.sum(axis=1) != size.strands * lengths,
        }
        if self.job.revision > 1:
            lowest = self.job.lowest_profiles(table)
            shortest = np.asarray(table["shortest_length"])
            excess = shortest - np.asarray(table["shortest_length_bound"])
            proved = np.asarray(table["proved_shortest"])
            misfit = proved != (excess == 0) if size.is_plain else proved & (excess > 0)
            faults["its two lengths disagree"] = size.strands * shortest != lowest.sum(axis=1)
            faults["its bound does not fit its length"] = (excess < 0) | misfit
            if self.job.stores_lowest:
                holds = audit.profiles_hold(size.q, orders, lowest, size.fold, least=0)
                faults["its lowest profile does not hold"] = ~holds
        yield from audit.faulty_rows(faults)


@inspection.register(Lengths)
def _lengths(job: Lengths) -> Inspection[Lengths]:
    return _Search(job) if job.is_search else _Census(job)


class _Search(Inspection[Lengths]):
    @property
    def also_shows(self) -> str:
        return "Each climb's order is feasible, and needs at least as many letters as its row says."

    @property
    def stores_every_proof(self) -> bool:
        return True

    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        if table["climb"].to_pylist() != list(range(start, stop)):
            yield "it holds other climbs than the plan gives it"
            return
        size = self.job.size
        orders, _ = matrix(table["order"], len(size.ranked))
        profiles, _ = matrix(table["profile"], size.grams)
        potentials, _ = matrix(table["potential"], size.vertices)
        usable = audit.are_orders(orders, size.ranked)
        orders[~usable] = 0
        denominators = np.asarray(table["denominator"])
        proved = audit.length_bounds(size.q, orders, potentials, denominators, size.fold)
        faults = {
            "its order is no order": ~usable,
            "its profile does not hold": ~audit.profiles_hold(size.q, orders, profiles, size.fold),
            "its potential does not prove its bound": proved
            != np.asarray(table["shortest_length_bound"]),
        }
        yield from audit.faulty_rows(faults)


class _Census(Inspection[Lengths]):
    @property
    def also_shows(self) -> str:
        return "In each of those shards, one block was also checked by another search."

    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        blocks = np.unique(table["block"]).tolist()
        may_be_empty = self.job.size not in BLOCKS
        if blocks != [block for block in range(start, stop) if block in blocks or not may_be_empty]:
            yield "it holds other blocks than the plan gives it"
        uneven = np.asarray(table["orders"]) % any_census(self.job.size).symmetries != 0
        yield from audit.faulty_rows({"its orders are not whole sets of symmetric ones": uneven})

    def second_opinion(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        census = any_census(self.job.size)
        block = random.randrange(start, stop)
        rows = (row for row in table.to_pylist() if row["block"] == block)
        stored = {row["shortest_length"]: row["orders"] for row in rows}
        if not census.is_confirmed(block, stored):
            yield f"block {block}: the general search gives other lengths"

    def files(self, store: Store, expected: dict[str, bytes]) -> Iterator[str]:
        name = census_table.FILE_NAME
        data = store.read(name)
        if data is None:
            yield f"{name} is missing"
            return
        try:
            stored = census_table.from_bytes(data, name)
        except InputError as error:
            yield str(error)
            return
        fresh = census_table.from_bytes(expected[name], "shards")
        if not all(np.array_equal(stored[column], fresh[column]) for column in fresh):
            yield f"{name} differs from the shards"


@inspection.register(Estimate)
class _Estimate(Inspection[Estimate]):
    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        if table["replica"].to_pylist() != list(range(start, stop)):
            yield "it holds other replicas than the plan gives it"
        for place, row in enumerate(table.to_pylist()):
            logs = (math.log(n / row["tries"]) if n else -math.inf for n in row["survivors"])
            if not math.isclose(sum(logs), row["log_fraction"]):
                yield f"row {place}: its estimate differs from its survivors"


@inspection.register(Simulate)
class _Simulate(Inspection[Simulate]):
    def rows(self, start: int, stop: int, table: pa.Table) -> Iterator[str]:
        numbers = [number for number in range(start, stop) for _ in self.job.coverages]
        if table["number"].to_pylist() != numbers:
            yield "it holds other strings than the plan gives it"
