"""The count error: how far the 3-gram counts of reads stay from the truth, at any coverage.

Take a read's counts, scaled to the total of the letters that it covers, less the counts of those
letters. The product of two reads' errors has no noise in its mean: only what is misread in the same
way again. Its sum over all pairs, for each letter that they share, is the variance that stays.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rmcore.channel.channels import Channel
from rmcore.channel.fitting import Aligned
from rmcore.channel.sequencing import read_once
from rmcore.compiled import stream
from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Size
from rmcore.orders.letters import gram_counts

_GRAMS = Size(4, 3)
_LETTERS = 1000  # of the molecule that the figure is scaled to
_MOST_READS = 400  # of one strand. More hardly change the figure
_MOST_HELD = 2_000_000  # letters, unless they are all of one molecule
_SIMULATED = 3_000_000  # letters, about
_MOST_COPIES = 20  # that are simulated of each read


class Stretch(NamedTuple):
    strand: int
    start: int
    known: str
    read: str


class PlacedSample:
    """A bounded share of the alignments, which keeps a molecule's reads together."""

    def __init__(self) -> None:
        self._kept: dict[int, list[Aligned]] = {}  # by molecule
        self._reads = Counter[int]()  # by strand
        self._letters = 0
        self._stride = 1

    def add(self, molecule: int, aligned: Aligned) -> None:
        if molecule % self._stride or self._reads[aligned.strand] >= _MOST_READS:
            return
        copies = min(aligned.copies, _MOST_READS - self._reads[aligned.strand])
        self._kept.setdefault(molecule, []).extend([aligned] * copies)
        self._reads[aligned.strand] += copies
        self._letters += copies * len(aligned.known)
        while self._letters > _MOST_HELD and (fewer := self._halved()):
            self._kept, self._stride = fewer, 2 * self._stride
            self._letters = sum(len(one.known) for one in self._all())

    def _halved(self) -> dict[int, list[Aligned]]:
        if len(self._kept) == 1:
            return {}
        return {at: own for at, own in self._kept.items() if not at % (2 * self._stride)}

    def _all(self) -> Iterator[Aligned]:
        return (one for own in self._kept.values() for one in own)

    def whole(self) -> list[Stretch]:
        return [Stretch(one.strand, one.start, one.known, one.read) for one in self._all()]

    def half(self, half: int) -> list[Stretch]:
        """The parts that lie in this half of their molecule."""
        parts = (_cut_in_two(one)[half ^ one.is_reversed] for one in self._all())
        return [part for part in parts if part.known]


def _cut_in_two(one: Aligned) -> tuple[Stretch, Stretch]:
    cut = min(max(one.middle - one.start, 0), len(one.known))
    before = [kind for kind, place, _ in one.edits if place - one.origin < cut]
    in_read = cut + before.count("insert") - before.count("delete")
    return (
        Stretch(one.strand, one.start, one.known[:cut], one.read[:in_read]),
        Stretch(one.strand, one.start + cut, one.known[cut:], one.read[in_read:]),
    )


class CountErrors(NamedTuple):
    means: Array  # by strand and gram: the reads' errors, added up, for one copy of each read
    products: float  # of the errors of two reads of one strand, over all such pairs
    shared: float  # letters that those pairs have in common


def _shared_letters(stretches: Sequence[Stretch]) -> int:
    """Over the ordered pairs of stretches. Strands do not overlap."""
    starts = np.array([one.start for one in stretches])
    edges = np.append(starts, starts + [len(one.known) for one in stretches])
    rising = edges.argsort(kind="stable")
    depths = np.where(rising < len(starts), 1, -1).cumsum()[:-1]
    return int(np.diff(edges[rising]) @ (depths * (depths - 1)))


def errors_of(stretches: Sequence[Stretch], copies: int = 1) -> CountErrors:
    if not stretches:
        return CountErrors(np.zeros((0, _GRAMS.grams)), 0.0, 0.0)
    true = gram_counts(_GRAMS, [one.known for one in stretches])
    seen = gram_counts(_GRAMS, [one.read for one in stretches])
    errors = seen * (true.sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, np.newaxis] - true
    strands, rows = np.unique([one.strand for one in stretches], return_inverse=True)
    sums = np.zeros((len(strands), _GRAMS.grams))
    np.add.at(sums, rows, errors)
    products = float((sums**2).sum() - (errors**2).sum())
    return CountErrors(sums / copies, products, _shared_letters(stretches))


def predicted_errors(channel: Channel, stretches: Sequence[Stretch]) -> CountErrors:
    """Those of the same stretches, read through the channel. An unknown letter is taken for A."""
    if not stretches:
        return errors_of([])
    copies = min(1 + _SIMULATED // sum(len(one.known) for one in stretches), _MOST_COPIES)
    copied = [one._replace(known=re.sub("[^ACGT]", "A", one.known)) for one in stretches] * copies
    reads = read_once(channel, [one.known for one in copied], stream.key("count error"))
    misread = [one._replace(read=read) for one, read in zip(copied, reads, strict=True)]
    return errors_of(misread, copies)


def count_error(*parts: CountErrors) -> float | None:
    """The standard deviation over the grams; or None, if no letter was read twice."""
    shared = sum(part.shared for part in parts)
    if not shared:
        return None
    variance = max(0.0, sum(part.products for part in parts)) / shared
    return math.sqrt(_LETTERS * variance / _GRAMS.grams)


def correlation(seen: Sequence[CountErrors], predicted: Sequence[CountErrors]) -> float | None:
    """Of the errors, gram by gram. Noise in the reads brings it nearer to 0."""
    one, other = (np.concatenate([part.means for part in parts]) for parts in (seen, predicted))
    scale = math.sqrt((one**2).sum() * (other**2).sum())
    return float((one * other).sum() / scale) if scale else None
