"""`simulate`: how often a string comes back wrong from shotgun reads."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, NotRequired, Union

from jobs.fields import GOAL, IF_SET, MAX_SEED, PYTHON_ONLY, settle, settle_whole, spelt_by
from jobs.job import Cost, RunResult
from jobs.sized import SizedJob
from rmcore.channel import Channel, Sampling, load_channel, stored
from rmcore.channel.fitted import FittedChannel
from rmcore.channel.sampling import MAX_READ_LENGTH, checked_coverage
from rmcore.codes.catalogue import CodeSpec
from rmcore.counting.intervals import binomial_interval
from rmcore.dna.constructs.template import Template, read_template
from rmcore.errors import InputError, flag
from rmcore.feasibility.planning import search_warm_ups
from rmcore.orders.grams import MAX_MARGIN, Size
from rmcore.orders.models import model_of
from rmcore.orders.values import in_sequence

if TYPE_CHECKING:
    import pyarrow as pa

    from rmcore.codes import Code

_MAX_READ_LETTERS = 10**9  # for one string
_MOST_COVERAGES = 100
_OF_CONSTRUCTS = "confirmed", "confirmed_wrong", "unmakeable"


class SimulateResult(RunResult):
    """What a `simulate` run returns, beside the keys of `RunResult`.

    With a list of coverages, the keys from `tested` to `unmakeable` are in each of `points`.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        tested: The strings that were read and decoded.
        wrong: Those that did not give their message.
        undetected: Those among them that gave another message.
        error_rate: The share that were wrong, or None if none was.
        ci_low: The lower end of its 95% Clopper-Pearson interval.
        ci_high: The upper end.
        confirmed: With a template, the strings whose message was right and was confirmed.
        confirmed_wrong: Those whose message was wrong, and yet confirmed.
        unmakeable: Those messages with no string that passes the screen. They count as wrong.
        bits: The bits in a string.
        mean_length: The mean letters in a string.
        points: For each of a list of coverages, the keys above and its `coverage`.
    """

    q: int
    l: int
    tested: int
    wrong: int
    undetected: int
    error_rate: float | None
    ci_low: float
    ci_high: float
    confirmed: NotRequired[int]
    confirmed_wrong: NotRequired[int]
    unmakeable: NotRequired[int]
    bits: float
    mean_length: float
    points: NotRequired[list[dict[str, Any]]]


@dataclass(frozen=True)
class Simulate(SizedJob):
    """Measure how often a string comes back wrong from shotgun reads.

    Each string is the shortest of a random message that has every gram, unless the code has a
    limit on length or gives its own counts. Its result is a `SimulateResult`.

    Args:
        q: The number of letters.
        l: The letters in a gram.
        code: The code's name, such as "paper", or MODULE:NAME for your own. In Python it may be a
            Code object, which brings its own size, model and distance.
        distance: The fewest swaps between two codewords.
        margin: The least gap between neighbouring counts.
        coverage: The letters read, over the string's length. A list, such as 10,30,100, gives a
            point for each.
        read_length: The letters in a read.
        substitutions: The chance for each letter, such as 0.01.
        insertions: The chance for each letter.
        deletions: The chance for each letter.
        linear: Molecules have two ends.
        both_strands: Reads come from either strand.
        correct_bias: Invert the matrix of uniform substitutions, at a rate that suits the channel.
        strings: How many to try. Raising it extends a run.
        seed: The same seed gives the same answer.
        forbid: Words that no string may hold, such as "SSS,WWW". They may use IUPAC codes.
        fold: Count each gram together with its mirror, as reads from both strands do.
        channel: A sequencer's errors, in place of the three rates: nanopore, nanopore-noisy,
            novaseq, or a file from fit. In Python it may be a Channel.
        template: FASTA of known DNA, with a run of N. Each string then becomes a construct, and is
            decoded as one, with its bias corrected. A read as long as the construct is all of it.
        max_length: With the full code, keep only the orders that fit in so many letters.
        fingerprint: That of a user's code. The run works it out, so leave it unset.

    Raises:
        InputError: An argument is out of range, or the job is past a limit.
    """

    kind: ClassVar[str] = "simulate"
    unit: ClassVar[str] = "strings"
    # In revision 1, some strings are twice the shortest. Up to 2, no code gives its own counts.
    revision: ClassVar[int] = 3
    spec: ClassVar[CodeSpec]

    q: int = 4
    l: int = 2
    code: Union[str, "Code"] = "systematic"
    distance: int = 1
    margin: int = 1
    coverage: float | Sequence[float] = 100.0
    read_length: int = 100
    substitutions: float = 0.0
    insertions: float = 0.0
    deletions: float = 0.0
    linear: bool = False
    both_strands: bool = False
    correct_bias: bool = False
    strings: int = field(default=1000, metadata=GOAL | {"alias": "--samples"})
    seed: int = 0
    channel: Channel | str | os.PathLike[str] | None = field(
        default=None,
        kw_only=True,
        metadata=spelt_by(stored.as_json, stored.argument_for) | {"metavar": "NAME_OR_FILE"},
    )
    template: Template | str | os.PathLike[str] | None = field(
        default=None,
        kw_only=True,
        metadata=spelt_by(Template.as_json, lambda _: "TEMPLATE.fa") | {"metavar": "FILE"},
    )
    max_length: int | None = field(default=None, kw_only=True, metadata=IF_SET)
    fingerprint: str | None = field(default=None, kw_only=True, metadata=IF_SET | PYTHON_ONLY)

    def __post_init__(self) -> None:
        given = None if isinstance(self.code, str) else self._take_object(self.code)
        super().__post_init__()
        size = self.size
        settle_whole(
            self, distance=(1, 10**6), margin=(1, MAX_MARGIN), read_length=(size.l, MAX_READ_LENGTH)
        )
        settle_whole(self, strings=(1, 10**12), seed=(0, MAX_SEED))
        self._settle_channel()
        settle(self, coverage=_checked_coverages(self.coverage))
        for name in ("linear", "both_strands", "correct_bias"):
            settle(self, **{name: flag(name, getattr(self, name))})
        if self.template is not None:
            settle(self, template=_as_template(self.template), correct_bias=True)
            if self.q != 4:
                raise InputError(f"a template is DNA, and q is {self.q}, not 4")
        if self.both_strands and self.q != 4:
            raise InputError(f"only DNA has two strands, and q is {self.q}, not 4")
        if self.max_length is not None:
            settle_whole(self, max_length=(0, MAX_READ_LENGTH))
        settle(self, spec=given or CodeSpec(str(self.code), size, self.distance, self.max_length))
        _, letters = self._rough_cost
        if letters > _MAX_READ_LETTERS:
            raise InputError(
                f"one string would give about {letters:.0e} letters of "
                f"reads, and the limit is {_MAX_READ_LETTERS:.0e}; lower the coverage or the size"
            )

    def _settle_channel(self) -> None:
        """Uniform errors are kept as the three rates, however they were given."""
        uniform = Channel(self.substitutions, self.insertions, self.deletions)
        if self.channel is not None and uniform != Channel():
            raise InputError(
                "a channel has its own rates of error; give --channel, or else --substitutions, "
                "--insertions and --deletions"
            )
        given = uniform if self.channel is None else _as_channel(self.channel)
        if not isinstance(given, FittedChannel):
            settle(self, **asdict(given), channel=None)
        elif self.q == 4:
            settle(self, **asdict(uniform), channel=given)
        else:
            raise InputError(f"a fitted channel reads DNA, and q is {self.q}, not 4")

    def _take_object(self, code: Any) -> CodeSpec:
        from rmcore.codes import Code

        if not isinstance(code, Code):
            raise InputError(f"code must be a name or a Code object, not {code!r:.60}")
        spec = CodeSpec.of(code)
        asked = model_of(self.q, self.l, self.forbid, self.fold)
        shape = spec.shape
        sizes = Size(4, 2), Size(shape.q, shape.l), shape  # the first is the default
        if asked not in sizes or self.distance not in (1, spec.distance):
            raise InputError(f"{code!r} is not at {asked} with distance {self.distance}")
        if self.max_length not in (None, spec.max_length):
            raise InputError(f"{code!r} does not have the limit on length {self.max_length}")
        settle(self, q=shape.q, l=shape.l, forbid=shape.forbid, fold=shape.fold)
        settle(self, code=spec.name, distance=spec.distance, max_length=spec.max_length)
        settle(self, fingerprint=spec.origin and spec.origin.fingerprint)
        return spec

    def check(self) -> None:
        self.spec.load()
        if self.template and self.max_length is not None and self.margin > 1:
            raise InputError("a margin would pass the limit on length; give one or the other")

    @property
    def _channel(self) -> Channel:
        if isinstance(self.channel, Channel):
            return self.channel
        return Channel(self.substitutions, self.insertions, self.deletions)

    @property
    def coverages(self) -> tuple[float, ...]:
        return tuple(self.coverage) if isinstance(self.coverage, Sequence) else (self.coverage,)

    @property
    def is_sweep(self) -> bool:
        return isinstance(self.coverage, Sequence)

    @property
    def _rough_cost(self) -> tuple[float, float]:
        """The seconds in the code for one string, and the letters in its reads."""
        seconds, letters = self.spec.rough_cost
        letters *= self.margin
        if isinstance(self.template, Template):
            seconds, letters = seconds + 0.05, letters + len(self.template.flanks)
        return seconds * len(self.coverages), letters * sum(self.coverages)

    @property
    def units(self) -> int:
        return self.strings

    @property
    def cost(self) -> Cost:
        seconds, letters = self._rough_cost
        return Cost(
            seconds + 2e-8 * letters, disk=3 * len(self.coverages), memory=300 * len(self.coverages)
        )

    @property
    def warm_ups(self) -> Sequence[Callable[[], object]]:
        return [*super().warm_ups, *search_warm_ups(self.units)]

    def compute(self, start: int, stop: int) -> "pa.Table":
        from rmcore.io.arrow import table_of

        with self.spec.in_use() as code:
            rows = [row for number in range(start, stop) for row in self._rows(code, number)]
        return table_of(rows)

    def _profile(self, code: "Code", message: int) -> Sequence[int]:
        from rmcore.codes.users.trial import gives_its_counts
        from rmcore.feasibility.lengths.shortest import shortest_at_revision

        if self.revision > 2 and self.max_length is not None:
            return [self.margin * count for count in code.encode(message)]
        if self.revision > 2 and gives_its_counts(code):
            return code.codeword(message, margin=self.margin).profile
        order = code._order_of(message)
        return shortest_at_revision(code.shape, order, self.margin, self.revision).profile

    def _rows(self, code: "Code", number: int) -> Iterator[dict[str, Any]]:
        """One string, read at each coverage."""
        from rmcore.codes.users.trial import tried_order
        from rmcore.compiled import stream
        from rmcore.dna.trials import ConstructTrial, StringTrial

        digest = hashlib.shake_256(f"simulate/{self.seed}/{number}".encode())
        message = int.from_bytes(digest.digest(code.size.bit_length() // 8 + 16)) % code.size
        if self.spec.is_users:
            tried_order(code, message)
        trial: ConstructTrial | StringTrial
        if isinstance(self.template, Template):
            trial = ConstructTrial(code, message, self.margin, self.template)
        else:
            profile = self._profile(code, message)
            trial = StringTrial(code, message, profile, self.linear, self.correct_bias)
        family = stream.key("reads", self.seed, number)
        for coverage in self.coverages:
            sampling = Sampling(coverage, self.read_length, self.linear, self.both_strands)
            row = {"number": number} | trial.outcome(self._channel, sampling, family)
            if self.is_sweep:
                row["coverage"] = coverage
            if self.spec.is_users:
                row["bits"] = code.bits  # so that the result can be made without the code
            yield row

    def finish(self, done: int, tables: Iterable["pa.Table"]) -> Mapping[str, Any]:
        totals = [Counter[str]() for _ in self.coverages]
        of_constructs = _OF_CONSTRUCTS if self.template else ()
        bits = None if self.spec.is_users else self.spec.load().bits
        for table in tables:
            for name in ("length", "failed", "undetected", *of_constructs):
                by_coverage = table[name].to_numpy().reshape(-1, len(totals)).sum(axis=0)
                for total, part in zip(totals, by_coverage.tolist(), strict=True):
                    total[name] += part
            bits = table["bits"][0].as_py() if bits is None else bits
        size = {"q": self.q, "l": self.l}
        strings = {"bits": bits, "mean_length": totals[0]["length"] / done}
        points = [
            size | _errors(total, done) | {name: total[name] for name in of_constructs} | strings
            for total in totals
        ]
        if not self.is_sweep:
            return points[0]
        labelled = zip(self.coverages, points, strict=True)
        return size | strings | {"points": [{"coverage": at} | point for at, point in labelled]}


def _errors(total: Counter[str], tested: int) -> dict[str, Any]:
    wrong = total["failed"] + total["undetected"]
    low, high = binomial_interval(wrong, tested)
    return {
        "tested": tested,
        "wrong": wrong,
        "undetected": total["undetected"],
        "error_rate": wrong / tested if wrong else None,  # no error gives a bound
        "ci_low": low,
        "ci_high": high,
    }


def _as_channel(given: Any) -> Channel:
    if isinstance(given, dict):
        return stored.from_json(given, "the channel")
    if not isinstance(given, Channel | str | os.PathLike):
        raise InputError(f"channel must be a name, a path or a Channel, not {given!r:.60}")
    return given if isinstance(given, Channel) else load_channel(given)


def _as_template(given: Any) -> Template:
    if isinstance(given, dict):
        return Template.from_json(given)
    if not isinstance(given, Template | str | os.PathLike):
        raise InputError(f"template must be a path, not {given!r:.60}")
    return given if isinstance(given, Template) else read_template(given)


def _checked_coverages(coverage: Any) -> float | tuple[float, ...]:
    if isinstance(coverage, Real | str) or not isinstance(coverage, Iterable):
        return checked_coverage(coverage)
    listed = tuple(map(checked_coverage, in_sequence("coverage", coverage)))
    if not 1 <= len(set(listed)) == len(listed) <= _MOST_COVERAGES:
        raise InputError(
            f"give from 1 to {_MOST_COVERAGES} coverages, each once, not {listed!r:.60}"
        )
    return listed
