"""The flags that several commands share."""

import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import fields
from decimal import Decimal, InvalidOperation
from functools import wraps
from typing import Annotated, Any

import typer

from rmcore.codes.catalogue import CODES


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


def real_number(text: str) -> float:
    """Read 0.01, 1e-2 or 1%."""
    plain = str(text).strip()
    try:
        return float(Decimal(plain.removesuffix("%")) / (100 if plain.endswith("%") else 1))
    except (ArithmeticError, ValueError):
        raise typer.BadParameter(f"{text!r} is not a number, such as 0.01 or 1%") from None


def real_numbers(text: str) -> float | tuple[float, ...]:
    """One number, or a list with commas."""
    if "," not in str(text):
        return real_number(text)
    parts = text.removesuffix(",").split(",")
    numbers = tuple(map(real_number, parts))
    could_be_one = re.fullmatch(r"[0-9]{1,3}(,[0-9]{3})+|[0-9]+,[0-9]", text)
    if could_be_one or list(numbers) != sorted(numbers):
        print(
            f"{text} was read as {len(parts)} numbers: {' and '.join(parts)}. Write one number "
            "with no comma, as in 1500 or 1.5.",
            file=sys.stderr,
        )
    return numbers


def share(help: str) -> Any:
    return typer.Option(parser=real_number, metavar="SHARE", help=help)


def number(*names: str, help: str) -> Any:
    return typer.Option(*names, parser=whole_number, metavar="N", help=help)


Alphabet = Annotated[int, number("-q", "--alphabet-size", help="The number of letters.")]
Window = Annotated[int, number("-l", "--window", help="The letters in a gram.")]
MaybeAlphabet = Annotated[
    int | None, number("-q", "--alphabet-size", help="The number of letters.")
]
MaybeWindow = Annotated[int | None, number("-l", "--window", help="The letters in a gram.")]
Forbid = Annotated[
    list[str] | None,
    typer.Option(metavar="WORDS", help="Words that no string may hold, such as SSS,WWW."),
]
Fold = Annotated[
    bool, typer.Option("--fold", help="Count each gram together with its reverse complement.")
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME_OR_NUMBER", help="The column to use, where a table has several that fit."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an output that holds other data.")]
Seed = Annotated[int, number(help="The same seed gives the same answer.")]
Solver = Annotated[str, typer.Option(metavar="kernel|highs", help="highs is the slow reference.")]
Run = Annotated[str, typer.Argument(metavar="RUN", help="A run's folder or URL.")]
CodeName = Annotated[str, typer.Option(metavar="|".join(CODES), help="The code.")]
AnyCodeName = Annotated[
    str, typer.Option(metavar="|".join([*CODES, "MODULE:NAME"]), help="Our code, or your own.")
]
Distance = Annotated[int, number(help="The fewest swaps between two codewords.")]
Margin = Annotated[int, number(help="The least gap between neighbouring counts.")]


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the fields of a command's first parameter, a dataclass, into flags of the command."""
    first, *own = inspect.signature(command).parameters.values()
    group = first.annotation
    shared = inspect.signature(group).parameters.values()

    @wraps(command)
    def wrapper(**values: Any) -> None:
        command(group(**{field.name: values.pop(field.name) for field in fields(group)}), **values)

    parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in (*own, *shared)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {one.name: one.annotation for one in parameters}
    return wrapper
