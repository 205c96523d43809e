"""From the parts of reads to the string's counts, in bounded memory."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.counting.within.planning import least_length
from rmcore.dna.batches import Packed, Weighted
from rmcore.dna.constructs.cutting import Kept, cutter_for
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import WORD, Words, words_in
from rmcore.dna.reads.tally import Strands, mirror, tally
from rmcore.io.threads import with_results
from rmcore.orders.grams import Size

_BATCH = 1 << 22  # letters that are judged together, and that are kept as a sample
_PER_PART = 32  # letters that a part weighs beside its own, so that tiny ones are bounded too
_ENOUGH_SPANNING = 8  # parts that run from join to join, to judge the others by
_ENOUGH_WHOLE = 30  # coverage by whole reads, at which the others add more bias than they remove


def _weight(parts: Iterable[Kept]) -> int:
    return sum(len(part.letters) + _PER_PART for part in parts)


def _spans(part: Kept) -> bool:
    return part.has_start and part.has_end


class Gathered:
    """What the reads of a construct have shown so far."""

    def __init__(self, shape: Size, template: Template) -> None:
        self._cutter = cutter_for(template)
        self._dna = Size(4, shape.l)
        self._is_folded = shape.fold
        self.least = least_length(shape)
        self._waiting: list[list[Kept]] = []  # by read
        self._held = 0
        self._whole = np.zeros(self._dna.grams, np.int64)  # from reads that have both joins
        self._joined = np.zeros(self._dna.grams, np.int64)  # from those that have one
        self._loose = Strands(self._dna)  # from the rest, whose strand is not known
        self.sample: list[Weighted] = []  # one part in `_stride`
        self._stride = 1
        self._sampled = 0
        self.reads = self.reads_used = self.letters_read = 0
        self.starts = self.ends = self.spanning = 0  # parts that reach one join, the other, or both
        self.empty = 0  # and those with next to nothing between the joins

    def gather(self, batches: Iterable[Packed]) -> None:
        for reads, chains in with_results(self._cutter.chains, batches):
            self._add(reads, chains)
        self._count(len(self._waiting))

    def _add(self, reads: Packed, chains: Array) -> None:
        self.reads += int(reads.copies.sum())
        self.letters_read += int(reads.copies @ np.diff(reads.ends))
        for parts in self._cutter.parts(reads, chains):
            self._waiting.append(parts)
            self._held += _weight(parts) + _PER_PART
            if self._held > 2 * _BATCH:  # half waits, so that the last batch is not a small one
                self._count(len(self._waiting) // 2 + 1)

    def _count(self, reads: int) -> None:
        batch, self._waiting = self._waiting[:reads], self._waiting[reads:]
        self._held = sum(_weight(parts) + _PER_PART for parts in self._waiting)
        numbered = [(read, part) for read, parts in enumerate(batch) for part in parts]
        judged = self._judged([part for _, part in numbered])
        kept = [(read, part) for (read, _), part in zip(numbered, judged, strict=True) if part]
        self.reads_used += sum({read: part.copies for read, part in kept}.values())
        whole, joined = [], []
        for _, part in kept:
            if part.is_of_whole_read:
                whole.append(part.weighted)
            elif part.has_start or part.has_end:
                joined.append(part.weighted)
            else:
                self._loose.add(*part.weighted)
            self.starts += part.has_start * part.copies
            self.ends += part.has_end * part.copies
            self.spanning += _spans(part) * part.copies
        self._whole += tally(self._dna, whole)
        self._joined += tally(self._dna, joined)
        self._keep_a_sample([part.weighted for _, part in kept])

    def _usual_length(self, parts: list[Kept]) -> int:
        """The median of those that span a string; or 0, if none does."""
        lengths = Counter[int]()
        for part in filter(_spans, parts):
            if 2 * len(part.letters) >= self.least:
                lengths[len(part.letters)] += part.copies
            else:
                self.empty += part.copies
        rising = sorted(lengths) or [0]
        totals = np.cumsum([lengths[length] for length in rising])
        return rising[int(totals.searchsorted(totals[-1] / 2))]

    def _judged(self, parts: list[Kept]) -> list[Kept | None]:
        """Each part, less any letters that are not the string's; or None if none is."""
        usual = self._usual_length(parts)

        def if_usual(part: Kept) -> Kept | None:
            """Any other is of an empty vector, or has lost a piece, or was cut in a wrong place."""
            return part if usual and abs(len(part.letters) - usual) <= 10 + usual // 16 else None

        spanning = [part for part in parts if _spans(part) and if_usual(part)]
        others = [part for part in parts if not _spans(part)]
        # Parts that span the string have no adapter, and are no strays.
        is_clean = sum(part.copies for part in spanning) >= _ENOUGH_SPANNING
        basis = [part.weighted for part in (spanning if is_clean else spanning + others)]
        cleaned = _cleaned(others, Words(basis, self.least), trim=is_clean)
        return [if_usual(part) if _spans(part) else next(cleaned) for part in parts]

    def _keep_a_sample(self, parts: list[Weighted]) -> None:
        self.sample += parts[-self._sampled % self._stride :: self._stride]
        self._sampled += len(parts)
        while (
            sum(len(text) + _PER_PART for text, _ in self.sample) > 2 * _BATCH and self.sample[1:]
        ):
            self.sample = self.sample[::3]
            self._stride *= 3  # odd, so that it meets both mates of a pair

    def candidates(self) -> Iterator[Array]:
        """Ways to count the string's grams, over those of DNA. The likeliest comes first."""
        oriented = self._whole + self._joined
        turned, written = self._loose.counts()
        if self._is_folded:
            ways = [oriented + written]
        elif oriented.any():
            flip = mirror(self._dna.l)
            agrees = float((turned - turned[flip]).astype(float) @ oriented) >= 0
            ways = [oriented + (turned if agrees else turned[flip])]
        else:
            ways = [turned, turned[mirror(self._dna.l)], written]
        whole, everything = int(self._whole.sum()), int(ways[0].sum())
        is_mostly_whole = 2 * whole >= everything or whole >= _ENOUGH_WHOLE * self.least
        ways.insert(0 if is_mostly_whole else len(ways), self._whole)
        distinct = {way.tobytes(): way for way in ways if way.any()}
        return iter(distinct.values())

    @property
    def grams(self) -> int:
        """All that were counted."""
        return int((self._whole + self._joined + self._loose.counts()[1]).sum())


def _cleaned(parts: list[Kept], words: Words, trim: bool) -> Iterator[Kept | None]:
    """A stray has few common words. With `trim`, a free end is cut back to the outermost."""
    found, ends = words_in([part.letters for part in parts])
    places = np.flatnonzero(words.are_common(found))
    firsts = places.searchsorted(ends).tolist()
    for part, start, first, last in zip(parts, ends.tolist(), firsts, firsts[1:], strict=False):
        letters = part.letters
        if not words.are_telling or len(letters) < 2 * WORD:
            yield part if letters else None
        elif trim and first < last:
            begin = 0 if part.has_start else places[first] - start + 1 - WORD
            stop = len(letters) if part.has_end else places[last - 1] - start + 1
            is_stray = 4 * (last - first) < words.common_share * (stop - begin - WORD)
            yield (
                None
                if is_stray or stop - begin < 2 * WORD
                else part._replace(letters=letters[begin:stop])
            )
        else:
            yield part if 4 * (last - first) >= words.common_share * (len(letters) - WORD) else None
