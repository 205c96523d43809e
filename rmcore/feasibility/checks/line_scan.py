"""The compiled pass over a file of orders, which reads the lines that are only grams."""

import numpy as np

from rmcore.compiled.arrays import Array
from rmcore.compiled.jit import compiled
from rmcore.orders.grams import DIGITS, Size

BLANK, ORDER, ODD = range(3)  # the kinds of line
_GAP, _OTHER = 254, 255  # the values of characters that are no letters


def letter_table(size: Size, digits: bool) -> Array:
    values = np.full(256, _OTHER, np.uint8)
    values[list(b" \t<,;\"'")] = _GAP
    for alphabet in (size.letters.lower(), size.letters.upper(), *[DIGITS[: size.q]] * digits):
        values[list(alphabet.encode())] = range(size.q)
    return values


@compiled
def scan_lines(
    text: Array, ends: Array, values: Array, q: int, l: int, orders: Array, kinds: Array
) -> None:
    """Read each line that is only grams and gaps. `orders` has a row for every line long enough."""
    start = row = 0
    for line in range(len(ends)):
        words = letters = gram = 0
        odd = False
        for at in range(start, ends[line] + 1):
            value = values[text[at]] if at < ends[line] else _GAP
            if value < _GAP:
                letters += 1
                gram = gram * q + value
            elif value == _OTHER or (letters and (letters != l or words == orders.shape[1])):
                odd = True
                break
            elif letters:
                orders[row, words] = gram
                words += 1
                letters = 0
                gram = 0
        whole = not odd and words == orders.shape[1]
        kinds[line] = ORDER if whole else ODD if odd or words else BLANK
        start = ends[line] + 1
        row += whole
