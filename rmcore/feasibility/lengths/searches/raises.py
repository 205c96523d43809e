"""From a search's answer, which is how far each step rises above its floor, to a profile."""

from typing import Any

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import inner
from rmcore.feasibility.graph import Graph
from rmcore.feasibility.kernel.proofs import holds_profile


@inner
def keep_if_it_holds(graph: Graph, order: Array, work: Any, best: Array) -> bool:
    """Check the profile of `work.floors` and `work.raises`, and put it in `best`.

    `work.profile` and `work.balance` are room to work in.
    """
    count = 0
    for k in range(len(order)):
        count += work.floors[k] + work.raises[k]
        work.profile[order[k]] = count
    if not holds_profile(graph, order, work.profile, work.balance):
        return False
    for edge in range(len(order)):
        best[edge] = work.profile[edge]
    return True
