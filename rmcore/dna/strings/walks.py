"""Compiled walks on the De Bruijn graph. Each writes the first letter of each gram it takes."""

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.dna.strings import euler

even_tour = compiled(euler.even_tour)
unfold = compiled(euler.unfold)


@compiled
def markov_walk(first: Array, onward: Array, family: Array, letters: Array) -> None:
    """A random walk. Chances are running totals out of 2^32.

    `first` has those of the grams, and `onward` those of each vertex's exits.
    """
    vertices, q = onward.shape
    state = stream.start(family, 0)
    chances = first
    vertex = 0
    for place in range(len(letters)):
        state, draw = stream.below(state, 1 << 32)
        choice = 0
        while chances[choice] <= draw:
            choice += 1
        letters[place], vertex = divmod(vertex * q + choice, vertices)
        chances = onward[vertex]
