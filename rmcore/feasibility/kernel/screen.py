"""The screen: the paper's matching lemma, for 32 cuts at once in vector lanes."""

import numpy as np

from rmcore.compiled import lanes
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.cuts import CUT_LANES

_load = lanes.loader(CUT_LANES)


@inner
def screen(weights: Array, order: Array) -> int:
    """For the first cut whose running sum moves but keeps one sign, 1 more than its number, with
    that sign; or 0.

    The cut with that sign is a potential, and this pass is its check. A sum that overflows its byte
    seems to change sign, so it proves nothing. Loops have weight 0.
    """
    edges = weights.shape[1]
    for block in range(weights.shape[0]):
        table = weights[block]
        running = lowest = highest = _load(weights, 0) & 0
        for place in range(edges):
            running = running + _load(table, order[place] * CUT_LANES)
            lowest = lanes.minimum(lowest, running)
            highest = lanes.maximum(highest, running)
        never_below = lanes.bits(lanes.equal(lowest, 0))
        one_signed = never_below ^ lanes.bits(lanes.equal(highest, 0))
        if one_signed:
            lane = lanes.lowest_bit(one_signed)
            is_never_below = never_below >> np.uint64(lane) & 1
            number: int = 1 + block * CUT_LANES + lane
            return number if is_never_below else -number
    return 0
