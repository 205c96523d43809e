"""A small pool, and what the sorter makes of reads of it."""

import random

import plain

from rmcore.dna import Pool, encode_bytes
from rmcore.dna.batches import Packed, evened
from rmcore.dna.pools.design import ADDRESS_LETTERS, END
from rmcore.dna.pools.reading.sorter import Sorter

PRIMER = 20
START = PRIMER + ADDRESS_LETTERS
OLIGOS = [letters for _, letters in encode_bytes(random.Random(0).randbytes(300), pool=Pool())]


def sorter_of(reads):
    sorter = Sorter()
    for pairs in evened([Packed.of(list(reads))]):
        sorter.add(pairs)
    sorter.finish()
    return sorter


def changed(read, *places):
    for place in places:
        read = read[:place] + plain.other_strand(read[place]) + read[place + 1 :]
    return read


def payload_of(oligo):
    return oligo[START : -PRIMER - len(END)]
