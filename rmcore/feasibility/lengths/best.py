"""What the searches for a short profile hand on to each other."""

from typing import NamedTuple

from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Profile


class Best(NamedTuple):
    """The best that is known of one order or chain."""

    profile: Profile | None = None  # checked, and positive
    bound: int = 0  # proved: no positive profile has fewer letters
    determinant: int = 0  # of the LP's last basis, if the corner has run
    lowest: Profile | None = None  # for a chain, a checked profile in which grams may be absent

    @property
    def is_proved(self) -> bool:
        return self.profile is not None and sum(self.profile) == self.bound

    def with_profile(self, profile: Profile | None) -> "Best":
        """Of two that are equally short, the earlier stays. Released answers rest on that."""
        if profile is None or (self.profile and sum(self.profile) <= sum(profile)):
            return self
        return self._replace(profile=profile)


class Bests(NamedTuple):
    """The same for a matrix of orders, in int64."""

    profiles: Array  # zeros, where none is known
    bounds: Array


def proved(profile: Profile) -> Best:
    return Best(profile, sum(profile))
