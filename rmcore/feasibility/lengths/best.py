"""What the searches for a short profile are asked, and what they hand on to each other."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Profile


class LengthCosts(NamedTuple):
    """What a profile must pay. At a plain size a count is a letter, and a gap is the margin."""

    letters: Array  # int64, by edge: the letters in a count of 1
    floors: Array  # int64, by k: the least gap. The lowest count is floors[0]

    def length(self, counts: Sequence[int]) -> int:
        return int(sum(map(mul, self.letters.tolist(), counts)))

    def by_gap(self, order: Array) -> Array:
        """By k: the letters in a raise of gap k."""
        return self.letters[order][::-1].cumsum()[::-1]


class Best(NamedTuple):
    """The best that is known of one order."""

    profile: Profile | None = None  # checked, and positive
    length: int = 0  # of that
    bound: int = 0  # proved: no positive profile has fewer letters
    determinant: int = 0  # of the LP's last basis, if the corner has run

    @property
    def is_proved(self) -> bool:
        return self.profile is not None and self.length == self.bound

    def with_profile(self, length_costs: LengthCosts, profile: Profile | None) -> "Best":
        """Of two that are equally short, the earlier stays. Released answers rest on that."""
        if profile is None or (self.profile and self.length <= length_costs.length(profile)):
            return self
        return self._replace(profile=profile, length=length_costs.length(profile))


class Bests(NamedTuple):
    """The same for a matrix of orders."""

    profiles: Array  # zeros, where none is known
    bounds: Array

    @classmethod
    def unknown(cls, orders: Array) -> "Bests":
        return cls(np.zeros(orders.shape, np.int64), np.zeros(len(orders), np.int64))

    def unproved(self, length_costs: LengthCosts) -> Array:
        """Those rows' numbers."""
        is_proved = (self.profiles @ length_costs.letters == self.bounds) & (
            self.profiles[:, 0] > 0
        )
        return np.flatnonzero(~is_proved)


def proved(length_costs: LengthCosts, profile: Profile) -> Best:
    length = length_costs.length(profile)
    return Best(profile, length, bound=length)
