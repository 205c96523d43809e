"""The one road from counts to messages, for pools, named molecules, constructs and `simulate`."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rmcore.channel.bias import Correction
from rmcore.codes import Code, DecodeError
from rmcore.codes.batches import SystematicBatches
from rmcore.compiled.arrays import Array
from rmcore.orders.permutations import swaps_between

_TIE_BREAKS = 16  # counts with more ties are seldom right, and slow to decode


def messages_in(
    code: Code,
    counts: Array,
    correction: Correction,
    tie_breaks: int = _TIE_BREAKS,
    is_patient: bool = False,
) -> list[int | None]:
    """For each row of counts, the message whose order they show once corrected, or None.

    Patience is for a string that is a whole experiment, and is worth some seconds.
    """
    corrected = correction(counts)

    def decoded(row: Array) -> int | None:
        try:
            if is_patient:
                return code._decode_patiently(row.tolist())
            return code._message_from_counts(row.tolist(), tie_breaks)
        except DecodeError:
            return None

    if len(counts) == 1 or not SystematicBatches.suit(code):
        return list(map(decoded, corrected))
    found = SystematicBatches(code).messages(corrected.argsort(axis=1)).tolist()
    messages = [message if message >= 0 else None for message in found]
    has_a_tie = (np.diff(np.sort(corrected, axis=1), axis=1) == 0).any(axis=1)
    for row in np.flatnonzero(has_a_tie).tolist():
        messages[row] = decoded(corrected[row])
    return messages


def candidate_messages(
    code: Code, candidates: Iterable[Array], correction: Correction
) -> Iterator[int]:
    """For one string that can be counted in several ways, the messages that those give, in turn."""
    for counts in candidates:
        (message,) = messages_in(code, counts[np.newaxis], correction)
        if message is not None:
            yield message


def swaps_from(code: Code, message: int, counts: Sequence[float]) -> int:
    """The Kendall distance from the order of these counts to the message's. A tie costs nothing."""
    order, folded = code._order_of(message), code.shape.folded(counts)
    rising = sorted(order, key=folded.__getitem__)
    return swaps_between(order, rising)
