"""Whether the reads hold one of a message's strings. It is asked once the message is chosen."""

from collections.abc import Iterator

from rmcore.codes import Code, Codeword
from rmcore.dna.constructs.spellings import MOST_LETTERS, strings_of
from rmcore.dna.constructs.words import Words
from rmcore.orders.grams import MAX_MARGIN

_ENOUGH = 0.95  # of a string's words. Another message's strings have few of them


def _codewords(code: Code, message: int, length: int) -> Iterator[Codeword]:
    """At the margins that give a string of about this length, the nearest first."""
    least = code.codeword(message, shortest=True)
    guess = 1 if code.max_length else min(max(round(length / least.length), 1), MAX_MARGIN)
    if guess > 2:  # a length is not quite in proportion to the margin
        guessed = code.codeword(message, shortest=True, margin=guess).length
        guess = min(round(guess * length / guessed), MAX_MARGIN)
    reach = 0 if code.max_length else 1 + guess // 8
    margins = range(max(1, guess - reach), min(guess + reach, MAX_MARGIN) + 1)
    for margin in sorted({1, *margins}, key=lambda margin: abs(margin - guess)):
        yield least if margin == 1 else code.codeword(message, shortest=True, margin=margin)


def confirmed_length(code: Code, message: int, words: Words) -> int | None:
    """The length of a string of this message whose words were seen, or None if there is none."""
    for word in _codewords(code, message, len(words.common)):
        if word.length <= MOST_LETTERS:
            strings = strings_of(code.shape, word.profile, message)
            if any(words.share_seen(string) >= _ENOUGH for string in strings):
                return word.length
    return None
