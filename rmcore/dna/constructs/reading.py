"""From the reads of a construct to its message."""

from collections.abc import Iterable

import numpy as np

from rmcore.channel.bias import Correction, for_matrix
from rmcore.codes import Code
from rmcore.compiled.arrays import Array
from rmcore.dna.batches import Packed
from rmcore.dna.constructs.confirming import confirmed_length
from rmcore.dna.constructs.diagnosis import cause_of_failure
from rmcore.dna.constructs.gathering import Gathered
from rmcore.dna.constructs.retrieved import Retrieved
from rmcore.dna.constructs.template import Template
from rmcore.dna.constructs.words import Words
from rmcore.dna.decoded import Unrecoverable
from rmcore.dna.reads.tally import among_dna
from rmcore.dna.strings.decoding import messages_in, swaps_from
from rmcore.errors import InputError
from rmcore.orders.grams import Size

# Errors that are not lone substitutions bias the counts about half as much as those do, and in
# the same directions. Both nanopore channels left the least error near this share.
_LIKE_SUBSTITUTIONS = 0.5


def _correction(shape: Size, words: Words) -> Correction:
    """From counts over the grams of DNA. Substitutions are undone letter by letter."""
    tallies = words.substitutions() + 1
    rates = tallies / tallies.sum(axis=1, keepdims=True) * (1 - np.identity(4))
    alone = rates.sum() / 4  # substitutions with no other error near them
    total = min(alone, words.error_rate) + _LIKE_SUBSTITUTIONS * max(0.0, words.error_rate - alone)
    unmixed = for_matrix(shape.l, rates * total / alone)

    def corrected(counts: Array) -> Array:
        return np.asarray(unmixed(counts)[:, among_dna(shape)])

    return corrected


def message_from(code: Code, template: Template, batches: Iterable[Packed]) -> Retrieved:
    gathered = Gathered(code.shape, template)
    gathered.gather(batches)
    if not gathered.letters_read:
        raise InputError("there are no reads")
    words = Words(gathered.sample, gathered.least)
    correction = _correction(code.shape, words)
    for counts in gathered.candidates():
        (message,) = messages_in(code, counts[np.newaxis], correction, is_patient=True)
        if message is not None:
            break
    else:
        cause = cause_of_failure(gathered, template, words)
        raise Unrecoverable(f"the counts of the reads are near no one codeword. {cause}")
    length = confirmed_length(code, message, words)
    notes = []
    if length is None:
        notes.append(
            "Warning: the message is not confirmed, and may be wrong: the reads do not hold any of "
            f"its strings. {_doubt(code, gathered, template, words)}"
        )
    corrected = correction(counts[np.newaxis])[0].tolist()
    letters = length or _likely_length(code, message, words)
    total = sum(corrected)
    return Retrieved(
        message=message,
        confirmed=length is not None,
        swaps=swaps_from(code, message, corrected),
        counts=tuple(round(count * letters / total, 3) for count in code.shape.folded(corrected)),
        coverage=gathered.grams / letters,
        reads=gathered.reads,
        reads_used=gathered.reads_used,
        error_rate=words.error_rate if words.are_telling else None,
        notes=tuple(notes),
    )


def _likely_length(code: Code, message: int, words: Words) -> int:
    shortest = code.codeword(message, shortest=True).length
    return shortest * max(1, round(len(words.common) / shortest) * words.are_telling)


def _doubt(code: Code, gathered: Gathered, template: Template, words: Words) -> str:
    if code.mirrored and not code.shape.fold and not template.flanks:
        return "Both strands are codewords of this code, and only a template tells them apart."
    cause = cause_of_failure(gathered, template, words)
    return f"{cause} Only a string that `code encode -o` wrote can be confirmed."
