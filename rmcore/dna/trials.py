"""One trial of `simulate`: a message is written, read through a channel, and decoded."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from rmcore.channel import Channel, Sampling
from rmcore.channel.bias import for_substitutions
from rmcore.channel.sequencing import sequenced
from rmcore.codes import Code
from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Packed
from rmcore.dna.constructs.reading import message_from
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.writing import Unmakeable, construct_for
from rmcore.dna.decoded import Unrecoverable
from rmcore.dna.named.molecules import candidate_counts
from rmcore.dna.strings.decoding import candidate_messages
from rmcore.dna.strings.limits import ScreenLimits
from rmcore.dna.strings.tours import cut_open, euler_string

_BATCH = 1 << 20  # letters


def _cells(length: int, sent: int, found: int | None) -> dict[str, Any]:
    return {"length": length, "failed": found is None, "undetected": found not in (None, sent)}


class StringTrial:
    """The string alone, whose reads need no cutting."""

    def __init__(
        self, code: Code, message: int, profile: Sequence[int], linear: bool, correct_bias: bool
    ) -> None:
        self._code = code
        self._message = message
        circle = euler_string(code.shape, profile)
        self._molecule = cut_open(code.shape, circle) if linear else circle
        self._correct_bias = correct_bias

    def outcome(self, channel: Channel, sampling: Sampling, family: Array) -> dict[str, Any]:
        shape = self._code.shape
        reads = sequenced(channel, sampling, shape, [self._molecule], family)
        counts = candidate_counts(shape, reads, sampling.both_strands)
        correction = for_substitutions(shape, channel._rate_to_correct * self._correct_bias)
        found = next(candidate_messages(self._code, counts, correction), None)
        return _cells(len(self._molecule), self._message, found)


class ConstructTrial:
    """What `code encode -o` writes at its default limits, decoded as by `code decode --reads`."""

    def __init__(self, code: Code, message: int, margin: int, template: Template) -> None:
        self._code = code
        self._message = message
        self._template = template
        word = code.codeword(message, shortest=True, margin=margin)
        self._length = word.length + code.shape.l - 1
        self._letters = ""
        with suppress(Unmakeable):
            self._letters = construct_for(code, message, word, template, ScreenLimits.of()).letters

    def outcome(self, channel: Channel, sampling: Sampling, family: Array) -> dict[str, Any]:
        found, confirmed = None, False
        if self._letters:
            read_length = min(sampling.read_length or len(self._letters), len(self._letters))
            if read_length == len(self._letters):
                sampling = replace(sampling, read_length=None)
            reads = sequenced(channel, sampling, self._code.shape, [self._letters], family)
            batches = iter(lambda: list(islice(reads, 1 + _BATCH // read_length)), [])
            with suppress(Unrecoverable):
                retrieved = message_from(self._code, self._template, map(Packed.of, batches))
                found, confirmed = retrieved.message, retrieved.confirmed
        return _cells(self._length, self._message, found) | {
            "confirmed": confirmed and found == self._message,
            "confirmed_wrong": confirmed and found != self._message,
            "unmakeable": not self._letters,
        }
