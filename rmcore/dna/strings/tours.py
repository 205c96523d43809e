"""From a profile to a circular string, and back."""

from collections.abc import Sequence
from itertools import accumulate
from types import ModuleType

import numpy as np

from rmcore.arguments import typed
from rmcore.compiled.allowance import Allowance
from rmcore.compiled.arrays import Array
from rmcore.dna.strings import euler
from rmcore.errors import InputError, brief, whole
from rmcore.orders.balance import even_sums, is_joined
from rmcore.orders.grams import Profile, Size, mirrors
from rmcore.orders.letters import UNKNOWN, letter_values, spelt
from rmcore.orders.models import letters_in
from rmcore.orders.trees import breadth_first_tree

MAX_LENGTH = 20_000_000
_EXIT_SECONDS = 1e-6  # for Python to weigh one way out of a vertex
_IN_PYTHON = Allowance()


def _checked_profile(size: Size, profile: Sequence[int]) -> list[int]:
    counts = [whole("a count", count, 0) for count in size.checked_counts(profile)]
    for vertex in range(size.vertices):
        starts = sum(counts[vertex * size.q : (vertex + 1) * size.q])
        ends = sum(counts[vertex :: size.vertices])
        if starts != ends:
            raise InputError(
                f"no circular string has this profile: {size.spell(vertex, size.l - 1)} starts "
                f"{brief(starts)} grams and ends {brief(ends)}"
            )
    if not any(counts):
        raise InputError("the profile is all zeros")
    _check_in_model(size, counts)
    return counts


def _check_in_model(size: Size, counts: Sequence[int]) -> None:
    mirror = size._partners
    ranked = set(size.ranked)
    used = [gram for gram, count in enumerate(counts) if count]
    if barred := [gram for gram in used if not ranked & {gram, mirror[gram]}]:
        raise InputError(f"no string at {size} holds {size.name_some(barred)}")
    if unequal := [gram for gram in used if counts[gram] != counts[mirror[gram]]]:
        raise InputError(
            f"folded, a gram has its mirror's count, and {size.name_some(unequal)} do not"
        )


def _walks(size: Size, letters: int) -> ModuleType:
    """The Euler tours in Python or compiled, whichever gives these letters sooner."""
    if _IN_PYTHON.covers(letters * size.q * _EXIT_SECONDS):
        return euler

    from rmcore.dna.strings import walks

    return walks


def own_counts(size: Size, counts: list[int]) -> list[int]:
    """The counts on one strand of a string that has this profile, which may be folded."""
    if not size.fold:
        return counts
    for grams in even_sums(size):
        if sum(counts[gram] for gram in grams) % 2:
            named = size.name_some(grams, between=" + ")
            raise InputError(f"no string has this folded profile: the count {named} must be even")
    used = {gram for gram, count in enumerate(counts) if count}
    if not is_joined(size, used):
        raise InputError("no one string has this profile: its grams fall into pieces")
    folded = np.array(counts)
    own = np.zeros_like(folded)
    visited = np.arange(size.vertices) == min(used) // size.q
    _walks(size, sum(counts) // 2).unfold(
        folded, np.array(mirrors(size.l)), folded.copy(), visited, own
    )
    return list(own.tolist())


def cut_open(size: Size, circle: str) -> str:
    """A circular string as a linear one, with l - 1 letters repeated so that no gram is lost."""
    return circle + circle[: size.l - 1]


