"""Measure how often a pool gives its file back, from whole reads through a channel."""

import csv
import random
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import rankmod

TABLE = Path(__file__).with_name("pools.csv")
UNIFORM = "2% substitutions, 1.5% insertions, 1.5% deletions"
_TRIALS = {3000: 100, 100_000: 20}  # by the file's bytes


class Cell(NamedTuple):
    channel: str
    coverage: int
    bytes: int


CELLS = [
    *(Cell("nanopore", 15, size) for size in _TRIALS),
    *(Cell("nanopore-noisy", coverage, size) for coverage in (30, 50) for size in _TRIALS),
    *(Cell(UNIFORM, coverage, 3000) for coverage in (30, 50)),
]


def comes_back(cell: Cell, seed: int) -> bool:
    """Each trial has a random file of its own."""
    data = random.Random(seed).randbytes(cell.bytes)
    oligos = [letters for _, letters in rankmod.encode_bytes(data, pool=rankmod.Pool())]
    uniform = rankmod.Channel(0.02, 0.015, 0.015)
    channel = uniform if cell.channel == UNIFORM else rankmod.load_channel(cell.channel)
    sampling = rankmod.Sampling(cell.coverage, None, linear=True, both_strands=True, spread=0.5)
    with suppress(rankmod.Unrecoverable):
        return rankmod.decode_reads(channel.reads(oligos, sampling, seed)).data == data
    return False


if __name__ == "__main__":
    with TABLE.open("w", buffering=1) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*Cell._fields, "trials", "restored"])
        for cell in CELLS:
            trials = _TRIALS[cell.bytes]
            writer.writerow([*cell, trials, sum(comes_back(cell, seed) for seed in range(trials))])
