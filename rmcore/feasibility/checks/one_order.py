"""`check`: the verdict on an order or a chain that is given as text, with its proof in words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import comb
from typing import Any

import numpy as np

from rmcore.errors import one_of
from rmcore.feasibility import explain
from rmcore.feasibility.certificates import is_potential
from rmcore.feasibility.chains import decide_chain
from rmcore.feasibility.graph import de_bruijn
from rmcore.feasibility.lengths.best import Best
from rmcore.feasibility.lengths.route import shortest_one
from rmcore.feasibility.planning import SOLVERS
from rmcore.feasibility.route import decide_one
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.parsing import parse_chain, reading_note, words_of
from rmcore.shown import Shown


@dataclass(frozen=True)
class Checked(Shown):
    """A verdict with its proof. Its truth is the verdict, and printing it gives the proof in words.

    Attributes:
        size: The size that the text was read at.
        grams: The order or the chain, as gram indices.
        profile: If feasible, the shortest profile found that uses every gram.
        shortest_length: If feasible, the letters in the shortest string found. A gram may be
            absent from it.
        proved_shortest: Whether it is proved that neither length can be less.
        potential: If infeasible, the proof: a number for each word of `l - 1` letters.
        shortest_length_bound: If feasible, a proved lower bound on `shortest_length`.
        note: How the text was read, if that may not be how it was meant.
    """

    size: Size
    grams: tuple[int, ...] = field(repr=False)
    profile: Profile | None = None
    shortest_length: int | None = None
    proved_shortest: bool = False
    potential: tuple[int, ...] | None = None
    shortest_length_bound: int | None = field(default=None, compare=False)
    note: str | None = field(default=None, compare=False)

    @property
    def feasible(self) -> bool:
        """Whether some string has the order or the chain."""
        return self.profile is not None

    def __bool__(self) -> bool:
        return self.feasible

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod check --json` prints."""
        found: dict[str, Any] = {"note": self.note} if self.note else {}
        found |= {"q": self.size.q, "l": self.size.l, "feasible": self.feasible}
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
        return f"{self.note}\n{self._explanation()}" if self.note else self._explanation()

    def _explanation(self) -> str:
        if self.profile is None:
            return explain.explain_infeasible(self.size, self.grams, self.potential or ())
        lengths = explain.explain_length(self.shortest_length or 0, self.shortest_length_bound or 0)
        return f"{explain.explain_feasible(self.size, self.grams, self.profile)}\n{lengths}"


def check(
    text: str | Iterable[str] | Iterable[int],
    q: int | None = None,
    l: int | None = None,
    solver: str = "kernel",
) -> Checked:
    """Decide an order, or a chain of some grams with the other counts free.

    Args:
        text: Grams from least to most frequent, with `<`, commas or spaces between them,
            or a list of grams. Given `q` and `l`, they may be indices.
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
    one_of("the solver", solver, SOLVERS)
    words = words_of(text)
    size, grams = parse_chain(" ".join(words), q, l)
    return replace(_checked(size, grams, solver), note=reading_note(words, size, l))


def _checked(size: Size, grams: Order, solver: str) -> Checked:
    graph = de_bruijn(size)
    is_chain = len(grams) < size.grams
    if is_chain:
        verdict = decide_chain(size, grams, solver)
    else:
        verdict = decide_one(graph, grams, solver, once=True)
    if verdict.profile is None:
        return Checked(size, grams, potential=_simplify(size, grams, verdict.potential or ()))
    known = Best(verdict.profile) if is_chain else None
    best = shortest_one(graph, np.array(grams, np.uint16), known=known, once=True)
    profile = best.profile or ()
    if is_chain:
        bound = comb(len(grams), 2)  # distinct counts need 0 + 1 + 2 + ... letters
        return Checked(
            size, grams, profile, sum(best.lowest or profile), shortest_length_bound=bound
        )
    length = sum(profile) - size.grams
    bound = best.bound - size.grams
    return Checked(size, grams, profile, length, best.is_proved, shortest_length_bound=bound)


def _simplify(size: Size, order: Order, potential: Sequence[int]) -> tuple[int, ...]:
    """The same proof in small numbers where rounding allows, with the commonest value zero."""
    largest = max(map(abs, potential))
    for scale in range(1, min(largest, 1000)):
        smaller = [(2 * value * scale + largest) // (2 * largest) for value in potential]
        if is_potential(de_bruijn(size), np.array(order), smaller):
            potential = smaller
            break
    usual = max(potential, key=potential.count)
    return tuple(value - usual for value in potential)
