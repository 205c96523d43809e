"""`code info`, `code encode` and `code decode`: one message at a time."""

import math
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
    Distance,
    Fold,
    Forbid,
    Json,
    Margin,
    Seed,
    Window,
    number,
    whole_number,
    with_flags,
)
from cli.printing import emit, print_notes
from rmcore import RankmodError, Size
from rmcore.codes.catalogue import is_users_code
from rmcore.io.text import read_text
from rmcore.orders.models import model_keys, model_notes, model_of

if TYPE_CHECKING:
    from rmcore.codes import Code

app = typer.Typer(
    name="code", cls=Whole, help="Encode or decode one message.", no_args_is_help=True
)


@dataclass(frozen=True, kw_only=True)
class Chosen:
    q: Alphabet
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
    def made(self, message: int | None = None) -> Iterator["Code"]:
        """A user's code is tried on the message too, and its errors get their file and line."""
        from rmcore.codes import make_code
        from rmcore.codes.users.blame import blaming
        from rmcore.codes.users.trial import tried_order

        print_notes(model_notes(self.shape))
        code = make_code(
            self.code,
            self.q,
            self.l,
            distance=self.distance,
            repository=self.repository,
            max_length=self.max_length,
            forbid=self.shape.forbid,
            fold=self.fold,
        )
        if not is_users_code(self.code):
            yield code
            return
        if message is not None and 0 <= message < code.size:
            tried_order(code, message)
        with blaming(type(code), "the code failed", passes=RankmodError):
            yield code

    def emit(self, data: dict[str, Any], text: str) -> None:
        named = {"code": self.code, "q": self.q, "l": self.l, "distance": self.distance}
        limit = {} if self.max_length is None else {"max_length": self.max_length}
        emit(self.as_json, named | model_keys(self.shape) | limit | data, text)


@app.command()
@with_flags
def info(chosen: Chosen) -> None:
    """Show a code's size and rate."""
    with chosen.made() as code:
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
    chosen.emit(data, str(code))


@app.command(context_settings={"ignore_unknown_options": True})  # so that -1 is a message
@with_flags
def encode(
    chosen: Chosen,
    message: Annotated[int, typer.Argument(parser=whole_number, metavar="MESSAGE")],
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
    seed: Seed = 0,
) -> None:
    """Turn a message, from 0 to size - 1, into an order, a profile and a circular string."""
    from rmcore.dna import encode_message

    with chosen.made(message) as code:
        written = encode_message(
            code,
            message,
            shortest=shortest,
            allow_absent=allow_absent,
            margin=margin,
            markov=markov,
            seed=seed,
        )
    if written.keeps_order is False:
        print("This walk does not have the order. Raise --markov.", file=sys.stderr)
    if written.sequence is None:
        advice = "" if shortest or allow_absent else " --shortest finds a shorter one."
        print(f"No sequence: it would pass the limit for a string.{advice}", file=sys.stderr)
    chosen.emit(written.as_dict(), str(written))


@app.command()
@with_flags
def decode(
    chosen: Chosen,
    text: Annotated[
        str,
        typer.Argument(
            metavar="ORDER", help="An order, or a circular string. '-' reads standard input."
        ),
    ],
    counts: Annotated[
        bool, typer.Option("--counts", help="The argument is counts, by gram index.")
    ] = False,
) -> None:
    """Turn an order, a string or noisy counts back into the message."""
    from rmcore.dna import decode_message

    text = read_text("-") if text == "-" else text
    with chosen.made() as code:
        message = decode_message(code, text, counts=counts)
    chosen.emit({"message": str(message)}, str(message))
