"""Set the tight code beside two schemes that use no ranks, on the same reads.

All three write circular strings of 2,080 letters, which are read from one strand.
"""

import csv
import math
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from scipy import optimize, sparse, stats

import rankmod
from jobs.reports.comparison import is_enough
from rmcore.channel import Channel, Sampling, load_channel
from rmcore.channel.bias import for_substitutions
from rmcore.channel.stored import SHIPPED
from rmcore.compiled.arrays import Array
from rmcore.orders.grams import Size
from rmcore.orders.letters import letter_values

TABLE = Path(__file__).with_name("baselines.csv")
UNIFORM = "1% substitutions"
SIZE = Size(4, 3)
LETTERS = 2080
COVERAGES = 5, 10, 15, 20, 30, 50, 70, 100, 200, 300, 500, 1000
_STRINGS = 400
_SETTINGS = [
    *((UNIFORM, read_length) for read_length in (100, 50, 20, 10, 5, 3)),
    *((channel, 100) for channel in SHIPPED),
]


class Scheme(Protocol):
    bits: float

    def string(self, seed: int) -> str: ...

    def reads_back(self, string: str, reads: list[str], channel: Channel) -> bool: ...


def _words(reads: list[str], length: int) -> Array:
    """Each word of this length in any read, as a number."""
    values = letter_values(SIZE, "N".join(reads).encode())
    count = max(0, len(values) - length + 1)
    words, is_cut = np.zeros(count, np.int64), np.zeros(count, bool)
    for place in range(length):
        words = words << 2 | values[place : place + count] & 3
        is_cut |= values[place : place + count] > 3
    return words[~is_cut]


def _corrected_counts(reads: list[str], channel: Channel) -> Array:
    """As `simulate --correct-bias` has them."""
    counts = np.bincount(_words(reads, SIZE.l), minlength=SIZE.grams)
    return for_substitutions(SIZE, channel._rate_to_correct)(counts[np.newaxis])[0].astype(float)


class Ranks:
    """The tight code."""

    def __init__(self) -> None:
        self._code = rankmod.make_code("tight", SIZE.q, SIZE.l)
        self.bits = self._code.bits

    def string(self, seed: int) -> str:
        message = random.Random(seed).randrange(self._code.size)
        return rankmod.euler_string(SIZE, self._code.encode(message))

    def reads_back(self, string: str, reads: list[str], channel: Channel) -> bool:
        try:
            message = self._code.decode_counts(_corrected_counts(reads, channel).tolist())
        except rankmod.DecodeError:
            return False
        return self._code.encode(message) == rankmod.profile_of(SIZE, string)


