"""From a sound gluing to its feasible order of the loop-free edges, and back."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

import numpy as np

from rmcore.feasibility.graph import Graph
from rmcore.gluings import RELEASED, placing
from rmcore.gluings.cone import Cone


def order_for(graph: Graph, parents: Sequence[int]) -> list[int]:
    """Insert the edges in turn: directly below the parent, or else as high as is feasible."""
    work = placing.make_work(graph)
    if placing.place_edges(graph, np.array(parents), work):
        return list(work.order.tolist())
    return order_in_wide_integers(graph, parents)


def order_in_wide_integers(graph: Graph, parents: Sequence[int]) -> list[int]:
    blocks = [[edge] for edge in range(len(parents))]
    for edge in reversed(range(len(parents))):
        if parents[edge] != RELEASED:
            blocks[parents[edge]] += blocks[edge]
    cone = Cone(graph)
    order = [0]
    for edge in range(1, len(parents)):
        if parents[edge] != RELEASED:
            del blocks[parents[edge]][-len(blocks[edge]) :]
            order.insert(order.index(parents[edge]), edge)
            continue
        free = [blocks[root] for root in range(edge, len(parents)) if parents[root] == RELEASED]
        cone.arrange([blocks[one] for one in order], free)
        order.insert(bisect_left(order, True, key=partial(_stays_below, cone, edge)), edge)
    return order


def _stays_below(cone: Cone, edge: int, other: int) -> bool:
    return not cone.can_exceed(edge, other)


def gluing_for(graph: Graph, feasible_order: Sequence[int]) -> list[int]:
    """Take the edges out, last first. One that can pass the edge above it is glued to that."""
    order = list(feasible_order)
    parents = [RELEASED] * len(feasible_order)
    cone = Cone(graph)
    blocks = [[edge] for edge in range(len(order))]
    free: list[list[int]] = []
    for edge in reversed(range(1, len(parents))):
        cone.arrange([blocks[one] for one in order], free)
        place = order.index(edge)
        del order[place]
        if place < len(order) and cone.can_exceed(edge, order[place]):
            parents[edge] = order[place]
            blocks[order[place]] += blocks[edge]
        else:
            free.append(blocks[edge])
    return parents
