"""How the runs of each kind become rows of a report."""

import math
from collections.abc import Hashable
from functools import singledispatch
from typing import Any, ClassVar, Generic, TypeVar

from jobs.fields import goal_of, parameters_of
from jobs.job import Job, Result
from jobs.kinds.build import Build
from jobs.kinds.count import Count
from jobs.kinds.count_all import Exactly
from jobs.kinds.count_within import Within
from jobs.kinds.draw import Draw
from jobs.kinds.estimate import Estimate
from jobs.kinds.lengths import Lengths
from jobs.kinds.sample import Sample
from jobs.kinds.simulate import Simulate
from jobs.reports.wording import findings, size_of
from jobs.sized import SizedJob
from rmcore.channel.fitted import FittedChannel
from rmcore.channel.stored import label_for
from rmcore.counting.bounds import count_summary
from rmcore.counting.exact import exact_summary
from rmcore.counting.intervals import binomial_interval, binomial_summary
from rmcore.counting.shares import share_summary
from rmcore.counting.splitting.replicas import Replicas
from rmcore.counting.within.curves import CURVE_KEYS, Point, capped
from rmcore.dna.constructs.template import Template
from rmcore.errors import RankmodError
from rmcore.orders.grams import Size

Row = dict[str, Any]
MODEL_FIELDS = ("fold", "forbid")
J = TypeVar("J", bound=Job)


class ReportRule(Generic[J]):
    """By default the runs of one job make one row, in a table that is named after their kind."""

    table: ClassVar[str] = ""
    amount: ClassVar[str] = "shards_total"  # the result's key that says how much a run did

    def __init__(self, job: J) -> None:
        self.job = job

    @property
    def key(self) -> Hashable:
        """Runs with equal keys make one row."""
        return self.job.kind, *_setting(self.job).items(), *goal_of(self.job).items()

    def row(self, results: list[Result]) -> Row:
        """The row for independent runs that have this job's key."""
        own = {name: value for name, value in _setting(self.job).items() if name != "size"}
        return own | findings(results[0])


@singledispatch
def report_rule(job: Job) -> ReportRule[Any]:
    return ReportRule(job)


def _setting(job: Job) -> dict[str, Any]:
    """The parameters, with one entry for the model in place of its fields."""
    own = {name: value for name, value in parameters_of(job).items() if name not in MODEL_FIELDS}
    return own | {"size": job.size} if isinstance(job, SizedJob) else own


def _all_but_the_seed(job: Job) -> dict[str, Any]:
    return {name: value for name, value in _setting(job).items() if name != "seed"}


def _total(results: list[Result], key: str) -> Any:
    return sum(result[key] for result in results)


@report_rule.register(Build)
class _Exact(ReportRule[Job]):
    """`build`, and an exact `count`. The counts of one size must agree."""

    table = "counts"

    @property
    def key(self) -> Hashable:
        return "exact", self.job.size if isinstance(self.job, Count) else Size(3, 2)

    def row(self, results: list[Result]) -> Row:
        counts = {int(one["count" if "count" in one else "feasible"]) for one in results}
        size = size_of(results[0])
        if len(counts) > 1:
            raise RankmodError(f"the runs disagree about {size}: {sorted(counts)}; verify each")
        work = ", ".join(sorted({one.get("method", "build") for one in results}))
        no_interval = dict.fromkeys(("log2_count_low", "log2_count_high", "rate_low", "rate_high"))
        return exact_summary(size, counts.pop()) | no_interval | {"method": "exact", "work": work}


class _Gluings(ReportRule[Count]):
    table = "counts"
    amount = "trials"

    @property
    def key(self) -> Hashable:
        return "gluing", self.job.size

    def row(self, results: list[Result]) -> Row:
        trials = _total(results, "trials")
        row = share_summary(self.job.size, _total(results, "sound"), trials)
        return row | {"method": "gluing", "work": f"{trials:,} gluings"}


class _Limited(ReportRule[Count]):
    """The curve is that of the longest run."""

    table = "limits"
    amount = "replicas"

    @property
    def key(self) -> Hashable:
        return "limit", self.job.size, self.job.max_length, self.job.method

    def row(self, results: list[Result]) -> Row:
        found = longest = max(results, key=lambda result: result.get("replicas", 0))
        if len({result["count"] for result in results}) > 1:
            raise RankmodError(f"the runs disagree about {self.job.size}; verify each")
        if not longest["exact"]:
            proved, most = (
                Replicas.pooled([Replicas(one["replicas"], tuple(one[key])) for one in results])
                for key in ("log_sums", "log_sums_high")
            )
            doubts = (one["no_interval"] for one in results if one["is_lower_estimate"])
            point = Point(longest["max_length"], proved, most, next(doubts, None))
            found = longest | capped(self.job.size, point.summary(self.job.size))
        keys = (
            "max_length",
            "method",
            "count",
            *CURVE_KEYS,
            "is_lower_estimate",
            "replicas",
            "curve",
        )
        return {key: found.get(key) for key in keys}


