"""The exact count at l = 2 with no LP, by a sum over finite fields. See docs/theory/counting.md.

It rests on the count of chambers by Zaslavsky (1975), and the finite-field method of Athanasiadis
(1996).
"""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement, count, islice, permutations
from typing import TYPE_CHECKING, Any

from rmcore.counting.exact import Method, Row
from rmcore.errors import RankmodError

if TYPE_CHECKING:
    from rmcore.compiled.arrays import Array


class Chambers(Method):
    """A unit is a prime, and the largest entry of the potentials that stand for their orbits."""

    @property
    def minor_bound(self) -> int:
        return int((self.size.q - 1) ** (self.size.q - 1))

    @cached_property
    def primes(self) -> list[int]:
        """The q - 1 that fix the polynomial, and a spare."""
        numbers = count(self.minor_bound + 1)
        primes = (p for p in numbers if all(p % d for d in range(2, math.isqrt(p) + 1)))
        return list(islice(primes, self.size.q))

    @property
    def units(self) -> int:
        return sum(self.primes)

    @property
    def log10_seconds(self) -> float:
        q = self.size.q
        orbits = (q - 2) * math.log10(1.05 * self.minor_bound) - math.log10(math.factorial(q - 1))
        return max(-1.0, orbits + self.edges * math.log10(2) - 9)

    def rows(self, start: int, stop: int) -> list[Row]:
        from rmcore.counting.cycles import zero_cycle_counts

        units = [(prime, largest) for prime in self.primes for largest in range(prime)]
        tails, heads = zip(*permutations(range(self.size.q), 2), strict=True)
        rows = []
        for prime, largest in units[start:stop]:
            y, lengths = orbits(self.size.q, prime, largest)
            counts = zero_cycle_counts(y[:, tails] - y[:, heads], prime)
            total = sum(g * length for g, length in zip(counts, lengths, strict=True))
            found = {"orbits": len(y), "potentials": sum(lengths), "sum": str(total)}
            rows.append({"prime": prime, "largest": largest, **found})
        return rows

    def total(self, rows: Iterable[Row]) -> tuple[int, dict[str, Any]]:
        sums = Counter[int]()
        potentials = Counter[int]()
        q = self.size.q
        for row in rows:
            sums[row["prime"]] += int(row["sum"])
            potentials[row["prime"]] += row["potentials"]
        *used, spare = self.primes
        by_rank = _polynomial({1: math.factorial(self.edges)} | {p: sums[p] for p in used})
        checks = {
            "the orbits do not cover every potential once": all(
                potentials[p] == p ** (q - 1) for p in self.primes
            ),
            "the coefficients are not counts": all(n > 0 and n.denominator == 1 for n in by_rank),
            f"the spare prime {spare} disagrees": _value(by_rank, spare) == sums[spare],
        }
        if faults := [fault for fault, holds in checks.items() if not holds]:
            raise RankmodError(
                f"the count fails its own check: {', and '.join(faults)}. A shard is wrong; "
                "`rankmod verify --recompute 9999` finds it, to be deleted and resumed."
            )
        return int(abs(_value(by_rank, -1))), {
            "primes": used,
            "spare_prime": spare,
            "minor_bound": self.minor_bound,
            "permutations_by_rank": list(map(str, by_rank)),
        }


def orbits(q: int, prime: int, largest: int) -> tuple["Array", list[int]]:
    """Potentials with this largest entry that stand for their orbits, and those orbits' lengths.

    Of the sorted images of a potential that hold 0 and 1, the first stands for the orbit under
    renamings and affine maps. Sizes count the potentials with y[0] = 0.
    """
    import numpy as np

    if largest == 0:
        return np.zeros((1, q), np.int64), [1]
    fixed = sorted({0, 1, largest})
    others = combinations_with_replacement(range(largest + 1), q - len(fixed))
    y = np.sort([(*fixed, *rest) for rest in others])
    inverses = np.array([0, *(pow(value, -1, prime) for value in range(1, prime))])
    places = prime ** np.arange(q)[::-1]
    symmetries = np.zeros(len(y), np.int64)
    for i, j in permutations(range(q), 2):
        image = np.sort((y - y[:, [i]]) * inverses[y[:, [j]] - y[:, [i]]] % prime) @ places
        # Each map that sends two distinct values to 0 and 1 counts once.
        counted = (np.diff(y, prepend=-1)[:, [i, j]] > 0).all(axis=1)
        symmetries += counted & (image == y @ places)
        kept = ~counted | (image >= y @ places)
        y, symmetries = y[kept], symmetries[kept]
    lengths = [
        (prime - 1)
        * math.factorial(q)
        // math.prod(map(math.factorial, Counter(row).values()))
        // n
        for row, n in zip(y.tolist(), symmetries.tolist(), strict=True)
    ]
    return y, lengths


def _polynomial(points: dict[int, int]) -> list[Fraction]:
    """The coefficients through these points, highest power first (Lagrange)."""
    total = [Fraction(0)] * len(points)
    for x, value in points.items():
        term = [Fraction(value)]
        for other in points.keys() - {x}:
            pairs = zip([*term, Fraction(0)], [Fraction(0), *term], strict=True)
            term = [(a - other * b) / (x - other) for a, b in pairs]
        total = [a + b for a, b in zip(total, term, strict=True)]
    return total


def _value(coefficients: list[Fraction], x: int) -> Fraction:
    return sum((n * x**power for power, n in enumerate(coefficients[::-1])), Fraction(0))
