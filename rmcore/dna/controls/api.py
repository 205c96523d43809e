"""The public call of `fit`. Importing this loads no compiler."""

from collections.abc import Iterable

from rmcore.arguments import typed
from rmcore.dna.controls.findings import Fitted
from rmcore.io.columns import Choice
from rmcore.io.progress import Progress
from rmcore.io.text import Source


@typed
def fit_channel(
    sources: Iterable[Source] | Source,
    reference: Source,
    out: Source | None = None,
    *,
    force: bool = False,
    column: Choice = None,
    progress: Progress | None = None,
) -> Fitted:
    """Learn a sequencer's errors from its reads of known DNA, in bounded memory.

    Args:
        sources: Files of reads from either strand, folders of them, or "-" for standard input.
            Adapters and reads of other DNA are passed over.
        reference: The known DNA, as FASTA or a sheet, of up to 100,000,000 letters.
        out: The channel's file, if one is wanted. It gives the channel its name.
        force: Replace an output that holds other data.
        column: The column of sequences in a sheet, if several could be meant.
        progress: Called with a stage's name, its work done and its work in all.

    Returns:
        The channel, its rates, and how well it predicts the reads' counts.

    Raises:
        InputError: A file cannot be used, or the reads are of other DNA, or are too few.
    """
    from rmcore.dna.controls.fit import fit

    return fit(sources, reference, out, force, column, progress)
