"""Models of real DNA: words that no string may hold, and reads from both strands."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rmcore.errors import InputError, flag
from rmcore.orders.balance import balance_of, is_joined
from rmcore.orders.forbidding import checked_words, grams_without, pieces_of
from rmcore.orders.grams import Order, Size

Words = str | Iterable[str]


@dataclass(frozen=True, eq=False, init=False)
class Model(Size):
    """A size, the words that its strings may not hold, and whether its counts are folded.

    It goes wherever a `Size` does. Two models are equal if they fold alike and rank the same grams.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        forbid: Words of at most `l` letters, as a list or with commas between them. They may use
            IUPAC codes, as in "SSS,WWW".
        fold: Count each gram together with its mirror, its reverse complement, as reads from both
            strands do. A forbidden word's mirror is then forbidden too.

    Raises:
        InputError: A word is too long, or what is left has no order or is in pieces.

    Example:
        >>> model = Model(4, 2, forbid="CG", fold=True)
        >>> model.spell_order(model.ranked)
        'AA<AC<AG<AT<CA<CC<GA<GC<TA'
    """

    forbid: tuple[str, ...] = ()
    fold: bool = False

    def __init__(self, q: int, l: int, forbid: Words = (), fold: bool = False) -> None:
        size = Size(q, l)
        fold = flag("fold", fold)
        if fold and size.q != 4:
            raise InputError(f"only DNA has mirrors, so folding needs q = 4, and q is {size.q}")
        words = checked_words(size, forbid)
        vars(self).update(q=size.q, l=size.l, forbid=words, fold=fold)
        clean = grams_without(size, words, fold)
        pieces = pieces_of(size, clean)
        allowed = set[int]().union(*pieces)
        ranked_as = {gram: self.strands_of(gram)[0] for gram in allowed}
        ranked = tuple(sorted(set(ranked_as.values())))
        self._ranked: Order
        self._dropped: Order
        self._ranked_as: dict[int, int]
        dropped = tuple(sorted(clean - allowed))
        vars(self).update(_ranked=ranked, _dropped=dropped, _ranked_as=ranked_as)
        if len(ranked) < 2:
            left = f"only {self.name_some(ranked)}" if ranked else "no gram"
            raise InputError(
                f"nothing is left to order at {self}: a circular string can hold {left}"
            )
        if not is_joined(self, allowed):
            named = "; ".join(self.name_some(sorted(piece), 4) for piece in pieces[:4])
            raise InputError(
                f"the grams of {self} fall into {len(pieces)} pieces that no one string can join: "
                f"{named}. Forbid fewer words, or forbid all but one of the pieces"
            )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Size):
            return NotImplemented
        same_size = (self.q, self.l, self.fold) == (other.q, other.l, other.fold)
        return same_size and self.ranked == other.ranked

    def __hash__(self) -> int:
        return hash((self.q, self.l))

    def __str__(self) -> str:
        return label(self.q, self.l, self.forbid, self.fold)

    @property
    def ranked(self) -> Order:
        """The grams that an order lists: the allowed ones, and of a folded pair the lower index."""
        return self._ranked

    @property
    def dropped(self) -> Order:
        """The grams that hold no forbidden word, and yet can be in no circular string."""
        return self._dropped

    @property
    def has_closed_form(self) -> bool:
        """If all grams are loops every order is feasible, and if two are always tied none is."""
        return not balance_of(self).edges or balance_of(self).tied is not None

    def _ranked_gram(self, gram: Any) -> int:
        index = self._gram(gram)
        if index not in self._ranked_as:
            why = "can never occur" if index in self.dropped else "is forbidden"
            raise InputError(f"the gram {self.spell(index)} {why} at {self}")
        return self._ranked_as[index]

    def _setting(self) -> str:
        return f"at {self}{', where a gram stands for its mirror too' if self.fold else ''}"


def model_of(q: int, l: int, forbid: Words = (), fold: bool = False) -> Size:
    """A plain size comes back as a `Size`."""
    if forbid.__class__ is tuple and not forbid and fold is False:
        return Size(q, l)
    model = Model(q, l, forbid, fold)
    return Size(q, l) if model.is_plain else model


def label(q: int, l: int, forbid: Iterable[str] = (), fold: bool = False) -> str:
    words = ",".join(forbid)
    return f"({q},{l})" + " folded" * fold + (f" without {words}" if words else "")


def stream_name(size: Size) -> str:
    """What stands for a model in the name of a random stream. Equal models have the same."""
    if size.is_plain:
        return str(size)
    return f"{label(size.q, size.l, fold=size.fold)} {','.join(map(str, size.ranked))}"


def model_keys(size: Size) -> dict[str, Any]:
    """What JSON gains in a model."""
    if not isinstance(size, Model) or size.is_plain:
        return {}
    dropped = list(map(size.spell, size.dropped))
    return {"fold": size.fold, "forbid": list(size.forbid), "dropped": dropped}


def model_notes(size: Size) -> list[str]:
    if not isinstance(size, Model) or not size.dropped:
        return []
    return [
        f"Dropped, since no circular string at {size} can hold them: {size.name_some(size.dropped)}"
    ]


def tie_in(size: Size) -> str | None:
    """In words, why no order is feasible, if that is so."""
    tied = balance_of(size).tied
    return tied and f"the grams {size.name_some(tied, between=' and ')} are always tied"


def letters_in(size: Size, profile: Iterable[int]) -> int:
    """The length of a string with this profile. Folded, each of its grams is counted twice."""
    return sum(profile) // size.strands


def refuse_model(size: Size, what: str, instead: str) -> None:
    if not size.is_plain:
        raise InputError(f"{what} takes no model, and this is {size}; {instead}")
