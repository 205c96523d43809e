"""The last resort: a profile that is sure to be found, and may be twice the shortest."""

import numpy as np
import scipy  # its parts load when they are used

from rmcore.compiled.arrays import Array
from rmcore.errors import InputError
from rmcore.feasibility.certificates import is_profile
from rmcore.feasibility.graph import Graph, running_sums
from rmcore.feasibility.lengths.best import Best, LengthCosts
from rmcore.feasibility.route import decide_one
from rmcore.orders.grams import Profile


def round_if_none(graph: Graph, order: Array, length_costs: LengthCosts, best: Best) -> Best:
    if best.profile:
        return best
    witness = decide_one(graph, tuple(order.tolist())).profile
    if witness is None:
        raise InputError("the order is infeasible, so it has no profile; `rankmod check` says why")
    margin = int(length_costs.floors.max())
    lowest = min(witness)
    stretched = tuple(1 + margin * (count - lowest) for count in witness)
    return best.with_profile(length_costs, stretched).with_profile(
        length_costs, _rounded(graph, order, length_costs, margin)
    )


def _rounded(graph: Graph, order: Array, length_costs: LengthCosts, margin: int) -> Profile | None:
    """Round the shortest real profile whose gaps are one wider than needed.

    Flows between whole bounds have whole vertices, and moving each count by less than 1 costs a
    gap less than 2. So this is at most about (margin + 1) / margin times the shortest length. A
    signed graph's vertices may be halves or quarters, and are then multiplied out.
    """
    columns = running_sums(graph, order)
    zeros = np.zeros(graph.rows)
    costs = length_costs.by_gap(order)[1:]
    gaps = scipy.optimize.linprog(costs, A_eq=columns, b_eq=zeros, bounds=(margin + 1, None)).x
    if gaps is None:
        return None
    real = np.cumsum([1, *gaps])
    bounds = np.column_stack([np.floor(real + 1e-6), np.ceil(real - 1e-6)])
    incidence = np.diff(columns, axis=1, prepend=0, append=0)
    counts = scipy.optimize.linprog(
        np.ones(len(order)), A_eq=incidence, b_eq=zeros, bounds=bounds
    ).x
    if counts is None:
        return None
    for factor in (1, 2, 4, 8):
        profile = tuple(round(factor * count) for count in counts[np.argsort(order)].tolist())
        if is_profile(graph, order, profile, margin):
            return profile
    return None
