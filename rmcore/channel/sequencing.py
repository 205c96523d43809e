"""Shotgun reads of one molecule, from the fixed random stream."""

import numpy as np

from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.orders.grams import Size
from rmcore.orders.letters import letter_values, spelt


@compiled
def _read(
    strands: Array, q: int, starts: int, chances: Array, family: Array, reads: Array, lengths: Array
) -> None:
    """Each step inserts, deletes, substitutes or copies; `chances` are running, out of 2^32."""
    letters = strands.shape[1]
    inserts, deletes, substitutes = chances
    for row in range(len(reads)):
        state, strand = stream.below(stream.start(family, row), len(strands))
        state, place = stream.below(state, starts)
        length = 0
        while length < reads.shape[1] and (place < letters or starts == letters):
            place = place if place < letters else 0
            state, draw = stream.below(state, 1 << 32)
            letter = strands[strand, place]
            if draw < inserts:
                state, letter = stream.below(state, q)
                place -= 1
            elif draw < deletes:
                place += 1
                continue
            elif draw < substitutes:
                state, step = stream.below(state, q - 1)
                letter = (letter + 1 + step) % q
            reads[row, length] = letter
            length, place = length + 1, place + 1
        lengths[row] = length


def shotgun(
    size: Size,
    molecule: str,
    family: Array,
    *,
    coverage: float,
    read_length: int,
    substitutions: float = 0.0,
    insertions: float = 0.0,
    deletions: float = 0.0,
    linear: bool = False,
    both_strands: bool = False,
) -> list[str]:
    """Reads from uniform starts. Those of a linear molecule stay inside it; others wrap round."""
    values = letter_values(size, molecule.encode())
    strands = np.array([values, 3 - values[::-1]] if both_strands else [values])
    length = min(read_length, len(values)) if linear else read_length
    starts = len(values) - length + 1 if linear else len(values)
    chances = (np.cumsum([insertions, deletions, substitutions]) * 2**32).astype(np.int64)
    reads = np.zeros((max(1, round(coverage * len(values) / length)), length), np.uint8)
    lengths = np.empty(len(reads), np.int64)
    _read(strands, size.q, starts, chances, family, reads, lengths)
    text = spelt(size, reads)
    return [text[row * length : row * length + n] for row, n in enumerate(lengths.tolist())]
