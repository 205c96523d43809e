"""The paper's code: messages as information vectors, and a decoder for them."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import prod
from typing import Any, ClassVar

from rmcore.arguments import typed
from rmcore.codes import algorithms
from rmcore.codes.algorithms import Information, free_words, images
from rmcore.codes.code import Code
from rmcore.codes.components import kendall
from rmcore.codes.components.spaces import Component, FeasibleOrders, Interleavings, Rankings, Word
from rmcore.errors import InputError, whole
from rmcore.orders.grams import Order, Profile, Size
from rmcore.orders.models import Words
from rmcore.repository import Repository, load_repository


@lru_cache(maxsize=16)
def _components(shape: Size, distance: int) -> list[Component]:
    """The code for each part of an information vector. Only the last window needs a distance."""
    q = shape.q
    first = distance if shape.l == 2 else 1
    base = FeasibleOrders(load_repository())  # every sound repository has the same orders
    parts: list[Component] = [kendall.Greedy(base, first, range(base.count)) if first > 1 else base]
    for m in range(4, q + 1):
        parts += [kendall.component(space, first) for space in (Rankings(m), Interleavings(m))]
    for l in range(3, shape.l + 1):
        split = kendall.component(Rankings(q), distance if l == shape.l else 1)
        parts += [split] * len(free_words(q, l))
    return parts


class PaperCode(Code):
    """The paper's code: Algorithms 1 and 2, and Appendix B for a distance.

    A message's digits, lowest first, pick the parts of an information vector.

    Args:
        q: The number of letters, at least 3.
        l: The window, at least 2.
        distance: The least number of swaps of neighbours between two codewords.
        repository: The repository to start from. By default, the one that comes with rankmod.
        forbid: Refused, since this code takes no model.
        fold: Refused likewise.

    Raises:
        InputError: The size or the distance is out of range.
    """

    name: ClassVar[str] = "paper"
    takes_repository: ClassVar[bool] = True
    takes_models: ClassVar[bool] = False
    _has_every_size: ClassVar[bool] = True

    @classmethod
    def _bits_at(cls, shape: Size | None, known: dict[str, Any]) -> float | None:
        return known.get("log2_lower")

    @typed
    def __init__(
        self,
        q: int,
        l: int,
        distance: int = 1,
        repository: Repository | None = None,
        *,
        forbid: Words = (),
        fold: bool = False,
    ) -> None:
        super().__init__(q, l, distance, forbid=forbid, fold=fold)
        self._repository = repository or load_repository()
        self._parts = _components(self.shape, self.distance)
        self.size = prod(part.count for part in self._parts)

    def _largest_distance(self) -> int:
        """The most that Appendix B gives with two codewords or more.

        At l = 2 that is the width of the widest part: an order of nine grams and its reverse, or
        t_q and its reverse. Above, the unprotected earlier stages move whole blocks of q grams.
        """
        q = self.shape.q
        return max(36, q * (q - 1) ** 2) if self.shape.l == 2 else q * q

    def information(self, message: int) -> Information:
        """The information vector of a message."""
        return Information(*self._unpack(whole("the message", message, 0, self.size - 1)))

    def message(self, information: Information) -> int:
        """The message of an information vector."""
        if information.shape != self.shape:
            raise InputError(f"the vector is for {information.shape}, not {self.shape}")
        profile = algorithms.algorithm_2(information, self._repository)
        message = self.decode_counts(profile)
        if self.profile_for(message) != profile:
            raise InputError(f"the vector is not in the code of distance {self.distance}")
        return message

    def _unpack(
        self, message: int
    ) -> tuple[int, tuple[tuple[Word, Word], ...], tuple[tuple[Word, ...], ...]]:
        words = []
        for part in self._parts:
            message, digit = divmod(message, part.count)
            words.append(part.word(digit))
        q = self.shape.q
        rest = iter(words)
        index = self._repository.indices[next(rest)]
        letters = [(tuple([r + 1 for r in next(rest)]), next(rest)) for _ in range(q - 3)]
        windows = [tuple(next(rest) for _ in free_words(q, l)) for l in range(3, self.shape.l + 1)]
        return index, tuple(letters), tuple(windows)

    def profile_for(self, message: int) -> Profile:
        index, letters, windows = self._unpack(message)
        chi = tuple(self._repository.profiles[index].tolist())
        for pi, t in letters:
            chi = algorithms.add_letter(chi, pi, t)
        for l, splits in enumerate(windows, 3):
            chi = algorithms.widen_window(chi, splits, l)
        return chi

    def message_in(self, order: Order) -> int:
        message = 0
        for part, (word, grams, l) in zip(self._parts[::-1], self._received(order), strict=True):
            digit = part.index(word)
            if digit is None:
                raise self._refusal(self._blame(grams, l))
            message = message * part.count + digit
        return message

    def _received(self, order: Sequence[int]) -> Iterator[tuple[Word, Sequence[int], int]]:
        """Each part as the order shows it, last part first, with the l-grams that show it.

        A swap of neighbours in the order is at most one swap in any part.
        """
        q = self.shape.q
        for l in range(self.shape.l, 2, -1):
            blocks: list[list[int]] = [[] for _ in range(q ** (l - 1))]
            heights = [0] * len(blocks)
            image = images(q, l)
            for place, gram in enumerate(order):
                blocks[image[gram]].append(gram)
                heights[image[gram]] += place
            for w in reversed(free_words(q, l)):
                # A block's grams differ in their first letter, so they sort by it.
                yield tuple(sorted(range(q), key=blocks[w].__getitem__)), blocks[w], l
            # Two blocks' heights start q^2 apart or more, and a swap closes that by 2 at most.
            order = sorted(range(len(blocks)), key=heights.__getitem__)
        for m in range(q, 3, -1):
            kinds, ys = _letter_roles(q, m)
            order = [gram for gram in order if gram in kinds]
            yield tuple([kinds[gram] for gram in order]), order, 2
            new = [gram for gram in order if kinds[gram]]
            yield tuple([new.index(gram) for gram in ys]), new, 2
            order = [gram for gram in order if not kinds[gram]]
        yield tuple([gram // q * 3 + gram % q for gram in order]), order, 2

    def _blame(self, grams: Sequence[int], l: int) -> str:
        for wider in range(l + 1, self.shape.l + 1):  # name one gram of each block
            grams = [images(self.shape.q, wider).index(gram) for gram in grams]
        return f"no codeword has {self.shape.name_some(grams, 16, '<')}"


@lru_cache(maxsize=64)
def _letter_roles(q: int, m: int) -> tuple[dict[int, int], list[int]]:
    """Step m's grams, as 0 for an x and 1 for a y, and the gram that holds each y_i.

    The step's other grams sit just below their y_i, and carry nothing.
    """
    ys = [m - 1] + [(m - 1) * q + i for i in range(1, m)]
    return {i * q + j: 0 for i in range(m - 1) for j in range(m - 1)} | dict.fromkeys(ys, 1), ys
