"""What the gluing code and the tight code share: a message takes the first of its tries to pass.

The tries are numbered and scrambled, and message m has those from m R to m R + R - 1.
"""

from bisect import bisect_left
from decimal import Context
from fractions import Fraction

_DIGITS = Context(prec=60)  # decimal logarithms are the same on every machine
_SAFETY = 64  # bits


def tries_each(count: int, share: Fraction) -> int:
    """The least R at which the chance that some message has no try that passes is below 2^-64.

    That is for `count` tries in all, each of which passes with this chance, independently.
    """
    failing = _DIGITS.ln(_DIGITS.divide(share.denominator - share.numerator, share.denominator))

    def enough(tries: int) -> bool:
        messages = count // tries
        return _DIGITS.fma(tries, failing, _DIGITS.ln(messages << _SAFETY)) < 0

    plenty = int((count.bit_length() + _SAFETY) / share)
    return 1 + bisect_left(range(1, plenty), True, key=enough)
