"""Integer arithmetic modulo a prime, in float64, where vector units are quick.

A residue is a whole number of size at most about PRIME / 2. So zero has one form.
"""

from typing import Any

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.compiled.lanes import ROUNDER, WORDS

PRIME = 2**47 - 115
_HALVER = ROUNDER * 2**24  # rounds to a multiple of 2^24


@inner
def _fused(left: Any, right: Any, addend: Any) -> Any:
    """The residue of `left * right + addend`, for numbers or vectors."""
    high = left * right
    low = lanes.fma(left, right, 0.0 - high)  # what rounding took from the product
    quotient = lanes.fma(high + addend, 1.0 / PRIME, ROUNDER) - ROUNDER
    return lanes.fma(quotient, -float(PRIME), high) + low + addend


@inner
def _split(left: Any, right: Any, addend: Any) -> Any:
    """The same with no fused step, from halves whose products are exact (Dekker, 1971)."""
    left_high = left + _HALVER - _HALVER
    right_high = right + _HALVER - _HALVER
    left_low = left - left_high
    right_low = right - right_high
    quotient = (left * right + addend) * (1.0 / PRIME) + ROUNDER - ROUNDER
    middle = left_high * right_low + left_low * right_high
    # PRIME is 2^47 - 128 + 13. Taken in this order, no sum needs more than 53 bits.
    rest = left_high * right_high - quotient * 2.0**47 + middle + quotient * 128.0
    return rest - quotient * 13.0 + left_low * right_low + addend


multiply_add = _fused if lanes.HAS_FMA else _split


@inner
def canonical(value: float) -> float:
    """The number in 0 .. PRIME - 1 that is congruent to a small sum of residues."""
    residue: float = multiply_add(0.0, 0.0, value)
    return residue + PRIME if residue < 0 else residue


@inner
def inverse(residue: float) -> float:
    """By Euclid's algorithm."""
    above = PRIME
    below = abs(int(residue))
    before = 0
    factor = 1
    while below > 1:
        quotient = above // below
        above, below = below, above - quotient * below
        before, factor = factor, before - quotient * factor
    return float(factor if residue > 0 else -factor)


@inner
def dot(matrix: Array, row: int, vector: Array, start: int, stop: int, addend: float) -> float:
    """`addend` plus the row at offset `row` times `vector`, from `start` to just past `stop`."""
    sums = lanes.splat(0.0)
    for at in range(start, stop, WORDS):
        sums = multiply_add(lanes.load(matrix, row + at), lanes.load(vector, at), sums)
    return float(multiply_add(0.0, 0.0, lanes.total(sums) + addend))
