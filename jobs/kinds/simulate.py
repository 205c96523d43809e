"""`simulate`: how often a string comes back wrong from shotgun reads."""

import hashlib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from jobs.job import MAX_SEED, Cost, Job, Result, Row
from rmcore.catalogue import CODES
from rmcore.counting.intervals import binomial_interval
from rmcore.errors import InputError, one_of, real
from rmcore.orders.grams import MAX_MARGIN, Size

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.codes import Code

_MAX_READ_LETTERS = 10**9  # for one string


@dataclass(frozen=True)
class Simulate(Job):
    """Measure how often a string comes back wrong from shotgun reads.

    Each string is the shortest of a random message that has every gram. The result has `tested`,
    `wrong`, `error_rate`, `ci_low` and `ci_high`.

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

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "simulate"
    unit: ClassVar[str] = "strings"
    goal_fields: ClassVar[tuple[str, ...]] = ("strings",)
    report_table: ClassVar[str] = "errors"
    amount: ClassVar[str] = "tested"
    other_flags: ClassVar[dict[str, tuple[str, ...]]] = {"strings": ("--samples",)}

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
    strings: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        size = Size(self.q, self.l)
        self._set(q=size.q, l=size.l)
        self._whole(distance=(1, 10**6), margin=(1, MAX_MARGIN), read_length=(size.l, 10**6))
        self._whole(strings=(1, 10**12), seed=(0, MAX_SEED))
        for name in ("substitutions", "insertions", "deletions"):
            self._set(**{name: real(name, getattr(self, name), 0, 0.3)})
        self._set(coverage=real("coverage", self.coverage, 0.01, 10**6))
        for name in ("linear", "both_strands", "correct_bias"):
            self._set(**{name: bool(getattr(self, name))})
        if self.both_strands and self.q != 4:
            raise InputError(f"only DNA has two strands, and q is {self.q}, not 4")
        one_of("the code", self.code, CODES)
        if (letters := self._rough_cost[1]) > _MAX_READ_LETTERS:
            raise InputError(
                f"one string would give about {letters:.0e} letters of "
                f"reads, and the limit is {_MAX_READ_LETTERS:.0e}; lower the coverage or the size"
            )

    def check(self) -> None:
        self._code()

    def _code(self) -> "Code":
        from rmcore.codes import make_code

        return make_code(self.code, self.q, self.l, distance=self.distance)

    @property
    def _rough_cost(self) -> tuple[float, float]:
        """The seconds in the code for one string, and the letters in its reads."""
        seconds, letters = CODES[self.code]._rough_cost(Size(self.q, self.l))
        return seconds, letters * self.margin * self.coverage

    @property
    def units(self) -> int:
        return self.strings

    @property
    def cost(self) -> Cost:
        seconds, letters = self._rough_cost
        return Cost(seconds + 2e-8 * letters, disk=3, memory=300)

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.compiled import stream
        from rmcore.dna.named import molecules
        from rmcore.dna.strings.channel import shotgun
        from rmcore.io.columns import table_of

        code, rows = self._code(), []
        write = molecules.linear_molecule if self.linear else molecules.circular_molecule
        names = "coverage read_length substitutions insertions deletions linear both_strands"
        channel = {name: getattr(self, name) for name in names.split()}
        bias = self.substitutions * self.correct_bias
        for number in range(start, stop):
            digest = hashlib.shake_256(f"simulate/{self.seed}/{number}".encode())
            message = int.from_bytes(digest.digest(code.size.bit_length() // 8 + 16)) % code.size
            molecule = write(code, message, self.margin)
            family = stream.key("reads", self.seed, number)
            reads = shotgun(code.shape, molecule, family, **channel)
            counts = molecules.candidate_counts(code.shape, reads, self.both_strands)
            found = next(molecules.candidate_messages(code, counts, bias), None)
            outcome = {"failed": found is None, "undetected": found not in (None, message)}
            rows.append({"number": number, "length": len(molecule), **outcome})
        return table_of(rows)

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> tuple[Result, dict[str, bytes]]:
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
        }, {}

    def audit(self, start: int, stop: int, table: "pa.Table") -> Iterator[str]:
        if table["number"].to_pylist() != list(range(start, stop)):
            yield "it holds other strings than the plan gives it"

    def describe(self, result: Result, run: str) -> str:
        rate = f"below {result['ci_high']:.3g} (upper bound of the 95% interval)"
        if result["wrong"]:
            rate = "{error_rate:.3g} (95% interval {ci_low:.3g} to {ci_high:.3g})".format(**result)
        return (
            f"{result['tested']:,} strings of {result['mean_length']:,.0f} letters on average: "
            f"{result['wrong']:,} wrong, {result['undetected']:,} of them undetected\n"
            f"Error rate {rate}"
        )

    @property
    def pool_key(self) -> Hashable:
        return self._all_but_the_seed

    def pool(self, results: list[Result]) -> Row:
        row = {key: value for key, value in self.parameters.items() if key != "seed"}
        row |= {key: sum(one[key] for one in results) for key in ("tested", "wrong", "undetected")}
        row["error_rate"] = row["wrong"] / row["tested"] or None
        row["ci_low"], row["ci_high"] = binomial_interval(row["wrong"], row["tested"])
        letters = sum(one["mean_length"] * one["tested"] for one in results) / row["tested"]
        return row | {"bits_per_letter": results[0]["bits"] / letters}
