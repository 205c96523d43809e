"""Fraction-free pivots (Bareiss, 1968) on an integer matrix, in int64 while the entries fit."""

import numpy as np

from rmcore.compiled.arrays import Array

NARROW = 2.0**50  # in an int64 matrix, entries stay below this; sums of 2^12 of them are safe


def pivoted(matrix: Array, column: Array, row: int, determinant: int) -> Array:
    """Clear `column` by the pivot in `row`. The next determinant is the pivot's absolute value."""
    pivot = abs(int(column[row]))
    kept = matrix[row] if column[row] > 0 else -matrix[row]
    result = None if matrix.dtype == object else _narrow(matrix, column, pivot, kept, determinant)
    if result is None:
        matrix, column, kept = (part.astype(object) for part in (matrix, column, kept))
        result = (matrix * pivot - np.multiply.outer(column, kept)) // determinant
    result[row] = kept
    return result


def _narrow(
    matrix: Array, column: Array, pivot: int, kept: Array, determinant: int
) -> Array | None:
    """The same quotients, which are whole, or None if they may be too large.

    The products are below 2^110, so in floats they are off by less than 2^60. What a guess from
    the floats leaves over is then right modulo 2^64.
    """
    if abs(column).max() >= 2**60:
        return None
    guess = (matrix * float(pivot) - np.multiply.outer(column, kept.astype(float))) / determinant
    if max(abs(guess).max(), pivot) >= NARROW:
        return None
    whole = guess.astype(np.int64)
    left = matrix * pivot - np.multiply.outer(column, kept) - whole * determinant
    result: Array = whole + left // determinant
    return result if abs(result).max() < NARROW else None
