"""The gluings that the Stirling bound counts, numbered from 0 and then shuffled.

The `gluing` code's messages depend on every choice here; docs/reference/formats.md specifies them.
"""

import hashlib
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import perm

from rmcore.gluings import RELEASED
from rmcore.orders.grams import Size
from rmcore.tries import tries_each

_ROUNDS = 8  # twice the four that make a Feistel network look random


@cache
def _ways(size: Size) -> list[list[int]]:
    """ways[e][j]: the choices for the edges from e on that release at least j of them."""
    rows = [[1] + [0] * (size.vertices - 1)]
    for edge in reversed(range(size.grams - size.q)):
        later = rows[-1]
        rows.append([edge * later[j] + later[max(j - 1, 0)] for j in range(len(later))])
    return rows[::-1]


def gluing_count(size: Size) -> int:
    """The Stirling bound U, exactly."""
    return 2 * _ways(size)[2][-1]


def gluing_at(size: Size, number: int) -> list[int]:
    """The lowest bit glues edge 1. The rest is lexicographic, with "released" after any parent."""
    number, glued = divmod(number, 2)
    parents = [RELEASED, 0 if glued else RELEASED]
    needed = size.vertices - 1
    for edge, later in enumerate(_ways(size)[3:], 2):
        if number < edge * later[needed]:
            parent, number = divmod(number, later[needed])
        else:
            parent = RELEASED
            number = number - edge * later[needed]
            needed = max(needed - 1, 0)
        parents.append(parent)
    return parents


def number_of(size: Size, parents: Sequence[int]) -> int:
    number = 0
    needed = size.vertices - 1
    for edge, later in enumerate(_ways(size)[3:], 2):
        released = parents[edge] == RELEASED
        number += (edge if released else parents[edge]) * later[needed]
        needed = max(needed - released, 0)
    return 2 * number + (parents[1] != RELEASED)


def shuffled(size: Size, number: int, backwards: bool = False) -> int:
    """A fixed pseudo-random permutation of 0 .. U-1: a Feistel network with cycle walking.

    The network is repeated until its output is in range, as in Black and Rogaway (2002).
    """
    count = gluing_count(size)
    half = (count.bit_length() + 1) // 2
    rounds = range(_ROUNDS)[:: -1 if backwards else 1]
    while True:
        left, right = divmod(number, 1 << half)
        for turn in rounds:
            digest = hashlib.shake_256(f"gluing/{size}/{turn}/{right}".encode())
            left, right = right, left ^ int.from_bytes(digest.digest(half // 8 + 1)) % (1 << half)
        number = right << half | left
        if number < count:
            return number


def tries_for(shape: Size) -> int:
    """For a sound share of 1/4, or of 1/16 at q = 3 and l >= 3."""
    share = Fraction(1, 16 if shape.q == 3 and shape.l > 2 else 4)
    return tries_each(gluing_count(shape), share)


def gluing_messages(shape: Size) -> int:
    """The size of the gluing code: its groups, times the placings of the loops."""
    return gluing_count(shape) // tries_for(shape) * perm(shape.grams, shape.q)
