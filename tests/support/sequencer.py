"""Simulated reads of a pool, in plain NumPy. The benchmarks use them too."""

import gzip
import struct

import numpy as np

_LETTERS = np.frombuffer(b"ACGT", np.uint8)
_OTHER = str.maketrans("ACGT", "TGCA")


def _with_errors(rng, reads, substitutions, insertions=0.0, deletions=0.0):
    text = np.frombuffer("\n".join(reads).encode(), np.uint8).copy()
    chance = np.where(text == 10, 1.0, rng.random(len(text), np.float32))
    edges = np.cumsum([substitutions, insertions, deletions])
    changed = np.flatnonzero(chance < edges[0])
    moved = np.searchsorted(_LETTERS, text[changed]) + rng.integers(1, 4, len(changed))
    text[changed] = _LETTERS[moved % 4]
    text[(edges[1] <= chance) & (chance < edges[2])] = 0
    added = np.flatnonzero((edges[0] <= chance) & (chance < edges[1]))
    text = np.insert(text, added, rng.choice(_LETTERS, len(added)))
    return text[text > 0].tobytes().decode().split("\n")


def molecules(rng, oligos, coverage, sigma=0.5):
    """Shuffled copies from either strand, in batches. Their numbers are log-normal."""
    copies = rng.poisson(coverage * rng.lognormal(-(sigma**2) / 2, sigma, len(oligos)))
    strands = oligos + [oligo.translate(_OTHER)[::-1] for oligo in oligos]
    picks = rng.permutation(np.repeat(np.arange(len(oligos), dtype=np.int32), copies))
    for start in range(0, len(picks), 20_000):
        batch = picks[start : start + 20_000]
        yield [strands[at] for at in batch + len(oligos) * rng.integers(2, size=len(batch))]


def pairs(rng, oligos, coverage=30, substitutions=0.01, length=150):
    for batch in molecules(rng, oligos, coverage):
        ends = (
            [one[:length] for one in batch],
            [one.translate(_OTHER)[: -length - 1 : -1] for one in batch],
        )
        yield from zip(*(_with_errors(rng, end, substitutions) for end in ends), strict=True)


def whole(rng, oligos, coverage=100, rates=(0.02, 0.015, 0.015), adapters=("", "")):
    for batch in molecules(rng, oligos, coverage):
        yield from _with_errors(rng, [one.join(adapters) for one in batch], *rates)


def record(read):
    return f"@read\n{read}\n+\n{'I' * len(read)}\n"


def bgzf(*parts):
    """Each part in a block of its own. An empty last one is the mark of the file's end."""
    blocks = []
    for part in parts:
        body = gzip.compress(part)[10:]
        blocks.append(
            b"\x1f\x8b\x08\x04"
            + bytes(6)
            + struct.pack("<H2sHH", 6, b"BC", 2, len(body) + 17)
            + body
        )
    return b"".join(blocks)


def bam(reads, flags=77, tags=b""):
    data = b"BAM\1" + struct.pack("<i", 3) + b"@HD" + struct.pack("<i", 0)
    for name, read in reads:
        letters = bytes.fromhex(
            (read.translate(str.maketrans("ACGT", "1248")) + "0")[: -(-len(read) // 2) * 2]
        )
        fixed = struct.pack(
            "<iiBBHHHiiii", -1, -1, len(name) + 1, 0, 0, 0, flags, len(read), -1, -1, 0
        )
        record = fixed + name.encode() + b"\0" + letters + bytes(len(read)) + tags
        data += struct.pack("<i", len(record)) + record
    return gzip.compress(data)