def _equations(size: Size = SIZE) -> Array:
    """A row for the balance of each word but one, and a last row for the total."""
    grams, words = np.arange(size.grams), np.arange(1, size.vertices)[:, np.newaxis]
    balance = (grams // size.q == words).astype(int) - (grams % size.vertices == words)
    return np.vstack([balance, np.ones(size.grams, int)])


def log2_profiles(size: Size, total: int, draws: int = 300_000) -> float:
    """How many balanced profiles have this total, to about 0.05 bits.

    Independent geometric counts give each of them the same chance. The chance that such counts
    meet the equations is a Fourier integral, which is sampled around its peak.
    """
    rows, mean = _equations(size), total / size.grams
    ratio = mean / (1 + mean)
    spread = np.linalg.inv(mean * (1 + mean) * rows @ rows.T)
    around = stats.multivariate_t(shape=spread, df=8, seed=0)
    angles = around.rvs(draws)
    terms = np.log((1 - ratio) / (1 - ratio * np.exp(1j * angles @ rows))).sum(axis=1)
    integrand = np.exp(terms - 1j * total * angles[:, -1] - around.logpdf(angles)).real
    is_inside = (np.abs(angles) <= math.pi).all(axis=1)
    chance = (integrand * is_inside).mean() / (2 * math.pi) ** len(rows)
    return math.log2(chance) - size.grams * math.log2(1 - ratio) - total * math.log2(ratio)


def _uniform_profiles(total: int) -> Iterator[Array]:
    """A Markov chain. A move trades one short circle for another, a uniform number of times."""
    rng = random.Random(total)

    def circle(letters: int) -> Array:
        return np.array(rankmod.profile_of(SIZE, "".join(rng.choices("ACGT", k=letters))))

    moves = [circle(letters) - circle(letters) for letters in (3, 4, 5, 6) for _ in range(2000)]
    moves = [move for move in moves if move.any()]
    profile = circle(total)
    while True:
        for move in rng.choices(moves, k=1000):
            back = (profile[move > 0] // move[move > 0]).min()
            forth = (profile[move < 0] // -move[move < 0]).min()
            profile = profile + rng.randint(-back, forth) * move
        yield profile


class Counts:
    """Any profile whose counts are multiples of `step`. It is decoded to the nearest such."""

    _REACH = 4  # steps by which decoding may move a count
    _BURN_IN = 10  # profiles

    def __init__(self, step: int) -> None:
        self._step, self._total = step, LETTERS // step
        chain = _uniform_profiles(self._total)
        self._profiles = list(islice(chain, self._BURN_IN, self._BURN_IN + _STRINGS))
        self.bits = log2_profiles(SIZE, self._total)

    def string(self, seed: int) -> str:
        return rankmod.euler_string(SIZE, (self._step * self._profiles[seed]).tolist())

    def _nearest(self, counts: Array) -> Array | None:
        """By squares over each count's variance. Each unit of a count has its own, rising, cost."""
        lowest = np.maximum(0, np.rint(counts) - self._REACH)[:, np.newaxis]
        misses = (lowest + np.arange(2 * self._REACH + 1) - counts[:, np.newaxis]) ** 2
        costs = np.diff(misses / (1 + np.maximum(counts, 0))[:, np.newaxis]).ravel()
        rows = sparse.kron(_equations(), np.ones((1, 2 * self._REACH)))
        wanted = -_equations() @ lowest.ravel()
        wanted[-1] += self._total
        found = optimize.milp(
            costs, constraints=(rows, wanted, wanted), integrality=1, bounds=(0, 1)
        )
        if found.x is None:
            return None
        return lowest.ravel() + np.rint(found.x).reshape(SIZE.grams, -1).sum(axis=1)

    def reads_back(self, string: str, reads: list[str], channel: Channel) -> bool:
        counts = _corrected_counts(reads, channel)
        found = self._nearest(counts * self._total / max(1, counts.sum()))
        sent = rankmod.profile_of(SIZE, string)
        return found is not None and tuple(self._step * found) == sent


class Consensus:
    """Any string after a fixed start. Each next letter is the commonest after those before it."""

    _START = "ACGTTGCAGGATCCTAGTCA"
    _CONTEXTS = 16, 12  # letters. The shorter serves where no read has the longer
    bits = 2.0 * (LETTERS - len(_START))

    def string(self, seed: int) -> str:
        return self._START + "".join(random.Random(seed).choices("ACGT", k=int(self.bits) // 2))

    def reads_back(self, string: str, reads: list[str], channel: Channel) -> bool:
        """Every vote must be right, so the true letters can stand in for those decoded so far."""
        circle = string[len(self._START) - max(self._CONTEXTS) :]
        is_settled = np.zeros(int(self.bits) // 2, bool)
        for context in (min(one, max(map(len, reads)) - 1) for one in self._CONTEXTS):
            seen = np.sort(_words(reads, context + 1))
            true = _words([circle], context + 1)[-len(is_settled) :]
            rivals = true[:, np.newaxis] ^ np.arange(4)  # the true letter is in column 0
            votes = seen.searchsorted(rivals, "right") - seen.searchsorted(rivals)
            is_voted = ~is_settled & votes.any(axis=1)
            if (votes[is_voted, 0] <= votes[is_voted, 1:].max(axis=1)).any():
                return False
            is_settled |= is_voted
        return bool(is_settled.all())


SCHEMES = {
    "ranks: the tight code": Ranks,
    "any counts": lambda: Counts(1),
    "counts in steps of 4": lambda: Counts(4),
    "any string, by consensus": Consensus,
}


class Cell(NamedTuple):
    scheme: str
    channel: str
    read_length: int


@cache
def _scheme(name: str) -> Scheme:
    return SCHEMES[name]()


def _outcomes(cell: Cell, coverage: int) -> Iterator[bool]:
    scheme = _scheme(cell.scheme)
    channel = Channel(0.01) if cell.channel == UNIFORM else load_channel(cell.channel)
    for seed in range(_STRINGS):
        string = scheme.string(seed)
        reads = channel.reads(string, Sampling(coverage, cell.read_length), seed)
        yield scheme.reads_back(string, list(reads), channel)


def _run(cell: Cell, coverage: int) -> tuple[int, int]:
    """The strings that were wrong and tried. It stops once too many are wrong."""
    wrong = tested = 0
    for is_right in _outcomes(cell, coverage):
        wrong, tested = wrong + (not is_right), tested + 1
        is_shown = coverage < COVERAGES[-1] or tested >= _STRINGS // 10
        if is_shown and not is_enough(wrong, _STRINGS):
            break
    return wrong, tested


def _row(cell: Cell) -> list[object]:
    """At the least coverage that is enough, or else at the highest."""
    for coverage in COVERAGES:
        wrong, tested = _run(cell, coverage)
        if is_enough(wrong, _STRINGS):
            break
    return [*cell, f"{_scheme(cell.scheme).bits:.1f}", coverage, tested, wrong]


if __name__ == "__main__":
    cells = [Cell(scheme, *setting) for setting in _SETTINGS for scheme in SCHEMES]
    with TABLE.open("w", buffering=1) as file, ProcessPoolExecutor() as workers:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*Cell._fields, "bits", "coverage", "tested", "wrong"])
        writer.writerows(workers.map(_row, cells))
