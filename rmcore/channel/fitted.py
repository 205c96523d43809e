"""A channel whose errors depend on the letters around them, and come in bursts.

A letter is read as one letter or as none. Letters may then be inserted after it. The chances depend
on its *context*, which is the five letters centred on it as the read runs, and on whether the
letter before it was misread.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from rmcore.channel.channels import Channel

CONTEXT = 5  # letters
CONTEXTS = 4**CONTEXT
NONE = 4  # the outcome after A, C, G and T: no letter
CERTAIN = 10**6  # chances are whole millionths

Outcomes = tuple[int, ...]  # the chances of A, C, G, T and none


class Chances(NamedTuple):
    """The first two have a row for each context, and then one for each after a misread letter."""

    read_as: tuple[Outcomes, ...]
    inserted: tuple[Outcomes, ...]  # after a letter that is not deleted
    further: tuple[Outcomes, ...]  # by the letter that was just inserted


def own_letter(context: int) -> int:
    return context >> 2 * (CONTEXT // 2) & 3


@dataclass(frozen=True)
class FittedChannel(Channel):
    """Its three rates follow from its chances, and are those on random DNA."""

    substitutions: float = field(init=False)
    insertions: float = field(init=False)
    deletions: float = field(init=False)
    name: str = field(kw_only=True)
    chances: Chances = field(kw_only=True, repr=False)

    def __post_init__(self) -> None:
        calm, burst = (_mean_rates(self.chances, first) for first in (0, CONTEXTS))
        in_burst = calm.misread and calm.misread / (1 + calm.misread - burst.misread)
        for name in ("substitutions", "insertions", "deletions"):
            rate = (1 - in_burst) * getattr(calm, name) + in_burst * getattr(burst, name)
            object.__setattr__(self, name, round(rate, 6))

    @property
    def _rate_to_correct(self) -> float:
        """For both nanopore channels, tight codes lose least at 0.4 to 0.6 of the total rate."""
        return self.substitutions + (self.insertions + self.deletions) / 4


class _Rates(NamedTuple):
    misread: float
    substitutions: float
    insertions: float
    deletions: float


def _mean_rates(chances: Chances, first: int) -> _Rates:
    """Over the contexts from this row on. The sums are in integers, and so the same anywhere."""
    right = kept = followed = clean = 0
    for context in range(CONTEXTS):
        read_as, inserted = chances.read_as[first + context], chances.inserted[first + context]
        right += read_as[own_letter(context)]
        kept += CERTAIN - read_as[NONE]
        followed += (CERTAIN - read_as[NONE]) * (CERTAIN - inserted[NONE])
        clean += read_as[own_letter(context)] * inserted[NONE]
    insertion_ends = max(1, sum(row[NONE] for row in chances.further)) / (4 * CERTAIN)
    whole = CONTEXTS * CERTAIN
    return _Rates(
        misread=1 - clean / (whole * CERTAIN),
        substitutions=(kept - right) / whole,
        insertions=followed / (whole * CERTAIN) / insertion_ends,
        deletions=1 - kept / whole,
    )
