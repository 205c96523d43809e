"""Measure how many constructs come back at 100x. It needs Debian's art-nextgen-simulation-tools."""

import csv
import random
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import rankmod

TABLE = Path(__file__).with_name("constructs.csv")
_COVERAGE = 100
_MESSAGES = 200
_ADAPTERS = "AATGTACTTCGTTCAGTTACGTATTGCT", "GCAATACGTAACTGAACGAAGT"  # the decoder is not told
_PLASMID = 2686  # letters, as in pUC19


class Cell(NamedTuple):
    reader: str  # a channel, or "ART"
    flank: int  # letters on each side, or 0 for a plasmid
    fold: bool


CELLS = [
    *(Cell("ART", flank, fold) for flank in (0, 150, 100, 50, 20) for fold in (True, False)),
    *(Cell("nanopore", flank, fold) for flank in (20, 0) for fold in (True, False)),
    *(Cell("nanopore-noisy", flank, True) for flank in (20, 0)),
]


def _dna(rng: random.Random, letters: int) -> str:
    return "".join(rng.choices("ACGT", k=letters))


def _by_art(folder: Path, molecule: str, seed: int) -> Path:
    (folder / "molecule.fa").write_text(f">molecule\n{molecule}\n")
    words = f"art_illumina -ss HS25 -na -l 150 -f {_COVERAGE} -rs {seed} -i molecule.fa -o reads"
    subprocess.run(words.split(), cwd=folder, check=True, capture_output=True)
    return folder / "reads.fq"


def _written(folder: Path, reads: Iterable[str]) -> Path:
    (folder / "reads.fa").write_text("".join(f">read\n{read}\n" for read in reads))
    return folder / "reads.fa"


def _sequenced(cell: Cell, folder: Path, construct: str, seed: int) -> Path:
    if cell.reader == "ART":
        return _by_art(folder, construct + construct[:149] * (not cell.flank), seed)
    channel = rankmod.load_channel(cell.reader)
    sampling = rankmod.Sampling(_COVERAGE, None, linear=bool(cell.flank), both_strands=True)
    if cell.flank:
        return _written(folder, channel.reads(construct.join(_ADAPTERS), sampling, seed))
    strays = (_dna(random.Random(f"{seed}/{stray}"), 3000) for stray in range(_COVERAGE // 19))
    return _written(folder, [*channel.reads(construct, sampling, seed), *strays])


def _outcome(cell: Cell, code: rankmod.Code, folder: Path, seed: int) -> list[str]:
    """Each message has a random template of its own."""
    rng = random.Random(seed)
    message, template = rng.randrange(code.size), folder / "template.fa"
    sides = (cell.flank, cell.flank) if cell.flank else (400, _PLASMID - 400)
    template.write_text(">template\n" + "N".join(_dna(rng, side) for side in sides))
    try:
        construct = rankmod.encode_construct(code, message, template=template).letters
    except rankmod.InputError:
        return ["unmakeable"]
    try:
        reads = _sequenced(cell, folder, construct, seed)
        found = rankmod.decode_construct(code, reads, template=template)
    except rankmod.Unrecoverable:
        return []
    verdict = "right" if found.message == message else "wrong"
    return [verdict, f"{verdict} confirmed"][: 1 + found.confirmed]


def _row(cell: Cell) -> dict[str, object]:
    code = rankmod.make_code("tight", 4, 3, fold=cell.fold)
    seen = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, _MESSAGES + 1):
            seen.update(_outcome(cell, code, Path(folder), seed))
    names = "right", "right confirmed", "wrong", "wrong confirmed", "unmakeable"
    return cell._asdict() | {"messages": _MESSAGES} | {name: seen[name] for name in names}


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        rows = list(workers.map(_row, CELLS))
    with TABLE.open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
