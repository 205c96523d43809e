"""`code info`, `code encode` and `code decode`: one message at a time."""

import re
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import (
    Alphabet,
    CodeName,
    Distance,
    Json,
    Margin,
    Seed,
    Window,
    number,
    whole_number,
    with_flags,
)
from cli.output import emit
from rmcore import InputError, parse_order
from rmcore.text import read_text

if TYPE_CHECKING:
    from rmcore.codes import Code

app = typer.Typer(name="code", help="Encode or decode one message.", no_args_is_help=True)


@dataclass(frozen=True, kw_only=True)
class Chosen:
    q: Alphabet
    l: Window
    code: CodeName = "paper"
    distance: Distance = 1
    repository: Annotated[
        str | None, typer.Option(metavar="PATH", help="A repository file, or a build run.")
    ] = None
    as_json: Json = False

    def make(self) -> "Code":
        from rmcore.codes import make_code

        options: dict[str, Any] = {"distance": self.distance, "repository": self.repository}
        return make_code(self.code, self.q, self.l, **options)

    def emit(self, data: dict[str, Any], *lines: str) -> None:
        named = {"code": self.code, "q": self.q, "l": self.l, "distance": self.distance}
        emit(self.as_json, named | data, "\n".join(lines))


@app.command()
@with_flags
def info(chosen: Chosen) -> None:
    """Show a code's size and rate."""
    from rmcore.counting.bounds import log2_factorial

    code = chosen.make()
    rate, reach = code.bits / log2_factorial(code.shape.grams), (code.distance - 1) // 2
    chosen.emit(
        {"size": str(code.size), "bits": code.bits, "rate": rate, "corrects": reach},
        f"The {code.name} code at {code.shape} has {code.size} messages, numbered from 0.",
        f"{code.bits:.2f} bits a string, rate {rate:.4f}",
        f"Distance {code.distance}; swaps of neighbours corrected: {reach}",
    )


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
    from rmcore.dna import euler_string, markov_string, profile_of

    code = chosen.make()
    word = code.codeword(message, shortest=shortest, margin=margin, allow_absent=allow_absent)
    size = code.shape
    exact = str if word.length > 2**53 else int
    data: dict[str, Any] = {
        "message": str(message),
        "order": [size.spell(gram) for gram in word.order],
        "profile": list(map(exact, word.profile)),
        "length": exact(word.length),
        "shortest_length": word.shortest_length,
        "proved_shortest": word.proved_shortest,
        "sequence": None,
    }
    if markov is not None:
        data["sequence"] = markov_string(size, word.profile, markov, seed)
        drawn = profile_of(size, data["sequence"])
        data["keeps_order"] = [drawn[gram] for gram in word.order] == sorted(set(drawn))
        if not data["keeps_order"]:
            print("This walk does not have the order. Raise --markov.", file=sys.stderr)
    else:
        try:
            data["sequence"] = euler_string(size, word.profile)
        except InputError as error:
            print(f"No sequence: {error}", file=sys.stderr)
    claim = "proved shortest" if word.proved_shortest else "not proved shortest"
    if not allow_absent:
        claim += f" with every gram; {word.shortest_length} with --allow-absent"
    chosen.emit(
        data,
        f"Order:    {size.spell_order(word.order)}",
        f"Profile:  {' '.join(map(str, word.profile))}",
        f"Length:   {word.length}" + (f" ({claim})" if word.shortest_length else ""),
        f"Sequence: {data['sequence'] or 'too long to write'}",
    )


def _numbers(text: str) -> list[float]:
    numbers: list[float] = []
    for word in re.findall(r'[^\s,;"()\[\]]+', text):
        try:
            numbers.append(int(word) if word.isdecimal() else float(word))
        except ValueError:
            raise InputError(f"the count {word[:40]!r} is not a number") from None
    return numbers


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
    from rmcore.dna import profile_of

    code, text = chosen.make(), read_text("-") if text == "-" else text
    text = re.sub(r"\A\s*>.*\n", "", text)  # a FASTA record's name
    if counts:
        message = code.decode_counts(_numbers(text))
    elif re.search("[<,>]", text) or max(map(len, text.split()), default=0) <= 2 * chosen.l:
        message = code.decode(parse_order(text, chosen.q, chosen.l)[1])
    else:
        message = code.decode_counts(profile_of(code.shape, text))
    chosen.emit({"message": str(message)}, str(message))
