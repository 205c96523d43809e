"""What the user chooses about a pool's oligos, and the limits that each must keep."""

import re
from dataclasses import dataclass
from functools import cached_property

from rmcore.dna.strings.limits import GC, MAX_RUN, REPEAT, ScreenLimits
from rmcore.errors import InputError, whole
from rmcore.orders.letters import other_strand

ADDRESS_LETTERS = 32
END = "TCAGTAGC"  # follows the payload
_LEAST_ROOM = 145  # for a payload. About half the words fit it, so 64 tries are enough
_LONGEST_PRIMER = 60


@dataclass(frozen=True)
class Pool:
    """The design of a pool's oligos. The limits hold for the whole of each, with its primer sites.

    No oligo has a stretch of 20 letters twice.

    Attributes:
        forward_primer: The letters that each oligo starts with.
        reverse_primer: The other primer, 5' to 3'. Each oligo ends in its reverse complement.
        max_length: The most letters in an oligo.
        max_run: The most times that one letter may stand in a row.
        gc: The least and the most GC content in per cent, as a pair or as text like "40-60".

    Raises:
        InputError: A primer or a limit cannot be used, or `max_length` leaves too little room.
    """

    forward_primer: str = "ACGAGTCTGACCATGCTTAG"
    reverse_primer: str = "CGTTCACAGGTATCGACAGA"
    max_length: int = 300
    max_run: int = MAX_RUN
    gc: tuple[float, float] | str = GC

    def __post_init__(self) -> None:
        limits = ScreenLimits.of(self.max_run, self.gc)
        object.__setattr__(self, "max_run", limits.max_run)
        object.__setattr__(self, "gc", (limits.least_gc, limits.most_gc))
        too_long = re.compile(rf"(.)\1{{{self.max_run}}}")
        rule = f"no run may be longer than {self.max_run}"
        for name in ("forward_primer", "reverse_primer"):
            primer = "".join(str(getattr(self, name)).upper().split())
            what = name.replace("_", " ")
            if not re.fullmatch(f"[ACGT]{{1,{_LONGEST_PRIMER}}}", primer):
                raise InputError(
                    f"the {what} must be 1 to {_LONGEST_PRIMER} of the letters ACGT, "
                    f"not {primer[:80]!r}"
                )
            if found := too_long.search(primer):
                raise InputError(f"the {what} has {found[0]}, and {rule}")
            object.__setattr__(self, name, primer)
        if END in self.forward_primer or self._ending.count(END) > 1:
            raise InputError(f"a primer site has {END}, which marks the end of a payload")
        if too_long.search(self._ending):
            raise InputError(f"the reverse primer makes a run in {self._ending}, and {rule}")
        least = len(self.forward_primer + self._ending) + ADDRESS_LETTERS + _LEAST_ROOM
        whole("with these primers, the greatest length of an oligo", self.max_length, least)

    @property
    def _ending(self) -> str:
        return END + other_strand(self.reverse_primer)

    @cached_property
    def _own_repeats(self) -> int:
        """Those that the primers bring, and that no choice of ours avoids."""
        return _repeats(f"{self.forward_primer}.{self._ending}")


def _repeats(letters: str) -> int:
    starts = range(len(letters) - REPEAT + 1)
    return len(starts) - len({letters[start : start + REPEAT] for start in starts})
