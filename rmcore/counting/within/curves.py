"""From replicas to the count within each limit, with an interval only where one can be trusted."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from rmcore.counting.bounds import bounds, count_summary
from rmcore.counting.factorials import log2_factorial
from rmcore.counting.splitting.replicas import Replicas
from rmcore.gluings.stirling import log2_stirling
from rmcore.orders.balance import dimensions
from rmcore.orders.grams import Size

CURVE_KEYS = "log2_count", "log2_count_low", "log2_count_high"
_LEAST_TAKEN = 1 / 16  # of a level's moves
_MOST_LOST = 1e-3

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Point:
    """The replicas' estimates of the share of all orders that fit in so many letters."""

    letters: int
    proved: Replicas  # an order that is not proved to fit is left out
    most: Replicas  # it is counted
    doubt: str | None = None  # why the estimate may be too low

    def summary(self, size: Size) -> dict[str, Any]:
        """The interval's upper end is that of `most`, so that no unproved order can escape it."""
        found = self.proved.summary(size)
        most = self.most.summary(size)
        ends = [key for key in found if key.endswith(("_low", "_high"))]
        found |= {key: most[key] for key in ends if key.endswith("_high")}
        reason = self.doubt or found["no_interval"] or most["no_interval"]
        if reason:
            found |= dict.fromkeys([*ends, "relative_error"])
        return found | {
            "no_interval": reason,
            "is_lower_estimate": self.doubt is not None,
            "log_sums_high": most["log_sums"],
        }


def _log(number: float) -> float:
    return math.log(number) if number else -math.inf


def _shares(size: Size, log_counts: Sequence[float]) -> Replicas:
    log_orders = log2_factorial(len(size.ranked)) * math.log(2)
    return Replicas.of([log_count - log_orders for log_count in log_counts])


def walked_point(size: Size, limit: int, rows: Sequence[Row]) -> Point:
    proved, most = (_shares(size, [row[key] for row in rows]) for key in ("log_count", "log_most"))
    return Point(limit, proved, most)


def _doubt(rows: Sequence[Row]) -> str | None:
    moves, taken, lost = (sum(row[key] for row in rows) for key in ("moves", "taken", "lost"))
    where = f"on the way to {rows[0]['letters']:,} letters"
    if taken < _LEAST_TAKEN * moves:
        return f"the chains took only {taken / moves:.1%} of their moves {where}"
    if lost > _MOST_LOST * moves:
        return f"{lost / moves:.1%} of the LPs grew too large {where}"
    return None


def split_points(size: Size, replicas: Sequence[Sequence[Row]]) -> list[Point]:
    """Each replica has a row for each level, and its own count of all the feasible orders."""
    log_bound = log2_stirling(dimensions(size)) * math.log(2)
    logs = [log_bound + _log(first["sound"] / first["trials"]) for first, *_ in replicas]
    points = []
    doubt = None
    for rows in zip(*replicas, strict=True):
        proved, most = [], []
        for replica, row in enumerate(rows):
            logs[replica] += _log(row["survivors"] / max(row["states"], 1))
            checked = max(row["checked"], 1)
            proved.append(logs[replica] + _log(row["fitting"] / checked))
            most.append(logs[replica] + _log((row["fitting"] + row["unproved"]) / checked))
        doubt = doubt or _doubt(rows)
        points.append(Point(rows[0]["letters"], _shares(size, proved), _shares(size, most), doubt))
    return points


def exact_curve(histogram: Mapping[int, int], limit: int) -> list[tuple[int, int]]:
    """The orders within each length, from the median down to the limit."""
    within = list(accumulate(histogram.get(length, 0) for length in range(max(histogram) + 1)))
    median = next(length for length, count in enumerate(within) if 2 * count >= within[-1])
    lengths = range(max(median, limit), limit - 1, -1)
    return [(length, within[min(length, len(within) - 1)]) for length in lengths]


def capped(size: Size, found: dict[str, Any]) -> dict[str, Any]:
    """No more orders fit than are feasible, though an unbiased estimate may say so."""
    known = bounds(size.q, size.l, forbid=size.forbid, fold=size.fold)._with_best()
    most = known["log2_count"] if known["count"] else known["log2_count_high"]
    most = most or known["log2_best_upper"]
    counts = [found[key] for key in CURVE_KEYS]
    if all(bits is None or bits <= most for bits in counts):
        return found
    orders = log2_factorial(len(size.ranked))
    fractions = (None if bits is None else min(bits, most) - orders for bits in counts)
    return found | count_summary(size, *fractions)
