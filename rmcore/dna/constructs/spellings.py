"""A message's 64 strings. They have one profile, and differ in their tour.

See docs/reference/formats.md.
"""

import hashlib
from collections.abc import Iterator, Sequence

import numpy as np

from rmcore.dna.strings.tours import cut_open, own_counts, tree_of
from rmcore.errors import InputError
from rmcore.orders.grams import Size
from rmcore.orders.letters import spelt

STRINGS = 64
MOST_LETTERS = 200_000  # in a string
_DRAW = 1 << 16  # each is below this


def _exits(counts: Sequence[int], draws: Iterator[int], width: int, held: int) -> list[int]:
    """One vertex's letters in their sequence of use, from their counts.

    A letter's k-th use is due at (k + a random delay of up to `width`) / count. So any stretch
    resembles the whole, and yet no long stretch repeats.
    """
    due = [
        (((use * _DRAW + width * next(draws)) << 20) // count, letter)
        for letter, count in enumerate(counts)
        for use in range(count)
    ]
    exits = [letter for _, letter in sorted(due)]
    if held >= 0:  # its last use waits until the end, so that the tour cannot end early
        exits.append(exits.pop(len(exits) - 1 - exits[::-1].index(held)))
    return exits


def _with_loops(exits: list[int], letter: int, loops: int) -> list[int]:
    """Spread as evenly as can be, which makes the longest run of the letter the least."""
    spread = []
    for visit, leaving in enumerate(exits):
        spread += [letter] * ((visit + 1) * loops // len(exits) - visit * loops // len(exits))
        spread.append(leaving)
    return spread


def _tour(size: Size, counts: list[int], message: int, number: int) -> str:
    q = size.q
    root, held = tree_of(size, counts)
    digest = hashlib.shake_256(f"construct/{message:x}/{number}".encode())
    words = np.frombuffer(digest.digest(2 * sum(counts) + 4), ">u2").tolist()
    cut, draws = (words[0] * _DRAW + words[1]) % sum(counts), iter(words[2:])
    exits = []
    for vertex in range(size.vertices):
        own = counts[vertex * q : vertex * q + q]
        last = vertex % q
        is_constant = (vertex * q + last) % size.vertices == vertex
        loops = own[last] if is_constant and own[last] < sum(own) else 0
        own[last] -= loops
        leaving = _exits(own, draws, 2 << number % 3, int(held[vertex]))
        exits.append(iter(_with_loops(leaving, last, loops) if loops else leaving))
    letters, vertex = [], root
    for _ in range(sum(counts)):
        letter, vertex = divmod(vertex * q + next(exits[vertex]), size.vertices)
        letters.append(letter)
    return spelt(size, np.array(letters[cut:] + letters[:cut], np.uint8))


def strings_of(size: Size, profile: Sequence[int], message: int, first: int = 0) -> Iterator[str]:
    """From this one to the last. Each is linear, with every gram of the circle."""
    if (length := sum(profile) // size.strands) > MOST_LETTERS:
        raise InputError(
            f"the string would have {length:,} letters, and the limit for a construct is "
            f"{MOST_LETTERS:,}"
        )
    counts = own_counts(size, list(profile))
    return (
        cut_open(size, _tour(size, counts, message, number)) for number in range(first, STRINGS)
    )
