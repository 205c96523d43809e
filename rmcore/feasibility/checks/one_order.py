"""`check`: the verdict on an order or a chain that is given as text, with its proof in words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from math import comb
from typing import Any

from rmcore.errors import one_of
from rmcore.feasibility import explain
from rmcore.feasibility.chains import decide_chain
from rmcore.feasibility.lengths.route import shortest_for_chain
from rmcore.feasibility.lengths.shortest import shortest_at_revision
from rmcore.feasibility.planning import SOLVERS
from rmcore.feasibility.verdicts import decide_checked
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import Words, letters_in, model_keys, model_notes
from rmcore.orders.parsing import parse_chain, reading_note, words_of
from rmcore.orders.values import in_sequence
from rmcore.shown import Shown


@dataclass(frozen=True)
class Checked(Shown):
    """A verdict with its proof. Its truth is the verdict, and printing it gives the proof in words.

    Attributes:
        size: The size or the model that the text was read at.
        grams: The order or the chain, as gram indices.
        profile: If feasible, the shortest profile found that uses every gram.
        shortest_length: If feasible, the letters in the shortest string found. A gram may be
            absent from it.
        proved_shortest: Whether it is proved that neither length can be less.
        potential: If infeasible, the proof: a number for each word of `l - 1` letters.
        shortest_length_bound: If feasible, a proved lower bound on `shortest_length`.
        note: How the text was read, if that may not be how it was meant, and any dropped grams.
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
        found |= {
            "q": self.size.q,
            "l": self.size.l,
            **model_keys(self.size),
            "feasible": self.feasible,
        }
        if self.profile is None:
            return found | {"potential": self.potential}
        return found | {
            "profile": self.profile,
            "length": letters_in(self.size, self.profile),
            "shortest_length": self.shortest_length,
            "proved_shortest": self.proved_shortest,
            "shortest_length_bound": self.shortest_length_bound,
        }

    def __str__(self) -> str:
        return f"{self.note}\n{self._explanation()}" if self.note else self._explanation()

    def _explanation(self) -> str:
        if self.profile is None:
            return explain.explain_infeasible(self.size, self.grams, self.potential or ())
        bound = self.shortest_length_bound or 0
        lengths = explain.explain_length(self.shortest_length or 0, bound, self.proved_shortest)
        return f"{explain.explain_feasible(self.size, self.grams, self.profile)}\n{lengths}"


def check(
    text: str | Iterable[str] | Iterable[int],
    q: int | None = None,
    l: int | None = None,
    solver: str = "kernel",
    *,
    forbid: Words = (),
    fold: bool = False,
) -> Checked:
    """Decide an order, or a chain of some grams with the other counts free.

    Args:
        text: Grams from least to most frequent, with `<`, commas or spaces between them,
            or a list of grams. Given `q` and `l`, they may be indices, as integers always are.
        q: The number of letters. It is needed only where the text does not settle it.
        l: The window. By default, the length of the grams.
        solver: "kernel", or "highs" for the slow reference.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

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
    given = text if isinstance(text, str) else in_sequence("text", text)
    size, grams = parse_chain(given, q, l, forbid, fold)
    is_text = all(isinstance(item, str) for item in given)
    reading = reading_note(words_of(given), size, l) if is_text else None
    notes = [*filter(None, [reading]), *model_notes(size)]
    return replace(_checked(size, grams, solver), note="\n".join(notes) or None)


def _checked(size: Size, grams: Order, solver: str) -> Checked:
    is_chain = len(grams) < len(size.ranked)
    if is_chain:
        verdict = decide_chain(size, grams, solver)
    else:
        verdict = decide_checked(size, grams, solver, whole_job=1)
    if verdict.profile is None:
        return Checked(size, grams, potential=_simplify(size, grams, verdict.potential or ()))
    if is_chain:
        profile, lowest = shortest_for_chain(size, grams, verdict.profile)
        # Distinct counts add up to 0 + 1 + 2 + ... or more. Folded, a letter can add 2 to one.
        bound = -(-comb(len(grams), 2) // size.strands)
        return Checked(size, grams, profile, letters_in(size, lowest), shortest_length_bound=bound)
    found = shortest_at_revision(size, grams, whole_job=1)
    lengths = found.shortest_length, found.proved
    return Checked(
        size, grams, found.profile, *lengths, shortest_length_bound=found.shortest_length_bound
    )


def _simplify(size: Size, order: Order, potential: Sequence[int]) -> tuple[int, ...]:
    """The same proof in small numbers where rounding allows, with the commonest value zero."""
    free = sorted(set(size.ranked) - set(order))
    largest = max(map(abs, potential))
    for scale in range(1, min(largest, 1000)):
        smaller = [(2 * value * scale + largest) // (2 * largest) for value in potential]
        from_the_top = accumulate(explain.weights_of(size, order[::-1], smaller))
        terms = [*from_the_top, *explain.weights_of(size, free, smaller)]
        if min(terms) < 0 and max(terms) <= 0:
            potential = smaller
            break
    usual = max(potential, key=potential.count)
    return tuple(value - usual for value in potential)
