"""The reference solver: the same LP, with SciPy's HiGHS."""

from fractions import Fraction
from math import lcm

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from rmcore.compiled.arrays import Array
from rmcore.feasibility.certificates import Verdict, from_gaps, from_prices
from rmcore.feasibility.graph import Graph, running_sums


def solve_with_highs(graph: Graph, edges: ArrayLike) -> Verdict | None:
    """Try for a profile, then for a potential. No status code is believed, only a proof."""
    order = np.asarray(edges)
    columns = running_sums(graph, order)
    rows, gaps = columns.shape
    verdict = None
    primal = linprog(np.ones(gaps), A_eq=columns, b_eq=np.zeros(rows), bounds=(1, None))
    if primal.x is not None:
        verdict = from_gaps(graph, order, _whole(primal.x))
    if verdict is None:
        dual = linprog(
            np.zeros(rows),
            A_ub=-columns.T,
            b_ub=np.zeros(gaps),
            A_eq=columns.sum(axis=1)[None],
            b_eq=[1],
            bounds=(None, None),
        )
        if dual.x is not None:
            verdict = from_prices(graph, order, _whole(dual.x / abs(dual.x).max()))
    return verdict


def _whole(values: Array) -> list[int]:
    """A multiple of the values, if they are fractions with denominators that floats can show."""
    fractions = [Fraction(value).limit_denominator(10**6) for value in values]
    common = lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * common) for fraction in fractions]
