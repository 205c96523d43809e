"""The potentials that the screen tries. The plainest come first, as they reject most orders."""

from collections.abc import Iterator
from itertools import chain, combinations, islice, product
from math import gcd

import numpy as np

from rmcore.compiled.arrays import Array

CUT_LANES = 32  # bytes in an AVX2 register
_GROUP = 64  # a large graph gets its single vertices, and pairs up to a multiple of this
_MOST_CUTS = 320  # a small one gets these, which are all the cuts of up to nine vertices
_SMALL = 12  # rows; past this, later cuts reject too few to pay for their time on a feasible order
_LARGEST_VALUE = 3

Cut = dict[int, int]  # by vertex, its values that are not 0


def _sets(rows: int) -> Iterator[Cut]:
    """A set of vertices does what its complement does."""
    vertices = rows + 1
    for count in range(1, vertices // 2 + 1):
        among = rows if 2 * count == vertices else vertices
        yield from (dict.fromkeys(chosen, 1) for chosen in combinations(range(among), count))


def _signed_sets(rows: int) -> Iterator[Cut]:
    for count in range(1, rows + 1):
        for chosen, signs in product(combinations(range(rows), count), _signs(count)):
            yield dict(zip(chosen, signs, strict=True))


def _signs(count: int) -> list[tuple[int, ...]]:
    return [(1, *rest) for rest in product((1, -1), repeat=count - 1)]


def _uneven(rows: int, is_signed: bool) -> Iterator[Cut]:
    """Potentials with larger values, each once up to its sign."""
    for spread in range(2, _LARGEST_VALUE + 1):
        for values in product(range(-spread, spread + 1), repeat=rows):
            reach = max(map(abs, values)) if is_signed else max(0, *values) - min(0, *values)
            if reach == spread and gcd(*values) == 1 and values > (0,) * rows:
                yield dict(enumerate(values))


def cuts_for(rows: int, is_signed: bool) -> Array:
    """An int8 matrix with a potential in each row, whose last entry is the root's. Each is
    followed by its negative.

    Where the sets leave lanes of the last block unused, other potentials fill them at no cost.
    """
    most = _MOST_CUTS if rows <= _SMALL else -(-(rows + 1) // _GROUP) * _GROUP
    sets = list(islice(_signed_sets(rows) if is_signed else _sets(rows), most))
    spare = islice(_uneven(rows, is_signed), -len(sets) % (CUT_LANES // 2) if rows > 1 else 0)
    listed = list(chain(sets, spare))
    cuts = np.zeros((len(listed), rows + 1), np.int8)
    for number, cut in enumerate(listed):
        cuts[number, list(cut)] = list(cut.values())
    return np.stack([cuts, -cuts], axis=1).reshape(-1, rows + 1)