@report_rule.register(Count)
def _counts(job: Count) -> ReportRule[Any]:
    if isinstance(job.way, Within):
        return _Limited(job)
    return _Exact(job) if isinstance(job.way, Exactly) else _Gluings(job)


@report_rule.register(Sample)
class _Samples(ReportRule[Sample]):
    table = "counts"
    amount = "tested"

    @property
    def key(self) -> Hashable:
        return "sample", self.job.size

    def row(self, results: list[Result]) -> Row:
        tested = _total(results, "tested")
        found = binomial_summary(_total(results, "feasible"), tested)
        ends = (found[key] for key in ("fraction", "ci_low", "ci_high"))
        logs = count_summary(self.job.size, *(math.log2(end) if end else None for end in ends))
        return logs | found | {"method": "sample", "work": f"{tested:,} samples"}


@report_rule.register(Estimate)
class _Estimates(ReportRule[Estimate]):
    table = "counts"
    amount = "replicas"

    @property
    def key(self) -> Hashable:
        """With the same particles and moves, every replica deserves the same weight."""
        return "estimate", *_all_but_the_seed(self.job).items()

    def row(self, results: list[Result]) -> Row:
        runs = [Replicas(one["replicas"], tuple(one["log_sums"])) for one in results]
        replicas = Replicas.pooled(runs)
        work = f"{replicas.count:,} replicas of {self.job.particles:,} x {self.job.moves:,}"
        return replicas.summary(self.job.size) | {"method": "estimate", "work": work}


@report_rule.register(Draw)
class _Draws(ReportRule[Draw]):
    table = "draws"
    amount = "drawn"

    @property
    def key(self) -> Hashable:
        """Quantiles do not add up, so each seed keeps its own row."""
        return "draw", self.job.size, self.job.seed

    def row(self, results: list[Result]) -> Row:
        (result,) = results
        keys = "drawn", "proved_shortest", "median_length", "median_low", "median_high"
        ends = {f"length_{at}": result["quantiles"][at] for at in ("0.05", "0.25", "0.75", "0.95")}
        shortest = {
            "median_shortest_length": result.get(
                "median_shortest_length", result["median_length"] - self.job.size.grams
            ),
            "median_shortest_length_bound": result.get("median_shortest_length_bound"),
        }
        return {key: result[key] for key in keys} | ends | shortest


@report_rule.register(Lengths)
def _lengths(job: Lengths) -> ReportRule[Lengths]:
    return _Searches(job) if job.is_search else _Censuses(job)


class _Searches(ReportRule[Lengths]):
    table = "searches"
    amount = "climbs"

    @property
    def key(self) -> Hashable:
        return "search", self.job.size

    def row(self, results: list[Result]) -> Row:
        best = max(results, key=lambda result: result["longest"])
        return {
            "climbs": _total(results, "climbs"),
            "longest": best["longest"],
            "log2_longest_high": best["log2_longest_high"],
            "longest_order": "<".join(best["longest_order"]),
        }


class _Censuses(ReportRule[Lengths]):
    def row(self, results: list[Result]) -> Row:
        first, *others = results
        if any(other["histogram"] != first["histogram"] for other in others):
            raise RankmodError(f"the censuses at {self.job.size} disagree; verify each")
        row: Row = findings(first) | {"longest_order": "<".join(first["longest_order"])}
        histogram = row.pop("histogram")
        row = {key: value for key, value in row.items() if key not in ("method", "exact")}
        if sum(histogram.values()) != int(row["count"]):
            raise ValueError("its histogram does not add up to its count")
        return row


@report_rule.register(Simulate)
class _Simulations(ReportRule[Simulate]):
    table = "errors"
    amount = "tested"

    @property
    def key(self) -> Hashable:
        return "simulate", *self._cells().items()

    def _cells(self) -> Row:
        cells = _all_but_the_seed(self.job)
        if isinstance(self.job.channel, FittedChannel):
            cells["channel"] = label_for(self.job.channel)
        if isinstance(self.job.template, Template):
            cells["template"] = self.job.template.label
        return cells

    def row(self, results: list[Result]) -> Row:
        row = self._cells()
        del row["size"]
        row |= {key: _total(results, key) for key in ("tested", "wrong", "undetected")}
        row["error_rate"] = row["wrong"] / row["tested"] or None
        row["ci_low"], row["ci_high"] = binomial_interval(row["wrong"], row["tested"])
        letters = sum(one["mean_length"] * one["tested"] for one in results) / row["tested"]
        bits = results[0]["bits"]
        return row | {"bits_per_letter": bits / letters, "bits": bits, "mean_length": letters}
