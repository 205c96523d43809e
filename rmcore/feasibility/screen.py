"""The screen: the paper's matching lemma, for 64 cuts at once in vector lanes."""

import numpy as np

from rmcore import lanes
from rmcore.arrays import Array
from rmcore.feasibility.graph import CUT_LANES
from rmcore.jit import inner


@inner
def screen(weights: Array, order: Array) -> int:
    """The first cut whose running sum moves but keeps one sign, or -1.

    Plus or minus that cut's indicator is a potential, and this pass is its exact check. A sum
    that overflows its byte seems to change sign, so it proves nothing. Loops have weight 0.
    """
    edges = weights.shape[1]
    for block in range(weights.shape[0]):
        running = lowest = highest = lanes.splat(np.int8(0))
        for place in range(edges):
            running = running + lanes.load(weights, (block * edges + order[place]) * CUT_LANES)
            lowest = lanes.minimum(lowest, running)
            highest = lanes.maximum(highest, running)
        lane: int = lanes.lowest_bit(lanes.bits(lanes.equal(lowest, 0) ^ lanes.equal(highest, 0)))
        if lane < CUT_LANES:
            return block * CUT_LANES + lane
    return -1
