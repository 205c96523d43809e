"""The paper's Algorithm 1 and Algorithm 2, in integers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from rmcore.arguments import typed
from rmcore.errors import InputError, whole
from rmcore.orders.grams import Profile, Size
from rmcore.orders.values import in_sequence
from rmcore.repository import PAPER_COUNT, Repository, load_repository

Word = tuple[int, ...]


def _word(items: Any) -> Word:
    return tuple(whole("an entry of the vector", one, 0) for one in in_sequence("a part", items))


@dataclass(frozen=True)
class Information:
    """The paper's information vector.

    Attributes:
        index: A row of the repository, from 0.
        letters: (pi_m, t_m) for m = 4 .. q, where pi_m gives the rank of each y_i, from 1.
        windows: P_i for i = 3 .. l, as the permutations P_i(w) of 0 .. q-1 for the words w of A_i
            in lexicographic order.

    Raises:
        InputError: A part has the wrong form.
    """

    index: int
    letters: tuple[tuple[Word, Word], ...] = ()
    windows: tuple[tuple[Word, ...], ...] = ()

    def __post_init__(self) -> None:
        index = whole("the repository index", self.index, 0, PAPER_COUNT - 1)
        object.__setattr__(self, "index", index)
        for name in ("letters", "windows"):
            parts = in_sequence(name, getattr(self, name))
            words = (tuple(map(_word, in_sequence(name, part))) for part in parts)
            object.__setattr__(self, name, tuple(words))
        q = self.shape.q
        for m, (pi, t) in enumerate(self.letters, 4):
            if sorted(pi) != list(range(1, m + 1)):
                raise InputError(f"pi_{m} must arrange the ranks 1 to {m}, and it is {pi}")
            if sorted(t) != [0] * (m - 1) ** 2 + [1] * m:
                raise InputError(f"t_{m} must have {m} ones and {(m - 1) ** 2} zeros, unlike {t}")
        for i, splits in enumerate(self.windows, 3):
            count = len(free_words(q, i))
            if len(splits) != count or any(sorted(one) != list(range(q)) for one in splits):
                raise InputError(f"P_{i} must list {count} permutations of 0 to {q - 1}")

    @property
    def shape(self) -> Size:
        """The size that the vector is for."""
        return Size(3 + len(self.letters), 2 + len(self.windows))


@typed
def algorithm_1(information: Information, repository: Repository | None = None) -> Profile:
    """Run the paper's Algorithm 1, which adds one letter at a time.

    Args:
        information: The vector v. Its `windows` are not used.
        repository: The repository to start from. By default, the one that comes with rankmod.

    Returns:
        A_q(v): a feasible q x q matrix, row by row.

    Example:
        >>> t = (0, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0, 0, 0)
        >>> sum(algorithm_1(Information(60, (((2, 3, 4, 1), t),))))
        1310
    """
    chi = (repository or load_repository())[information.index].profile
    for pi, t in information.letters:
        chi = add_letter(chi, pi, t)
    return chi


@typed
def algorithm_2(information: Information, repository: Repository | None = None) -> Profile:
    """Run the paper's Algorithm 2, which widens the window by one letter at a time.

    Args:
        information: The vector v.
        repository: The repository to start from. By default, the one that comes with rankmod.

    Returns:
        B_q^l(v): a feasible profile, by gram index.
    """
    chi = algorithm_1(information, repository)
    for l, splits in enumerate(information.windows, 3):
        chi = widen_window(chi, splits, l)
    return chi


def add_letter(old: Profile, pi: Word, t: Word) -> Profile:
    """One step of Algorithm 1. Every entry is already multiplied by q, so epsilon is 1."""
    q = len(pi)
    x = [(q + 1) * entry for entry in old]
    rising = iter(sorted(x))
    value = 0
    least = []
    for is_new in t:  # each y is as small as its place among the x allows
        if is_new:
            value += 1
            least.append(value)
        else:
            value = next(rising)
    y = [q * least[rank - 1] for rank in pi]
    chi = [q * entry for entry in x]
    for i in range(q - 1):
        chi.insert(i * q + q - 1, y[i])
    chi += y
    for i in range(1, q - 1):
        chi[i * q] += 1
        chi[i * q + q - 1] -= 1
    chi[(q - 1) * q] -= q - 2
    return tuple(chi)


def widen_window(old: Profile, splits: Sequence[Word], l: int) -> Profile:
    """One step of Algorithm 2. Every entry is already multiplied by q^(q^2)."""
    q = len(splits[0])
    chi = []
    unit = 2 * q ** (q * q)
    for image, terms in zip(images(q, l), _terms(q, l), strict=True):
        entry = unit * old[image]
        for weight, word, letter in terms:
            entry += weight * splits[word][letter]
        chi.append(entry)
    return tuple(chi)


@lru_cache(maxsize=32)
def images(q: int, l: int) -> Word:
    """The index of D(v) for each gram v, where D adds neighbouring letters modulo q."""
    return tuple(
        sum((v[i] + v[i + 1]) % q * q ** (l - 2 - i) for i in range(l - 1))
        for v in product(range(q), repeat=l)
    )


@lru_cache(maxsize=32)
def free_words(q: int, l: int) -> Word:
    """A_l: the words of l - 1 letters that neither start nor end with 0."""
    return tuple(w for w in range(q ** (l - 2), q ** (l - 1)) if w % q)


@lru_cache(maxsize=32)
def _terms(q: int, l: int) -> list[list[tuple[int, int, int]]]:
    """For each gram, the terms of its case, (1) to (4), as (weight, place in A_l, letter).

    An end of D(v) that is 0 turns into a sum over the other letters, and changes the sign.
    """
    places = {w: place for place, w in enumerate(free_words(q, l))}
    top = q ** (l - 2)
    terms = []
    for v, w in enumerate(images(q, l)):
        v_0 = v // (top * q)
        first = w // top
        last = w % q
        middle = w - first * top - last
        sign = (1 if first else -1) * (1 if last else -1)
        terms.append(
            [
                (
                    sign * q ** (q * q - (mu + tau * q + 1)),
                    places[mu * top + middle + tau],
                    v_0 if first else (mu + v_0) % q,
                )
                for mu in ([first] if first else range(1, q))
                for tau in ([last] if last else range(1, q))
            ]
        )
    return terms
