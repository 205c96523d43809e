"""From a message to a construct that a vendor can make."""

import textwrap
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from rmcore.arguments import typed
from rmcore.codes import Code, Codeword
from rmcore.dna.constructs.spellings import STRINGS, strings_of
from rmcore.dna.constructs.template import FORMAT, Template, read_template
from rmcore.dna.strings.limits import GC, MAX_RUN, ScreenLimits
from rmcore.dna.strings.messages import Message
from rmcore.errors import InputError, whole
from rmcore.io.output import format_of, packed_output
from rmcore.io.text import Source
from rmcore.shown import Shown

_SHORTEST_FLANK = 15  # letters. With fewer, a noisy read seldom shows where the string starts
_FLANK_FOR_SHORT_READS = 100  # letters, as measured with reads of 150


class Unmakeable(InputError):
    """None of a message's strings passes the screen."""


@dataclass(frozen=True)
class Construct(Shown):
    """A template with a message's string in its place.

    Attributes:
        message: The message, its order and its profile, and the string as a circle.
        letters: The whole construct.
        string: The part to order. It ends with its first `l - 1` letters, so no gram is lost.
        string_start: Where that starts in the construct, counting from 1.
        string_end: Where it ends, with that letter.
        seed: Which of the message's 64 strings it is, from 0.
        longest_run: Of one letter, in the string or across its joins.
        longest_repeat: The longest word that is there twice, in either direction.
        longest_shared: The longest word that is there and elsewhere in the template.
        gc: The share of G and C in the string.
        notes: Anything about the template that may keep its reads from decoding.
    """

    message: Message
    letters: str = field(repr=False)
    string: str = field(repr=False)
    string_start: int
    string_end: int
    seed: int
    longest_run: int
    longest_repeat: int
    longest_shared: int
    gc: float
    notes: tuple[str, ...] = field(default=(), compare=False)

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod code encode -o FILE --json` prints about the construct."""
        own = {key: value for key, value in vars(self).items() if key not in ("message", "letters")}
        return self.message.as_dict() | own | {"construct_length": len(self.letters)}

    def __str__(self) -> str:
        further = f"; --seed {self.seed + 1} gives another" * (self.seed + 1 < STRINGS)
        shared = f", longest word shared with the template {self.longest_shared}"
        return (
            f"Construct: {len(self.letters):,} letters\n"
            f"To order:  letters {self.string_start:,} to {self.string_end:,}, which are the "
            f"message's string {self.seed}{further}\n"
            f"Screen:    GC content {self.gc:.1%}, longest run {self.longest_run}, longest repeat "
            f"{self.longest_repeat}{shared * bool(self.longest_shared)}"
        )


def check_dna(code: Code) -> None:
    if code.shape.q not in (3, 4):
        raise InputError(f"DNA has 4 letters, so a construct needs q = 3 or 4, not {code.shape.q}")


def construct_for(
    code: Code,
    message: int,
    word: Codeword,
    template: Template,
    limits: ScreenLimits,
    first: int = 0,
) -> Construct:
    """With the earliest string from `first` on that passes the screen."""
    from rmcore.dna.strings.screen import Screen  # it loads numba

    before, after = template.beside
    screen = Screen(limits, before, after, [*{before, after}, *template.others])
    faults = Counter[str]()
    for seed, string in enumerate(strings_of(code.shape, word.profile, message, first), first):
        screened = screen.judged(string)
        faults.update(screened.faults)
        if not screened.faults:
            return Construct(
                Message(message, code.shape, word, string[: word.length]),
                template.around(string),
                string,
                string_start=len(template.left) + 1,
                string_end=len(template.left) + len(string),
                seed=seed,
                longest_run=screened.longest_run,
                longest_repeat=screen.longest_repeat(string),
                longest_shared=screen.longest_shared(string),
                gc=screened.gc,
                notes=tuple(_notes(code, template)),
            )
    named = "; ".join(f"{count} have {fault}" for fault, count in faults.most_common())
    share = f" Each has about {screened.gc:.0%} GC." * any("GC" in fault for fault in faults)
    raise Unmakeable(
        f"none of the message's strings {first} to {STRINGS - 1} passes the screen: {named}.{share}"
    )


def _notes(code: Code, template: Template) -> list[str]:
    flank = min(map(len, template.beside))
    notes = []
    if flank < _FLANK_FOR_SHORT_READS:
        notes.append(
            f"The string has {flank} known letters on one side, so read the construct whole. Short "
            "reads cover a fragment's ends less, and those of 150 letters need "
            f"{_FLANK_FOR_SHORT_READS} on each side."
        )
    if flank < _SHORTEST_FLANK:
        notes.append(
            f"With under {_SHORTEST_FLANK} of them, adapters must be trimmed off the reads, or be "
            "given as further records of a template."
        )
    if code.mirrored and not code.shape.fold and not template.flanks:
        notes.append(
            "Warning: both strands of this code's strings are codewords, and only a template "
            "tells them apart. Give --template, or --fold."
        )
    return notes


def write_construct(
    code: Code, made: Construct, out: Source, template: Source | None, force: bool
) -> None:
    format_of(out, (".fasta", ".fa", ".fna"))
    title = f"construct{FORMAT} string={made.string_start}-{made.string_end} seed={made.seed}"
    about = f"{code.name} code at {code.shape}, distance {code.distance}"
    with packed_output(out, [] if template is None else [template], force) as file:
        file.write(f">{title} {about}\n{textwrap.fill(made.letters, 80)}\n".encode())


@typed
def encode_construct(
    code: Code,
    message: int,
    out: Source | None = None,
    *,
    template: Source | None = None,
    margin: int = 1,
    max_run: int = MAX_RUN,
    gc: tuple[float, float] | str = GC,
    seed: int = 0,
    force: bool = False,
) -> Construct:
    """Turn a message into DNA that can be ordered.

    The screen judges the string and its joins. It refuses any word of 20 letters that is there
    twice, in either direction, or that is also elsewhere in the template.

    Args:
        code: A code with q = 3 or 4.
        message: A number from 0 to `code.size - 1`, such as `message_of_text` gives.
        out: The FASTA file to write, if one is wanted.
        template: FASTA whose first record has one run of N, where the string goes. Further records
            are other known DNA, such as adapters. Without it, the construct is the string alone.
        margin: The least gap between neighbouring counts.
        max_run: The most times that one letter may stand in a row.
        gc: The least and the most GC content in per cent, as a pair or as text like "40-60".
        seed: Which of the message's 64 strings to try first. The earliest that passes is taken.
        force: Replace an output that holds other data.

    Returns:
        The construct, where its string lies, and the screen's figures.

    Raises:
        InputError: An argument or the template cannot be used, or no string passes the screen.
    """
    check_dna(code)
    limits, first = ScreenLimits.of(max_run, gc), whole("the seed", seed, 0, STRINGS - 1)
    known = read_template(template)
    word = code.codeword(message, shortest=True, margin=margin)
    made = construct_for(code, message, word, known, limits, first)
    if out is not None:
        write_construct(code, made, out, template, force)
    return made
