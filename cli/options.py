"""The flags that several commands share."""

from decimal import Decimal, InvalidOperation
from typing import Annotated, Any

import typer


def whole_number(text: str) -> int:
    """Read 1000000, 1,000,000, 1_000_000 or 1e6, exactly."""
    groups = str(text).split(",")
    try:
        value = Decimal("".join(groups))
        grouped = all(len(group) == 3 for group in groups[1:])
        if grouped and value.is_finite() and value.adjusted() < 100_000 and value == int(value):
            return int(value)
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number, such as 5000 or 1e9")


def number(*names: str, help: str) -> Any:
    return typer.Option(*names, parser=whole_number, metavar="N", help=help)


Alphabet = Annotated[int, typer.Option("-q", "--alphabet-size", help="The number of letters.")]
Window = Annotated[int, typer.Option("-l", "--window", help="The letters in a gram.")]
MaybeAlphabet = Annotated[
    int | None, typer.Option("-q", "--alphabet-size", help="The number of letters, if not plain.")
]
MaybeWindow = Annotated[
    int | None, typer.Option("-l", "--window", help="The letters in a gram, if not plain.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same answer.")]
Solver = Annotated[str, typer.Option(metavar="kernel|highs", help="highs is the slow reference.")]
Run = Annotated[str, typer.Argument(metavar="RUN", help="A run's folder or URL.")]
