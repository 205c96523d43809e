"""`code info`, `code encode` and `code decode`: one message at a time."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.groups import Whole
from cli.options import (
    Alphabet,
    AnyCodeName,
    Column,
    Distance,
    Fold,
    Forbid,
    Force,
    Json,
    Margin,
    Window,
    number,
    whole_number,
    with_flags,
)
from cli.printing import QUIET, emit, print_notes, printing_aside, progress_bar, summary_printer
from rmcore import InputError, RankmodError, Size
from rmcore.codes.catalogue import is_users_name
from rmcore.io.text import read_text
from rmcore.orders.grams import DIGITS
from rmcore.orders.models import model_keys, model_notes, model_of

if TYPE_CHECKING:
    from rmcore.codes import Code

app = typer.Typer(
    name="code", cls=Whole, help="Encode or decode one message.", no_args_is_help=True
)
Text = Annotated[bool, typer.Option("--text", help="The message is text, and not a number.")]
TemplateFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="FASTA of known DNA, with a run of N where the string goes. For reads of "
        "150 letters, a fragment needs 100 known letters on each side.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class Chosen:
    q: Alphabet = 4
    l: Window
    code: AnyCodeName = "paper"
    distance: Distance = 1
    repository: Annotated[
        str | None, typer.Option(metavar="PATH", help="A repository file, or a build run.")
    ] = None
    max_length: Annotated[
        int | None, number(help="With the full code: only orders that fit in at most N letters.")
    ] = None
    forbid: Forbid = None
    fold: Fold = False
    as_json: Json = False

    @cached_property
    def shape(self) -> Size:
        return model_of(self.q, self.l, self.forbid or (), self.fold)

    @contextmanager
    def made(self) -> Iterator["Code"]:
        """The errors of a user's code get their file and line."""
        from rmcore.codes import make_code
        from rmcore.codes.users.blame import blaming

        print_notes(model_notes(self.shape))
        options: dict[str, Any] = {"distance": self.distance, "max_length": self.max_length}
        options |= {"repository": self.repository, "forbid": self.shape.forbid, "fold": self.fold}
        if not is_users_name(self.code):
            yield make_code(self.code, self.q, self.l, **options)
            return
        with printing_aside():
            code = make_code(self.code, self.q, self.l, **options)
            with blaming(type(code), "the code failed", passes=RankmodError):
                yield code

    def tried(self, code: "Code", given: int | str) -> int:
        """The message, which a user's code has been tried on."""
        from rmcore.codes.users.trial import tried_order
        from rmcore.dna import message_of_text

        message = message_of_text(code, given) if isinstance(given, str) else given
        if is_users_name(self.code) and 0 <= message < code.size:
            tried_order(code, message)
        return message

    @property
    def keys(self) -> dict[str, Any]:
        """Those that start every answer in JSON."""
        named = {"code": self.code, "q": self.q, "l": self.l, "distance": self.distance}
        limit = {} if self.max_length is None else {"max_length": self.max_length}
        return named | model_keys(self.shape) | limit

    def emit(self, data: dict[str, Any], text: str) -> None:
        emit(self.as_json, self.keys | data, text)


@app.command()
@with_flags
def info(chosen: Chosen) -> None:
    """Show a code's size and rate."""
    with chosen.made() as code:
        data, words = _facts(code), str(code)
    chosen.emit(data, words)


def _facts(code: "Code") -> dict[str, Any]:
    bits, source = code._upper_bound()
    data = {
        "size": str(code.size),
        "bits": code.bits,
        "rate": code.rate,
        "corrects": code.corrects,
        "sphere_packing_bound": str(code.sphere_packing_bound),
        "sphere_packing_bits": math.log2(code.sphere_packing_bound),
        "upper_bound_bits": bits,
        "upper_bound_source": source,
    }
    if letters := code._most_letters:
        data |= {"length": letters, "bits_per_letter": code.bits / letters}
    return data


def _only_with(needed: str, is_given: object, **flags: object) -> None:
    for name, value in flags.items():
        if not is_given and value is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} needs {needed}")


def _message_number(text: str) -> int:
    try:
        return whole_number(text)
    except typer.BadParameter as error:
        raise InputError(f"the message {error.message}; for text, give --text") from None


