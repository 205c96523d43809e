"""A Kendall code for many things, where the arrays of `kendall` would be too large.

A swap of neighbours moves one coordinate by 1. The coordinates modulo 16, two to a byte, form a
Reed-Solomon codeword. Stored DNA depends on each choice here; docs/theory/codes.md specifies them.
"""

from math import prod

from rmcore.codes.components.reed_solomon import ReedSolomon
from rmcore.codes.components.spaces import Grid, Word

_BASE = 16


def suits(space: Grid, distance: int) -> bool:
    """Whether the residues fit one codeword, and the checks fit the last coordinates."""
    checks = space.tops[-2 * (distance - 1) :]
    return 1 < distance <= _BASE and len(space.tops) <= 2 * 255 and checks[0] >= _BASE - 1


class Parity:
    """An index's digits, lowest first, are the coordinates, less the checks' residues."""

    def __init__(self, space: Grid, distance: int) -> None:
        self._space = space
        self._free = len(space.tops) - 2 * (distance - 1)
        self._codec = ReedSolomon(distance - 1)
        self._steps = [1] * self._free + [_BASE] * (len(space.tops) - self._free)
        self._radices = [
            (top + 1) // step for top, step in zip(space.tops, self._steps, strict=True)
        ]
        self.count = prod(self._radices)

    def _bytes(self, coordinates: list[int]) -> bytes:
        digits = "".join(f"{x % _BASE:x}" for x in coordinates)
        return bytes.fromhex("0" * (len(digits) % 2) + digits)

    def _residues(self, codeword: bytearray) -> list[int]:
        return [int(digit, _BASE) for digit in codeword.hex()[-len(self._steps) :]]

    def word(self, index: int) -> Word:
        coordinates = []
        for radix, step in zip(self._radices, self._steps, strict=True):
            index, digit = divmod(index, radix)
            coordinates.append(digit * step)
        residues = self._residues(self._codec.encode(self._bytes(coordinates[: self._free])))
        pairs = zip(coordinates, residues, strict=True)
        return self._space.at(x - x % _BASE + residue for x, residue in pairs)

    def index(self, word: Word) -> int | None:
        coordinates = self._space.coordinates(word)
        index = 0
        corrected = self._codec.correct(self._bytes(coordinates))
        if corrected is None:
            return None
        residues = self._residues(corrected)
        places = zip(coordinates, residues, self._radices, self._steps, strict=True)
        for x, residue, radix, step in reversed(list(places)):
            nearest = x + (residue - x + _BASE // 2) % _BASE - _BASE // 2
            if not 0 <= nearest // step < radix:
                return None
            index = index * radix + nearest // step
        return index
