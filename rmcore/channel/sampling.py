"""Which parts of which molecules a sequencer reads."""

from dataclasses import dataclass

from rmcore.errors import flag, real, whole

MAX_READ_LENGTH = 10**6


def checked_coverage(coverage: object) -> float:
    return real("coverage", coverage, 0.01, 10**6)


@dataclass(frozen=True)
class Sampling:
    """How molecules are sampled for reading. Reads start uniformly.

    Args:
        coverage: The letters read, over the letters in the molecules.
        read_length: The letters in a read. With None a read is a whole molecule, and a circle is
            cut once at random.
        linear: Molecules have two ends, and reads stay between them. Otherwise they wrap round.
        both_strands: Reads come from either strand.
        spread: Molecules are not equally common. This is the standard deviation of the logarithms
            of their shares, which are log-normal.

    Raises:
        InputError: An argument is out of range.
    """

    coverage: float = 100.0
    read_length: int | None = 100
    linear: bool = False
    both_strands: bool = False
    spread: float = 0.0

    def __post_init__(self) -> None:
        length = self.read_length
        checked = {
            "coverage": checked_coverage(self.coverage),
            "read_length": None
            if length is None
            else whole("read_length", length, 1, MAX_READ_LENGTH),
            "linear": flag("linear", self.linear),
            "both_strands": flag("both_strands", self.both_strands),
            "spread": real("spread", self.spread, 0, 5),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
