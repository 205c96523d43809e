"""Why the reads of a construct did not give its message."""

import statistics

import numpy as np

from rmcore.dna.constructs.gathering import Gathered
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import Words

_FEW = 15  # coverage, below which few codes decode even clean reads
_DEEP = 150  # and above which more would hardly help
_NOISY = 0.015  # errors for each letter


def cause_of_failure(gathered: Gathered, template: Template, words: Words) -> str:
    """In words. Each test assumes that those before it found nothing."""
    length = max(gathered.least, len(words.common) if words.are_telling else 0)
    coverage = gathered.grams / length
    if cause := _template_fault(gathered, template, words, length):
        return cause
    if words.are_telling and (cause := _coverage_fault(gathered, template, words)):
        return cause
    if coverage < _FEW:
        return f"There are too few reads: they cover the string about {coverage:.1f} times."
    if not words.are_telling:
        return "The reads are too noisy, or are of other DNA: few of their words recur."
    noise = f"about {words.error_rate:.1%} of their letters start an error"
    if words.error_rate >= _NOISY:
        return (
            f"The reads have too much noise for this code: {noise}, and they cover the string "
            f"{coverage:.0f} times. A folded code, a margin or a distance takes more."
        )
    other_code = "Check that the code and its flags are those that wrote the construct."
    if coverage < _DEEP:
        return (
            f"There may be too few reads for this code: they cover the string {coverage:.0f} "
            f"times, and {noise}. {other_code}"
        )
    return f"The reads are many and clean, so they may be of another code. {other_code}"


def _template_fault(gathered: Gathered, template: Template, words: Words, length: int) -> str:
    if gathered.empty > max(gathered.starts, gathered.ends):
        return (
            f"In {gathered.empty:,} reads the template's two sides meet, with no string between "
            "them. The vector is empty, or the construct has another template."
        )
    is_deep = gathered.letters_read >= 3 * (length + len(template.flanks))
    if template.flanks and is_deep and not (gathered.starts or gathered.ends):
        noisy = "" if words.are_telling or not gathered.grams else ", or are too noisy"
        return (
            "No read has the template's letters beside a string, so the reads are of another "
            f"template{noisy}."
        )
    if not template.flanks and words.are_telling and len(words.common) > 3 * gathered.least:
        return (
            f"The reads hold about {len(words.common):,} letters of DNA. If not all of that is the "
            "string, give the rest with --template."
        )
    return ""


def _coverage_fault(gathered: Gathered, template: Template, words: Words) -> str:
    if gathered.spanning > _FEW:
        return ""
    low, middle = np.quantile(words.common_counts, [0.05, 0.5])
    read_length = statistics.median_high(len(text) for text, _ in gathered.sample)
    is_short = read_length < 0.9 * len(words.common)
    if is_short and low < 0.6 * middle and min(map(len, template.beside)) < read_length:
        return (
            "Part of the string was read much less than the rest, as short reads do to the ends "
            "of a fragment. Read it whole, or give it flanks as long as a read."
        )
    if min(map(len, template.beside)) and min(gathered.starts, gathered.ends) * 10 < words.typical:
        side = "end" if gathered.starts > gathered.ends else "start"
        return (
            f"Part of the string was never read: hardly any read reaches its {side}. Or else the "
            "template is another on that side."
        )
    if len(words.common) < 0.9 * gathered.least:
        return (
            f"Part of the string was never read: the reads cover about {len(words.common):,} "
            f"letters well, and a string of this code has {gathered.least:,} or more. Or else they "
            "are of another code."
        )
    return ""