@app.command(context_settings={"ignore_unknown_options": True})  # so that -1 is a message
@with_flags
def encode(
    chosen: Chosen,
    message: Annotated[str, typer.Argument(metavar="MESSAGE")],
    text: Text = False,
    shortest: Annotated[
        bool, typer.Option("--shortest", help="Use the shortest profile that has every gram.")
    ] = False,
    allow_absent: Annotated[
        bool,
        typer.Option("--allow-absent", help="Use the shortest of all, without the rarest gram."),
    ] = False,
    margin: Margin = 1,
    markov: Annotated[
        int | None, number(help="Draw N letters from the paper's Markov chain, not a tour.")
    ] = None,
    seed: Annotated[
        int, number(help="Of the Markov chain; or with -o, the first of the 64 strings to try.")
    ] = 0,
    out: Annotated[
        str | None,
        typer.Option("-o", "--out", metavar="FILE", help="Write a construct to order, as FASTA."),
    ] = None,
    template: TemplateFile = None,
    max_run: Annotated[
        int | None, number(help="With -o: the longest run of one letter, 5 by default.")
    ] = None,
    gc: Annotated[
        str | None,
        typer.Option(metavar="LOW-HIGH", help="With -o: the per cent of GC, 35-65 by default."),
    ] = None,
    force: Force = False,
) -> None:
    """Turn a message, from 0 to size - 1, into an order and a string; or into a construct."""
    from rmcore.dna import encode_construct, encode_message
    from rmcore.dna.constructs.writing import write_construct

    design: dict[str, Any] = {"template": template, "max_run": max_run, "gc": gc}
    _only_with("-o FILE", out, **design, force=force)
    if out and (allow_absent or markov is not None):
        raise InputError("a construct is a tour with every gram; drop --allow-absent and --markov")
    given = None if text else _message_number(message)
    if out:
        summarise = summary_printer(out, chosen.as_json)
        design = {name: one for name, one in design.items() if one is not None}
        with chosen.made() as code:
            value = chosen.tried(code, message if given is None else given)
            made = encode_construct(code, value, margin=margin, seed=seed, **design)
        write_construct(code, made, out, template, force)
        print_notes(made.notes)
        summarise(chosen.keys | made.as_dict(), str(made))
        return
    options = {"shortest": shortest, "allow_absent": allow_absent}
    with chosen.made() as code:
        value = chosen.tried(code, message if given is None else given)
        written = encode_message(code, value, margin=margin, markov=markov, seed=seed, **options)
    if written.keeps_order is False:
        print("This walk does not have the order. Raise --markov.", file=sys.stderr)
    if written.sequence is None:
        advice = "" if shortest or allow_absent else " --shortest finds a shorter one."
        print(f"No sequence: it would pass the limit for a string.{advice}", file=sys.stderr)
    chosen.emit(written.as_dict(), str(written))


def _text_in(argument: str, shape: Size, counts: bool) -> str:
    """What ORDER stands for. A file is read only as counts."""
    from rmcore.dna.one_message import TO_READS
    from rmcore.dna.reads.folders import has_a_suffix_of_reads

    is_a_string = not argument.upper().strip(shape.letters.upper() + DIGITS[: shape.q])
    is_reads = has_a_suffix_of_reads(argument) or (os.path.isdir(argument) and not is_a_string)
    is_a_file = os.path.exists(argument) and not is_a_string
    if argument == "-" or (counts and is_a_file and not is_reads):
        return read_text(argument)
    if is_a_file or is_reads:
        raise InputError(
            f"{argument} is a file's name. {TO_READS}. For one order or one string in a file, give "
            "- and send the file to standard input"
        )
    return argument


def _printable(text: str) -> str:
    """A wrong message may hold anything, such as a terminal's commands."""
    return "".join(one if one.isprintable() or one in "\n\t" else ascii(one)[1:-1] for one in text)


@app.command()
@with_flags
def decode(
    chosen: Chosen,
    order: Annotated[
        str | None,
        typer.Argument(
            metavar="[ORDER]", help="An order, or a circular string. '-' reads standard input."
        ),
    ] = None,
    counts: Annotated[
        bool,
        typer.Option("--counts", help="The argument is counts, or a file of what profile prints."),
    ] = False,
    reads: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH", help="A construct's reads, or a folder. It may be repeated."),
    ] = None,
    template: TemplateFile = None,
    text: Text = False,
    column: Column = None,
) -> None:
    """Turn an order, a string, noisy counts or a construct's reads back into the message."""
    from rmcore.dna import decode_construct, text_of_message
    from rmcore.dna.one_message import message_in_text

    _only_with("--reads PATH", reads, template=template, column=column or None)
    if (order is None) == (not reads) or (reads and counts):
        raise InputError("give either an order, a string or counts; or --reads before each file")
    if order is not None:
        given = _text_in(order, chosen.shape, counts)
        with chosen.made() as code:
            message, swaps, notes = message_in_text(code, given, counts)
        data = {"message": str(message), "swaps": swaps, "notes": notes}
    else:
        with chosen.made() as code, progress_bar(QUIET) as progress:
            found = decode_construct(
                code, reads or (), template=template, column=column, progress=progress
            )
        message, data, notes = found.message, found.as_dict(), [found._findings, *found.notes]
    print_notes(notes)
    if text:
        data["text"] = text_of_message(message)
    chosen.emit(data, _printable(str(data["text" if text else "message"])))
