"""Records that a sequencer marks as doubtful or as repeats. They are used, and a note says so."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass
class Remarks:
    failed: int = 0  # quality control
    parents: int = 0  # of duplex reads, which repeat their letters

    def from_fastq(self, chunks: Iterable[str]) -> Iterator[str]:
        """A mark in a name has white space before it, which qualities never have."""
        for chunk in chunks:
            if "Y" in chunk and ":Y:" in chunk:  # one letter is far quicker to look for
                self.failed += chunk.count(" 1:Y:") + chunk.count(" 2:Y:")
            if "x" in chunk and "dx:i:-1" in chunk:
                self.parents += chunk.count("\tdx:i:-1") + chunk.count(" dx:i:-1")
            yield chunk

    def notes(self, name: str) -> list[str]:
        notes = []
        if self.failed:
            notes.append(
                f"{name}: {self.failed:,} records failed quality control, and were counted with "
                f"the rest. To drop them from BAM: samtools view -b -F 0x200"
            )
        if self.parents:
            notes.append(
                f"{name}: {self.parents:,} records are the parents of duplex reads (dx:i:-1), and "
                f"were counted beside those. To drop them from BAM: samtools view -b -e '[dx]!=-1'"
            )
        return notes