def tree_of(size: Size, counts: Sequence[int]) -> tuple[int, Array]:
    """A vertex in use, and for each other one the next letter on a way to it."""
    root = next(gram for gram, count in enumerate(counts) if count) // size.q

    def sources(vertex: int) -> list[tuple[int, int]]:
        entering = range(vertex, size.grams, size.vertices)
        return [(gram // size.q, gram) for gram in entering if counts[gram]]

    exits = {link.vertex: link.edge % size.q for link in breadth_first_tree(root, sources)}
    exits[root] = -1
    apart = [gram for gram, count in enumerate(counts) if count and gram // size.q not in exits]
    if apart:
        raise InputError(
            f"no one string has this profile: nothing leads to {size.name_some(apart)}"
        )
    return root, np.array([exits.get(vertex, -1) for vertex in range(size.vertices)])


@typed
def euler_string(size: Size, profile: Sequence[int]) -> str:
    """Write a circular string with a given profile, in which any stretch resembles the whole.

    Args:
        size: The alphabet and the window, or a `Model`.
        profile: The count of each gram, by index.

    Returns:
        The string.

    Raises:
        InputError: No string has the profile, or it would pass 20,000,000 letters.

    Example:
        >>> profile_of(Size(3, 2), euler_string(Size(3, 2), [1, 2, 5, 3, 6, 7, 4, 8, 9]))
        (1, 2, 5, 3, 6, 7, 4, 8, 9)
    """
    counts = _checked_profile(size, profile)
    if (length := letters_in(size, counts)) > MAX_LENGTH:
        raise InputError(
            f"the string would have {brief(length)} letters, and the limit is {MAX_LENGTH:,}; "
            "--shortest finds a short one with the same order"
        )
    counts = own_counts(size, counts)
    root, held = tree_of(size, counts)
    exits = np.array(counts).reshape(-1, size.q)
    letters = np.empty(length, np.uint8)
    _walks(size, length).even_tour(exits, np.zeros_like(exits), held, root, letters)
    return spelt(size, letters)


@typed
def markov_string(size: Size, profile: Sequence[int], length: int, seed: int = 0) -> str:
    """Draw from the paper's Markov chain. A long walk tends to have the profile's order.

    Args:
        size: The alphabet and the window, or a `Model`.
        profile: The count of each gram, by index.
        length: The letters to draw, up to 20,000,000.
        seed: The same seed gives the same walk.

    Returns:
        The walk, which starts from the chain's stationary law.

    Raises:
        InputError: No string has the profile, or the length is out of range.
    """
    if size.forbid:
        raise InputError(
            "a Markov walk takes no forbidden words, since its two ends may join into one; an "
            "Euler tour does, so drop --markov"
        )
    counts = _checked_profile(size, profile)
    tree_of(size, counts)
    letters = np.empty(whole("the length", length, 1, MAX_LENGTH), np.uint8)

    from rmcore.compiled import stream
    from rmcore.dna.strings.walks import markov_walk

    def chances(weights: list[int]) -> list[int]:
        total = sum(weights) or 1
        return [(part << 32) // total for part in accumulate(weights)]

    onward = [chances(counts[gram : gram + size.q]) for gram in range(0, size.grams, size.q)]
    family = stream.key("markov", whole("the seed", seed, 0))
    markov_walk(np.array(chances(counts)), np.array(onward), family, letters)
    return spelt(size, letters)


@typed
def profile_of(size: Size, string: str) -> Profile:
    """Count the grams of a circular string.

    Args:
        size: The alphabet and the window, or a `Model`.
        string: Letters of either case, or digits. White space is skipped.

    Returns:
        The count of each gram, by index.

    Raises:
        InputError: The string is empty, or has a character outside the alphabet or a forbidden
            word.
    """
    text = "".join(string.split())
    values = letter_values(size, text.encode("ascii", "replace"))
    if not len(values):
        raise InputError("the string is empty")
    if values.max() == UNKNOWN:
        place = int(values.argmax())
        raise InputError(f"letter {place + 1} is {text[place]!r}, which is not in {size.letters}")
    grams = np.zeros(len(values), np.uint16)
    for shift in range(size.l):
        grams = grams * size.q + np.roll(values, -shift)
    counts = np.bincount(grams, minlength=size.grams)
    profile = tuple(size.folded(counts))
    if size.forbid:
        _check_in_model(size, profile)
    return profile
