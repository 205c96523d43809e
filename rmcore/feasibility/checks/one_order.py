"""`check`: the verdict on an order or a chain that is given as text, with its proof in words."""

from dataclasses import dataclass, field
from math import comb
from typing import Any

from rmcore.feasibility import chains
from rmcore.feasibility.checks import explain
from rmcore.feasibility.lengths.shortest import shortest_profile
from rmcore.feasibility.verdicts import decide
from rmcore.orders.grams import Profile, Size, parse_chain

_MOST_SEARCHED = 64  # grams of a chain; past that, HiGHS can search for minutes


@dataclass(frozen=True)
class Checked:
    """A verdict with its proof. Printing it gives the proof in words.

    Attributes:
        size: The size that the text was read at.
        grams: The order or the chain, as gram indices.
        profile: If feasible, the shortest profile found that uses every gram.
        shortest_length: If feasible, the letters in the shortest string found. A gram may be
            absent from it.
        proved_shortest: Whether it is proved that neither length can be less.
        potential: If infeasible, the proof: a number for each word of `l - 1` letters.
        shortest_length_bound: If feasible, a proved lower bound on `shortest_length`.
    """

    size: Size
    grams: tuple[int, ...] = field(repr=False)
    profile: Profile | None = None
    shortest_length: int | None = None
    proved_shortest: bool = False
    potential: tuple[int, ...] | None = None
    shortest_length_bound: int | None = field(default=None, compare=False)

    @property
    def feasible(self) -> bool:
        """Whether some string has the order or the chain."""
        return self.profile is not None

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod check --json` prints."""
        found = {"q": self.size.q, "l": self.size.l, "feasible": self.feasible}
        if self.profile is None:
            return found | {"potential": self.potential}
        return found | {
            "profile": self.profile,
            "length": sum(self.profile),
            "shortest_length": self.shortest_length,
            "proved_shortest": self.proved_shortest,
            "shortest_length_bound": self.shortest_length_bound,
        }

    def __str__(self) -> str:
        if self.profile is None:
            return explain.explain_infeasible(self.size, self.grams, self.potential or ())
        lengths = explain.explain_length(self.shortest_length or 0, self.shortest_length_bound or 0)
        return f"{explain.explain_feasible(self.size, self.grams, self.profile)}\n{lengths}"


def check(text: str, q: int | None = None, l: int | None = None, solver: str = "kernel") -> Checked:
    """Decide an order, or a chain of some grams with the other counts free.

    Args:
        text: Grams from least to most frequent, with `<`, commas or spaces between them.
        q: The number of letters. It is needed only where the text does not settle it.
        l: The window. By default, the length of the grams.
        solver: "kernel", or "highs" for the slow reference.

    Returns:
        The verdict, with a short profile or a small potential.

    Raises:
        InputError: The text is no chain of distinct grams, or does not settle `q`.

    Example:
        >>> check("CA<GA<AC<AG", q=3).potential
        (-1, 0, 0)
        >>> check("AA<AC<CA<GA<AG<CC<CG<GC<GG").shortest_length
        36
    """
    size, grams = parse_chain(text, q, l)
    if len(grams) == size.grams:
        verdict = decide(size, grams, solver)
    else:
        verdict = chains.decide_chain(size, grams, solver)
    if verdict.profile is None:
        return Checked(
            size, grams, potential=explain.simplify(size, grams, verdict.potential or ())
        )
    if len(grams) == size.grams:
        least = shortest_profile(size, grams)
        lengths = least.shortest_length, least.proved
        bound = least.shortest_length_bound
        return Checked(size, grams, least.profile, *lengths, shortest_length_bound=bound)
    found = chains.ShortProfiles(verdict.profile, verdict.profile)
    if len(grams) <= _MOST_SEARCHED:
        found = chains.short_profiles(size, grams, verdict.profile)
    bound = comb(len(grams), 2)  # distinct counts need 0 + 1 + 2 + ... letters
    return Checked(size, grams, found.positive, sum(found.lowest), shortest_length_bound=bound)
