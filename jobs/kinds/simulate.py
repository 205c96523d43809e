"""`simulate`: how often a string comes back wrong from shotgun reads."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from jobs.fields import GOAL, MAX_SEED, settle, settle_whole
from jobs.job import Cost, RunResult
from jobs.sized import SizedJob
from rmcore.codes.catalogue import CODES
from rmcore.counting.intervals import binomial_interval
from rmcore.errors import InputError, flag, one_of, real
from rmcore.feasibility.planning import search_warm_ups
from rmcore.orders.grams import MAX_MARGIN

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.codes import Code

_MAX_READ_LETTERS = 10**9  # for one string


class SimulateResult(RunResult):
    """What a `simulate` run returns, beside the keys of `RunResult`.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        tested: The strings that were read and decoded.
        wrong: Those that did not give their message.
        undetected: Those among them that gave another message.
        error_rate: The share that were wrong, or None if none was.
        ci_low: The lower end of its 95% Clopper-Pearson interval.
        ci_high: The upper end.
        bits: The bits in a string.
        mean_length: The mean letters in a string.
    """

    q: int
    l: int
    tested: int
    wrong: int
    undetected: int
    error_rate: float | None
    ci_low: float
    ci_high: float
    bits: float
    mean_length: float


@dataclass(frozen=True)
class Simulate(SizedJob):
    """Measure how often a string comes back wrong from shotgun reads.

    Each string is the shortest of a random message that has every gram. Its result is a
    `SimulateResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        code: The code's name, such as "paper" or "gluing".
        distance: The fewest swaps between two codewords.
        margin: The least gap between neighbouring counts.
        coverage: The letters read, over the string's length.
        read_length: The letters in a read.
        substitutions: The chance for each letter, such as 0.01.
        insertions: The chance for each letter.
        deletions: The chance for each letter.
        linear: Molecules have two ends.
        both_strands: Reads come from either strand.
        correct_bias: Invert the substitution matrix.
        strings: How many to try. Raising it extends a run.
        seed: The same seed gives the same answer.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "simulate"
    unit: ClassVar[str] = "strings"
    revision: ClassVar[int] = 2  # in revision 1, some strings are twice the shortest

    q: int = 4
    l: int = 2
    code: str = "systematic"
    distance: int = 1
    margin: int = 1
    coverage: float = 100.0
    read_length: int = 100
    substitutions: float = 0.0
    insertions: float = 0.0
    deletions: float = 0.0
    linear: bool = False
    both_strands: bool = False
    correct_bias: bool = False
    strings: int = field(default=1000, metadata=GOAL | {"alias": "--samples"})
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        size = self.size
        settle_whole(self, distance=(1, 10**6), margin=(1, MAX_MARGIN), read_length=(size.l, 10**6))
        settle_whole(self, strings=(1, 10**12), seed=(0, MAX_SEED))
        for name in ("substitutions", "insertions", "deletions"):
            settle(self, **{name: real(name, getattr(self, name), 0, 0.3)})
        settle(self, coverage=real("coverage", self.coverage, 0.01, 10**6))
        for name in ("linear", "both_strands", "correct_bias"):
            settle(self, **{name: flag(name, getattr(self, name))})
        if self.both_strands and self.q != 4:
            raise InputError(f"only DNA has two strands, and q is {self.q}, not 4")
        one_of("the code", self.code, CODES)
        CODES[self.code]._check_model(size)
        _, letters = self._rough_cost
        if letters > _MAX_READ_LETTERS:
            raise InputError(
                f"one string would give about {letters:.0e} letters of "
                f"reads, and the limit is {_MAX_READ_LETTERS:.0e}; lower the coverage or the size"
            )

    def check(self) -> None:
        self._code()

    def _code(self) -> "Code":
        from rmcore.codes import make_code

        return make_code(
            self.code, self.q, self.l, distance=self.distance, forbid=self.forbid, fold=self.fold
        )

    @property
    def _rough_cost(self) -> tuple[float, float]:
        """The seconds in the code for one string, and the letters in its reads."""
        seconds, letters = CODES[self.code]._rough_cost(self.size)
        return seconds, letters * self.margin * self.coverage

    @property
    def units(self) -> int:
        return self.strings

    @property
    def cost(self) -> Cost:
        seconds, letters = self._rough_cost
        return Cost(seconds + 2e-8 * letters, disk=3, memory=300)

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return [*super().warm_ups, *search_warm_ups(self.units)]

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.compiled import stream
        from rmcore.dna.named import molecules
        from rmcore.dna.strings.channel import shotgun
        from rmcore.dna.strings.tours import euler_string
        from rmcore.feasibility.lengths.shortest import shortest_at_revision
        from rmcore.io.arrow import table_of

        code = self._code()
        rows = []
        names = "coverage read_length substitutions insertions deletions linear both_strands"
        channel = {name: getattr(self, name) for name in names.split()}
        bias = self.substitutions if self.correct_bias else 0.0
        for number in range(start, stop):
            digest = hashlib.shake_256(f"simulate/{self.seed}/{number}".encode())
            message = int.from_bytes(digest.digest(code.size.bit_length() // 8 + 16)) % code.size
            order = code.order_for(message)
            short = shortest_at_revision(code.shape, order, self.margin, self.revision)
            molecule = euler_string(code.shape, short.profile)
            if self.linear:
                molecule = molecules.cut_open(code.shape, molecule)
            family = stream.key("reads", self.seed, number)
            reads = shotgun(code.shape, molecule, family, **channel)
            counts = molecules.candidate_counts(code.shape, reads, self.both_strands)
            found = next(molecules.candidate_messages(code, counts, bias), None)
            outcome = {"failed": found is None, "undetected": found not in (None, message)}
            rows.append({"number": number, "length": len(molecule), **outcome})
        return table_of(rows)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> SimulateResult:
        import numpy as np

        sums = Counter[str]()
        for table in tables:
            sums.update({name: int(np.sum(table[name].to_numpy())) for name in table.column_names})
        wrong = sums["failed"] + sums["undetected"]
        low, high = binomial_interval(wrong, done)
        return {
            "q": self.q,
            "l": self.l,
            "tested": done,
            "wrong": wrong,
            "undetected": sums["undetected"],
            "error_rate": wrong / done if wrong else None,  # no error gives a bound
            "ci_low": low,
            "ci_high": high,
            "bits": self._code().bits,
            "mean_length": sums["length"] / done,
        }
