"""Runs of a pool through the channel, and the files that sequencers write."""

import gzip
import struct
from itertools import islice

from plain import other_strand

from rmcore.channel import Channel, Sampling
from rmcore.channel.sequencing import read_once
from rmcore.compiled import stream

ILLUMINA = Channel(substitutions=0.01)
NOISY = Channel(substitutions=0.02, insertions=0.015, deletions=0.015)


def whole(oligos, coverage=100, channel=NOISY, adapters=("", ""), seed=0):
    """From either strand, with log-normal numbers of copies."""
    sampling = Sampling(coverage, read_length=None, linear=True, both_strands=True, spread=0.5)
    return channel.reads([oligo.join(adapters) for oligo in oligos], sampling, seed)


def pairs(oligos, coverage=30, channel=ILLUMINA, length=150, seed=0):
    copies, done = whole(oligos, coverage, Channel(), seed=seed), 0
    while batch := list(islice(copies, 20_000)):
        ends = [end[:length] for copy in batch for end in (copy, other_strand(copy))]
        reads = read_once(channel, ends, stream.key("pairs", seed, done))
        yield from zip(reads[::2], reads[1::2], strict=True)
        done += len(batch)


def record(read, name="read"):
    return f"@{name}\n{read}\n+\n{'I' * len(read)}\n"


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
