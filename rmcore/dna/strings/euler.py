"""Euler tours. Python runs these for a few short strings, and `walks` compiles them for more."""

import numpy as np

from rmcore.compiled.arrays import Array


def even_tour(counts: Array, used: Array, held: Array, vertex: int, letters: Array) -> None:
    """An Euler tour from `vertex`. `counts` is by vertex and next letter, and `used` is zeros.

    An exit's k-th use is due at (k + 1/2) / count, and the one due soonest is taken. The last use
    of the exit in `held` waits until the end. Those exits form a tree towards the start, so the
    walk cannot end early (the BEST theorem).
    """
    vertices, q = counts.shape
    for place in range(len(letters)):
        best, soonest = 0, np.inf
        for letter in range(q):
            left = counts[vertex, letter] - used[vertex, letter]
            if left:
                due = (used[vertex, letter] + 0.5) / counts[vertex, letter]
                if left == 1 and letter == held[vertex]:
                    due = 2.0
                if due < soonest:
                    best, soonest = letter, due
        used[vertex, best] += 1
        letters[place], vertex = divmod(vertex * q + best, vertices)


def unfold(folded: Array, mirror: Array, left: Array, visited: Array, counts: Array) -> None:
    """Fill in the zeroed `counts` of one circular string that has these folded counts, all by gram.

    This is Hierholzer's method, in which using a gram uses up its mirror too. `left` starts as a
    copy of `folded`, and `visited` flags one vertex. Each closed walk starts at a vertex of an
    earlier one, and takes the exit that is furthest behind.
    """
    vertices = len(visited)
    q = len(folded) // vertices
    start = 0
    while start < vertices:
        vertex = start
        has_moved = False
        while visited[vertex]:
            best, soonest = -1, np.inf
            for gram in range(vertex * q, vertex * q + q):
                due = (folded[gram] - left[gram] + 0.5) / folded[gram] if left[gram] else np.inf
                if due < soonest:
                    best, soonest = gram, due
            if best < 0:
                break
            counts[best] += 1
            left[best] -= 1
            left[mirror[best]] -= 1
            vertex = best % vertices
            visited[vertex] = has_moved = True
        start = 0 if has_moved else start + 1
