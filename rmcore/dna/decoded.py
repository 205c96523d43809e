"""What decoding a file ends in."""

from dataclasses import dataclass, field

from rmcore.errors import RankmodError
from rmcore.shown import Shown


class Unrecoverable(RankmodError):
    """Too many molecules are lost or wrong for the file to be restored."""


class Unjoined(Unrecoverable):
    """The reads are long enough in pairs, and most did not come with their mates."""

    def __init__(self, counts: str) -> None:
        super().__init__(
            f"{counts} Most reads end before their oligo does: give the R1 and R2 files together, "
            "with their reads in the same order."
        )
        self.out_of_step = (
            f"{counts} The mates are out of step: most reads do not fit the one beside them in "
            "the other file. Trim and filter R1 and R2 together, so that they keep the same order."
        )

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Unrecoverable, (str(self),)


@dataclass(frozen=True)
class Decoded(Shown):
    """A restored file, whose checksum holds.

    Attributes:
        data: Its bytes.
        molecules: The molecules or oligos that it was written in.
        lost: Those with no read.
        unreadable: Those whose reads gave no codeword.
        unnamed_reads: The reads that went to no molecule.
        format: 1 for named molecules, and 2 for a pool.
        file_id: The eight digits that the file's record names share.
        other_files: The ids of any other files in the pool.
        notes: Which files were read as mates, and anything in the input that went unused.
    """

    data: bytes = field(repr=False)
    molecules: int
    lost: int
    unreadable: int
    unnamed_reads: int
    format: int = 1
    file_id: str = ""
    other_files: tuple[str, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        noun = "molecules" if self.format == 1 else "oligos"
        lines = [
            f"Restored {len(self.data):,} bytes, and their checksum holds. Of {self.molecules:,} "
            f"{noun}, {self.lost:,} had no reads and {self.unreadable:,} gave no codeword."
        ]
        if self.unnamed_reads:
            lines.append(f"{self.unnamed_reads:,} reads went to none of them.")
        if self.other_files:
            lines.append(f"The pool also has oligos of {', '.join(self.other_files)}.")
        return "\n".join([*lines, *self.notes])
