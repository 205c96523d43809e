"""One message, from whatever text shows its order."""

import json
import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from rmcore.arguments import typed
from rmcore.codes import Code
from rmcore.dna.reads import count_tables
from rmcore.dna.strings.decoding import swaps_from
from rmcore.dna.strings.tours import profile_of
from rmcore.errors import InputError
from rmcore.io.lines import numbered_lines
from rmcore.io.tables import read_table
from rmcore.orders.grams import Size
from rmcore.orders.parsing import order_in

TO_READS = "To decode the reads of a construct, give their file to --reads"
_WORD = re.compile(r"[^\s,;:=<\"'()\[\]{}]+")
_FASTQ = re.compile(r"\s*@.*\n.+\n\+")


class Understood(NamedTuple):
    message: int
    swaps: int  # from the order that the text shows to the codeword's
    notes: list[str]


@typed
def decode_message(code: Code, text: str, *, counts: bool = False) -> int:
    """Turn an order, a circular string or noisy counts back into the message.

    Args:
        code: The code that wrote it.
        text: Grams from least to most frequent, or a string, which may be one FASTA record.
        counts: The text is instead a number for each gram: by index, or after its gram, or as the
            table or the JSON that `profile` prints.

    Returns:
        The message. If an order or a string is only near its codeword, a warning is logged.

    Raises:
        DecodeError: The order is no codeword, or its ties leave the message open.
        InputError: The text cannot be read.
    """
    found = message_in_text(code, text, counts)
    for note in found.notes:
        logging.getLogger("rankmod").warning(note)
    return found.message


def message_in_text(code: Code, text: str, counts: bool) -> Understood:
    size = code.shape
    if _FASTQ.match(text):
        raise InputError(f"the text is FASTQ. {TO_READS}")
    records = len(re.findall(r"(?m)^\s*+>", text))
    is_dump = counts and records > 1 and not re.search(r"(?m)^\s*+>(?![0-9]+\s*$)", text)
    if is_dump:  # Jellyfish's, in which a count is the name of its k-mer
        text = re.sub(r">([0-9]+)\s+(\S+)", r"\2 \1", text)
    elif records > 1:
        raise InputError(
            f"the text has {records} FASTA records, and one string is one message. {TO_READS}"
        )
    text, is_fasta = re.subn(r"\A\s*+>.*+\n", "", text)
    if counts:
        notes: list[str] = []
        numbers = _counts(size, text, notes)
        message = code._message_from_counts(numbers)
        return Understood(message, swaps_from(code, message, numbers), notes)
    words = text.split()
    longest = max(map(len, words), default=0)
    if re.search("[<,>]", text) or (len(words) != 1 and longest <= 2 * size.l):
        order = size.checked_order(order_in(size, text))
        ranks = [0] * size.grams
        for rank, gram in enumerate(order):
            for same in size.strands_of(gram):
                ranks[same] = rank
        return _noted(code, code.decode(order), ranks, "order")
    if not is_fasta and _are_several(code, words):
        raise InputError(
            f"the text seems to hold {len(words)} strings, and one string is one message. If it is "
            f"one string in pieces, join them, or put a FASTA name above them"
        )
    profile = profile_of(size, text)
    return _noted(code, code._message_from_counts(profile), profile, "string")


def _noted(code: Code, message: int, counts: Sequence[int], noun: str) -> Understood:
    if all(counts[lower] < counts[upper] for lower, upper in pairwise(code._order_of(message))):
        return Understood(message, 0, [])
    swaps = swaps_from(code, message, counts)
    apart = f"{swaps} swap{'s' * (swaps > 1)} away" if swaps else "and differs only in its ties"
    note = (
        f"Warning: the {noun} is no codeword of the {code.name} code. The message is that of the "
        f"nearest one, {apart}. If the {noun} has no errors, it is of another code."
    )
    return Understood(message, swaps, [note])


def _are_several(code: Code, pieces: list[str]) -> bool:
    """A wrapped string has pieces of one width, and none of them is a codeword by itself."""
    if len(pieces) == 1:
        return False
    *widths, last = map(len, pieces)
    if len(set(widths)) > 1 or last > widths[0]:
        return True
    for piece in pieces[:100]:
        with suppress(InputError):
            code._message_from_counts(profile_of(code.shape, piece), tie_breaks=1)
            return True
    return False


def _counts(size: Size, text: str, notes: list[str]) -> list[Any]:
    """By gram index."""
    if text.lstrip().startswith("{"):
        with suppress(json.JSONDecodeError, RecursionError):
            return _from_json(size, json.loads(text))
    words = _WORD.findall(text)
    is_numbers = not any(re.search("(?i)[a-df-z]", word) for word in words)
    if is_numbers and len(words) == size.grams:
        return size.checked_counts(map(_number, words))
    labels, numbers = words[::2], words[1::2]
    is_pairs = len(labels) == len(numbers) and all(_is_gram(size, label) for label in labels)
    is_table = "\n" in text.strip() and not (is_pairs and re.search("[.:=]", text))
    if is_table and (is_pairs or not is_numbers):
        lines = numbered_lines([text], cells=True)
        table = read_table(lines, "the table of counts", count_tables.subject(size), [])
        found, doubts = count_tables.parse_table(size, table)
        notes += doubts + [note for note in table.notes if "'Order:" not in note]
        return list(found.tolist())
    if not is_pairs or not words:
        return size.checked_counts(map(_number, words))
    if len(set(map(size.index, labels))) < len(labels):
        raise InputError("two of the counts have labels that name the same gram")
    return size.checked_counts(dict(zip(labels, map(_number, numbers), strict=True)))


def _is_gram(size: Size, word: str) -> bool:
    with suppress(InputError):
        return size.index(word) >= 0
    return False


def _from_json(size: Size, stored: dict[str, Any]) -> list[Any]:
    """What `profile` or `code encode` prints, or counts by their grams."""
    if "profile" not in stored:
        return size.checked_counts(stored)
    given = stored.get("q", size.q), stored.get("l", size.l)
    if given != (size.q, size.l):
        raise InputError(f"the counts are at ({given[0]},{given[1]}), and the code is at {size}")
    if stored.get("fold") and not size.fold:
        raise InputError("the counts are folded, and the code is not; count without --fold")
    profile = stored["profile"]
    if isinstance(profile, list):  # one that is past 2^53 is text
        profile = [_number(one) if isinstance(one, str) else one for one in profile]
    return size.checked_counts(profile)


def _number(word: str) -> float:
    try:
        return int(word) if word.isdecimal() else float(word)
    except ValueError:
        raise InputError(f"the count {word[:40]!r} is not a number") from None
