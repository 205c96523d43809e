"""A model as the steps of a walk. Each step gives one gram its count.

The balance equations are put in a sequence. A *stage* is one equation, with the grams in it that no
earlier one has, and the equation forces the count of the last of those. The `tight` code's messages
depend on every choice here; docs/reference/formats.md specifies them.
"""

from collections import Counter
from functools import lru_cache

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.orders.balance import Balance, balance_of, even_sums
from rmcore.orders.grams import Size

MOST_GRAMS = 256
FREE, LEADING, FORCED, LOOP = range(4)  # a leading step is the one before a forced one
STEP = np.dtype(
    [
        ("gram", np.int64),
        ("kind", np.int64),
        ("row", np.int64),  # of one entry of its column; if the step is forced, that equation's
        ("sign", np.int64),  # that entry: 1 or -1, or 0 if there is none
        ("other_row", np.int64),
        ("other_sign", np.int64),
        ("slope", np.int64),  # if leading: what one more here adds to the forced count
        ("even_sums", np.int64),  # a bit for each sum that the count is in, and that must be even
    ]
)


def _stages(balance: Balance) -> list[tuple[int, list[int]]]:
    """Each equation with its grams. From the back, take the one that has most grams to itself."""
    left = {
        row: [gram for gram, column in balance.columns.items() if row in column]
        for row in range(balance.rows)
    }
    stages = []
    while left:
        equations = Counter(gram for grams in left.values() for gram in grams)
        own = {row: [gram for gram in grams if equations[gram] == 1] for row, grams in left.items()}
        row = max(own, key=lambda row: len(own[row]))
        stages.append((row, own[row]))
        del left[row]
    return stages[::-1]


@lru_cache(maxsize=16)
def steps_of(size: Size) -> Array:
    """The loops that are in an even sum, then the stages, and last the other loops."""
    balance = balance_of(size)
    sums = even_sums(size)
    bound_loops = [gram for gram in balance.loops if any(gram in grams for grams in sums)]
    free_loops = [gram for gram in balance.loops if gram not in bound_loops]
    stages = [(row, grams) for row, grams in _stages(balance) if grams]
    forcing = {grams[-1]: row for row, grams in stages}
    sequence = [*bound_loops, *(gram for _, grams in stages for gram in grams), *free_loops]
    steps = np.zeros(len(sequence), STEP)
    for step, gram, following in zip(steps, sequence, [*sequence[1:], -1], strict=True):
        column = balance.columns[gram]
        step["gram"] = gram
        step["even_sums"] = sum(1 << bit for bit, grams in enumerate(sums) if gram in grams)
        rows = sorted(column, key=lambda row: row != forcing.get(gram))
        for prefix, row in zip(("", "other_"), rows, strict=False):
            step[f"{prefix}row"], step[f"{prefix}sign"] = row, column[row]
        if gram in forcing:
            step["kind"] = FORCED
        elif following in forcing:
            row = forcing[following]
            step["kind"] = LEADING
            step["slope"] = -column.get(row, 0) * balance.columns[following][row]
        elif gram in free_loops:
            step["kind"] = LOOP
    return steps
