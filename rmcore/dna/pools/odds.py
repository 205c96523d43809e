"""Whether every oligo of a file is likely to find a word within the pool's limits, and why not."""

import logging
import math
from dataclasses import dataclass

from rmcore.dna.pools.addresses import SALTS
from rmcore.dna.pools.design import Pool
from rmcore.dna.pools.synthesis import GC, LENGTH, RUN, OligoWork
from rmcore.errors import InputError

_ENOUGH = 8192  # words, to tell the share that break a limit
_HOPELESS = 10  # oligos that can be expected to have no word within the limits
_RISKY = 0.1  # likewise


def _causes(pool: Pool, work: OligoWork) -> str:
    checked = max(1, int(work.words.serial[0]) - 1)
    too_long = int(work.broken[LENGTH])
    low, high = map(float, pool.gc)
    causes = {
        f"have a run longer than {pool.max_run} (--max-run)": work.broken[RUN] / checked,
        f"are outside {low:g} to {high:g}% GC (--gc, or the primers)": work.broken[GC] / checked,
        f"pass {pool.max_length} letters (--max-length)": too_long / (too_long + checked),
    }
    worst = sorted((cause for cause in causes if causes[cause]), key=causes.__getitem__)[::-1]
    named = "; ".join(f"{causes[cause]:.0%} {cause}" for cause in worst)
    return f"Of the words that were tried, {named}"


def refusal(pool: Pool, work: OligoWork, finding: str) -> InputError:
    return InputError(f"the limits cannot be met: {finding}. {_causes(pool, work)}")


@dataclass
class Odds:
    """Judges a file once, by its earliest words, so that a large one need not fail late."""

    pool: Pool
    unwritten: int  # oligos
    tried: int = 0  # words
    broken: int = 0

    def add(self, work: OligoWork, tried: int, broken: int) -> None:
        if self.tried >= _ENOUGH:
            return
        self.tried += tried
        self.broken += broken
        self.unwritten -= tried - broken
        if self.tried >= _ENOUGH:
            self._judge(work)

    def _judge(self, work: OligoWork) -> None:
        expected = self.unwritten * (self.broken / self.tried) ** SALTS
        if expected > _HOPELESS:
            finding = f"about {expected:,.0f} oligos would have no word within them"
            raise refusal(self.pool, work, finding)
        if expected > _RISKY:
            chance = min(-math.expm1(-expected), 0.99)
            logging.getLogger("rankmod").warning(
                f"The limits are tight for this file: there is about a {chance:.0%} chance that "
                f"an oligo cannot meet them, and nothing is written. {_causes(self.pool, work)}."
            )
