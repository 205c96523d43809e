"""The mean of independent replicas, and its interval, all in logarithms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rmcore.counting.bounds import count_summary
from rmcore.counting.intervals import TAIL, special
from rmcore.orders.grams import Size

FEWEST = 32  # replicas; with fewer, their variance is too unsure for an interval


def _log_sum(logs: Iterable[float]) -> float:
    values = list(logs)
    top = max(values)
    return top + math.log(math.fsum(math.exp(value - top) for value in values))


@dataclass(frozen=True)
class Replicas:
    """Enough about some replicas to pool them with others."""

    count: int
    log_sums: tuple[float, ...]  # ln of the sums of their values, squares and cubes; () if all died

    @classmethod
    def of(cls, logs: Sequence[float]) -> "Replicas":
        alive = [value for value in logs if value > -math.inf]
        sums = (_log_sum(power * value for value in alive) for power in (1, 2, 3) if alive)
        return cls(len(logs), tuple(sums))

    @classmethod
    def pooled(cls, parts: Sequence["Replicas"]) -> "Replicas":
        columns = zip(*(part.log_sums for part in parts if part.log_sums), strict=True)
        return cls(sum(part.count for part in parts), tuple(map(_log_sum, columns)))

    def _spread(self) -> tuple[float, float]:
        """The variance over the squared mean, and the skewness.

        A sample that has missed the long tail looks symmetric, so the skewness is taken to be at
        least that of a gamma law with the same spread.
        """
        first, second, third = (value - math.log(self.count) for value in self.log_sums)
        squares = math.exp(second - 2 * first)
        cubes = math.exp(third - 3 * first)
        variance = max(0.0, squares - 1)
        seen = (cubes - 3 * squares + 2) / variance**1.5 if variance > 1e-4 else 0.0
        return variance, max(seen, 2 * math.sqrt(variance))

    def summary(self, size: Size) -> dict[str, Any]:
        """The estimate, and Student's interval for its logarithm, or the reason for giving none.

        Cochran's rule guards the interval: it needs 25 replicas for each unit of squared skewness.
        """

        logs: dict[str, float | None] = dict.fromkeys(("mean", "low", "high"))
        error = skewness = reason = None
        if not self.log_sums:
            reason = "every replica died out"
        else:
            mean = logs["mean"] = (self.log_sums[0] - math.log(self.count)) / math.log(2)
            variance, skewness = self._spread()
            if self.count < FEWEST:
                reason = f"{self.count} replicas are too few; an interval needs {FEWEST}"
            elif self.count < 25 * skewness**2:
                reason = f"{self.count} replicas are too few for their skewness of {skewness:.1f}"
            else:
                half = float(special().stdtrit(self.count - 1, 1 - TAIL))
                half *= math.sqrt(variance / (self.count - 1))
                error = math.sinh(half)
                bits = half / math.log(2)
                logs |= {"low": mean - bits, "high": min(0.0, mean + bits)}
        return count_summary(size, *logs.values()) | {
            "relative_error": error,
            "no_interval": reason,
            "replicas": self.count,
            "skewness": skewness,
            "log_sums": list(self.log_sums),
        }
