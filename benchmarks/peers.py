"""The fastest peers that we know, written as a skilled user would. They use floats."""

from ctypes import c_double, c_int
from itertools import combinations

import daqp
import numpy as np
import swiglpk as glpk

from rmcore import Size
from rmcore.compiled.arrays import Array
from rmcore.orders.grams import mirrors


def incidence(size: Size) -> Array:
    """By gram and vertex: +1 at its start, and -1 at its end."""
    grams, words = np.arange(size.grams), np.identity(size.vertices, np.int8)
    columns = words[grams // size.q] - words[grams % size.vertices]
    if not size.fold:
        return columns
    others = np.array(mirrors(size.l))
    folded = columns + columns[others] * (others != grams)[:, None]
    kept = folded[:, np.arange(size.vertices) < mirrors(size.l - 1)]
    return np.pad(kept, ((0, 0), (0, 1)))  # the last vertex gets no row


class Glpk:
    """The shortest length by GLPK on the gaps: its dual simplex, and then branch and bound."""

    def __init__(self, size: Size) -> None:
        self._incidence = incidence(size)[:, :-1]
        rows, gaps = size.vertices - 1, size.grams - 1
        glpk.glp_term_out(glpk.GLP_OFF)
        self._problem = problem = glpk.glp_create_prob()
        glpk.glp_add_rows(problem, rows)
        glpk.glp_add_cols(problem, gaps)
        for row in range(1, rows + 1):
            glpk.glp_set_row_bnds(problem, row, glpk.GLP_FX, 0, 0)
        for gap in range(1, gaps + 1):
            glpk.glp_set_col_bnds(problem, gap, glpk.GLP_LO, 1, 0)
            glpk.glp_set_col_kind(problem, gap, glpk.GLP_IV)
            glpk.glp_set_obj_coef(problem, gap, size.grams - gap)
        room = rows * gaps + 1
        self._arrays = glpk.intArray(room), glpk.intArray(room), glpk.doubleArray(room)
        self._rows, self._gaps, self._values = (
            np.ctypeslib.as_array((kind * room).from_address(int(array.cast())))
            for kind, array in zip((c_int, c_int, c_double), self._arrays, strict=True)
        )
        self._simplex, self._search = glpk.glp_smcp(), glpk.glp_iocp()
        glpk.glp_init_smcp(self._simplex)
        glpk.glp_init_iocp(self._search)
        self._simplex.meth = glpk.GLP_DUALP
        self._search.tm_lim = 20  # ms; on a few orders it would run for many minutes

    def shortest_length(self, order: Array) -> int | None:
        """None if it runs out of time."""
        sums = self._incidence[order].cumsum(axis=0)[:-1]
        gaps, rows = sums.nonzero()
        entries = len(rows)
        self._rows[1 : entries + 1] = rows + 1
        self._gaps[1 : entries + 1] = gaps + 1
        self._values[1 : entries + 1] = sums[gaps, rows]
        glpk.glp_load_matrix(self._problem, entries, *self._arrays)
        glpk.glp_std_basis(self._problem)
        glpk.glp_simplex(self._problem, self._simplex)
        if glpk.glp_intopt(self._problem, self._search):
            return None
        return round(glpk.glp_mip_obj_val(self._problem))


class Daqp:
    """Is there a y with y A >= 0 and y A 1 >= 1? If so, the order is infeasible.

    A's columns are running sums. In an unbalanced model they start from minus the sum of all.
    """

    def __init__(self, size: Size) -> None:
        self._incidence = incidence(size)
        self._rows = self._incidence[:, :-1].astype(float)
        self._start = -self._rows[list(size.ranked)].sum(axis=0)
        self._is_balanced = not self._start.any()
        rows = len(self._start)
        sums = len(size.ranked) + (not self._is_balanced)
        self._square = np.identity(rows)
        self._linear = np.zeros(rows)
        self._upper = np.full(sums, 1e30)
        self._lower = np.append(np.zeros(sums - 1), 1.0)
        self._sense = np.zeros(sums, c_int)
        words = self._incidence.T[: -1 if size.fold else None]
        signs = (1, -1) if size.fold else (1,)
        pairs = [one + sign * other for one, other in combinations(words, 2) for sign in signs]
        self._cuts = [*words, *(pairs if size.l == 2 else [])]

    def _solve(self, matrix: Array) -> bool:
        _, _, flag, _ = daqp.solve(
            self._square, self._linear, matrix, self._upper, self._lower, self._sense
        )
        return flag < 0

    def is_feasible(self, order: Array) -> bool:
        matrix = self._rows.take(order, axis=0).cumsum(axis=0)
        matrix.sum(axis=0, out=matrix[-1])  # the last running sum is zero
        return self._solve(matrix)

    def _screen(self, orders: Array) -> Array:
        """The rows that no cut rejects. Each step is one int8 operation across all the orders."""
        rows = np.arange(len(orders))
        places = np.ascontiguousarray(orders.T[::-1], np.uint8)
        for weights in self._cuts:
            table = np.resize(weights, 256).tobytes()
            sums = np.frombuffer(bytearray(places).translate(table), np.int8).reshape(places.shape)
            for place in range(1, len(sums)):
                sums[place] += sums[place - 1]
            kept = np.flatnonzero((sums.min(axis=0) < 0) & (sums.max(axis=0) > 0))
            rows, places = rows[kept], places.take(kept, axis=1)
        return rows

    def are_feasible(self, orders: Array) -> Array:
        """The screen in NumPy, and then DAQP on what is left."""
        rows = self._screen(orders)
        feasible = np.zeros(len(orders), np.bool_)
        feasible[rows] = self.solve_all(orders[rows])
        return feasible

    def solve_all(self, orders: Array) -> list[bool]:
        """DAQP alone, with its matrices built for the whole batch."""
        matrices = self._rows[orders].cumsum(axis=1)
        if not self._is_balanced:
            matrices = np.pad(matrices, ((0, 0), (1, 0), (0, 0))) + self._start
        matrices[:, -1] = matrices.sum(axis=1)
        return list(map(self._solve, matrices))
