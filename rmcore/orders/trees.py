"""Breadth-first spanning trees, for graphs whose edges are grams."""

from collections.abc import Callable, Iterable
from typing import NamedTuple


class Link(NamedTuple):
    vertex: int
    edge: int  # the one that joins the vertex to the tree


def breadth_first_tree(
    root: int, neighbours: Callable[[int], Iterable[tuple[int, int]]]
) -> list[Link]:
    """Each vertex that can be reached, but the root. Leaves come first.

    `neighbours` lists a vertex's neighbours, each with the edge to it. The earliest edge wins, and
    the systematic code's messages depend on that.
    """
    reached = {root}
    queue = [root]
    links = []
    for vertex in queue:
        for other, edge in neighbours(vertex):
            if other not in reached:
                reached.add(other)
                queue.append(other)
                links.append(Link(other, edge))
    return links[::-1]


def reached_from(root: int, neighbours: Callable[[int], Iterable[tuple[int, int]]]) -> set[int]:
    return {root, *(link.vertex for link in breadth_first_tree(root, neighbours))}
