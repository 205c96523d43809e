"""The public call that reads a construct back, and its answer. Importing this loads no compiler."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal
from typing import Any

from rmcore.arguments import typed
from rmcore.codes import Code
from rmcore.dna.constructs.template import read_template
from rmcore.dna.constructs.writing import check_dna
from rmcore.dna.decoded import Unrecoverable
from rmcore.dna.reads.folders import read_files
from rmcore.dna.reads.formats import Reading, read_nameless
from rmcore.io.columns import Choice
from rmcore.io.progress import Progress
from rmcore.io.text import Source
from rmcore.shown import Shown


@dataclass(frozen=True)
class Retrieved(Shown):
    """The message in the reads of a construct.

    Attributes:
        message: The message, which was chosen from the order of the counts alone.
        confirmed: Whether the reads also hold the long words of one of its strings. If they do
            not, the message may be wrong.
        swaps: The Kendall distance from the order of the corrected counts to the codeword's.
        counts: Those counts by gram, scaled to the string's length as its profile is.
        coverage: The letters of the string that were counted, over its length.
        reads: The reads that were given.
        reads_used: Those that held some of the string.
        error_rate: The errors for each letter, where a burst counts as one. It is None if the
            reads are too few to show it.
        notes: A warning if it is not confirmed, and anything in the input that went unused.
    """

    message: int
    confirmed: bool
    swaps: int
    counts: tuple[float, ...] = field(repr=False)
    coverage: float
    reads: int
    reads_used: int
    error_rate: float | None
    notes: tuple[str, ...] = field(default=(), compare=False)

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod code decode --reads PATH --json` prints about the message."""
        return asdict(self) | {"message": str(Decimal(self.message))}

    @property
    def _findings(self) -> str:
        errors = "" if self.error_rate is None else f", with about {self.error_rate:.1%} errors"
        return (
            f"{'Confirmed' if self.confirmed else 'Not confirmed'}. {self.reads_used:,} of "
            f"{self.reads:,} reads give a coverage of {self.coverage:.0f}{errors}; swaps from "
            f"the order of their counts to the codeword: {self.swaps}"
        )

    def __str__(self) -> str:
        return "\n".join([f"Message {Decimal(self.message)}", self._findings, *self.notes])


@typed
def decode_construct(
    code: Code,
    sources: Iterable[Source] | Source,
    *,
    template: Source | None = None,
    column: Choice = None,
    progress: Progress | None = None,
) -> Retrieved:
    """Find the message in the reads of a construct, in bounded memory.

    Args:
        code: The code that wrote it.
        sources: Files of long or short reads from either strand, folders of them, or "-" for
            standard input.
        template: The template that it was written in, if any.
        column: The column of sequences in a sheet, if several could be meant.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The message, whether it is confirmed, and how near the counts were to it.

    Raises:
        InputError: A file cannot be used.
        Unrecoverable: The reads give no message. The error names the cause.
    """
    from rmcore.dna.constructs.reading import message_from

    check_dna(code)
    known = read_template(template)
    notes: list[str] = []
    files = read_files(sources, notes)
    reading = Reading(notes, column=column, progress=progress)
    try:
        found = message_from(code, known, read_nameless(files, reading))
    except Unrecoverable as error:
        raise Unrecoverable("\n".join([str(error), *notes])) from None
    return replace(found, notes=(*notes, *found.notes))
