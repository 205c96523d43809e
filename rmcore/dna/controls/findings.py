"""What `fit` finds, as values and in words."""

from dataclasses import dataclass, field, fields
from typing import Any

from rmcore.channel import Channel
from rmcore.shown import Shown

# Count errors. The shipped channels have 0.02, 0.37 and 0.68, and the advice is from runs of those.
_HARMLESS, _MILD, _HARSH = 0.15, 0.45, 0.9


@dataclass(frozen=True)
class Fitted(Shown):
    """A channel that was fitted to reads, and how well it predicts them.

    A *count error* is the standard deviation of the error that stays in the 3-gram counts of one
    strand at any coverage, scaled to 1,000 letters. It is None if no letter was read twice.

    Attributes:
        channel: The channel.
        reads: The reads that were given.
        reads_used: Those that were placed on the reference.
        letters_used: The letters of the reference that they covered, with repeats.
        substitutions: The letters that were substituted, for each of those.
        insertions: Likewise.
        deletions: Likewise.
        worst_contexts: The words whose middle letter had most errors, with the errors for each
            time that it was read.
        count_error: That of the reads.
        predicted_count_error: That of the same stretches, read through the channel.
        held_out_count_error: That of the reads, in each half of a molecule by itself.
        held_out_predicted_count_error: That of a channel fitted to the other halves only.
        held_out_correlation: Of those two errors, gram by gram.
        notes: Anything about the input that the reader should know.
    """

    channel: Channel = field(repr=False)
    reads: int
    reads_used: int
    letters_used: int
    substitutions: float
    insertions: float
    deletions: float
    worst_contexts: dict[str, float] = field(hash=False)
    count_error: float | None
    predicted_count_error: float | None
    held_out_count_error: float | None
    held_out_predicted_count_error: float | None
    held_out_correlation: float | None
    notes: tuple[str, ...] = field(default=(), compare=False)

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod fit --json` prints."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.name != "channel"}

    def __str__(self) -> str:
        total = self.substitutions + self.insertions + self.deletions
        worst = ", ".join(f"{word} {_per_cent(rate)}" for word, rate in self.worst_contexts.items())
        lines = [
            f"Used {self.reads_used:,} of {self.reads:,} reads: {self.letters_used:,} letters.",
            f"Errors: {_per_cent(total)} of letters; {_per_cent(self.substitutions)} substituted, "
            f"{_per_cent(self.insertions)} inserted, {_per_cent(self.deletions)} deleted.",
        ]
        if worst:
            lines.append(f"Worst contexts, by the errors at their middle letter: {worst}.")
        return "\n".join([*lines, *self._check_lines()])

    def _check_lines(self) -> list[str]:
        if self.count_error is None:
            return ["The count error is unknown, since no letter of a strand was read twice."]
        lines = [
            f"Count error: {self.count_error:.2f} in the reads, and the channel predicts "
            f"{self.predicted_count_error:.2f} (3-grams of one strand, for 1,000 letters)."
        ]
        if self.held_out_count_error is not None:
            lines.append(
                f"Fitted to one half of the reference, it predicts "
                f"{self.held_out_predicted_count_error:.2f} for the other, where the reads have "
                f"{self.held_out_count_error:.2f}. Gram by gram, those errors have a correlation "
                f"of {self.held_out_correlation or 0:.2f}."
            )
        return [*lines, _meaning(self.count_error)]


def _per_cent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"


def _meaning(count_error: float) -> str:
    start = f"At any coverage, counts stay about {count_error:.2f} from the truth. "
    start += "In a code whose counts are 1 apart, "
    if count_error < _HARMLESS:
        return start + "that hardly ever swaps two of them, so enough coverage is all it needs."
    if count_error < _MILD:
        return start + "that swaps some neighbours. Take the folded tight code, or a margin."
    if count_error < _HARSH:
        return start + "that swaps many neighbours, and even the folded tight code loses strings."
    return start + "that loses the order. Take a margin of 2 or more."
