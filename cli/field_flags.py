"""A dataclass as flags: each field is a flag, and its entry under "Args:" is the flag's help."""

import inspect
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import MISSING, Field, fields
from typing import Annotated, Any, get_args

import typer

from cli.options import real_number, real_numbers, whole_number
from rmcore.orders.models import Words

Command = Callable[..., None]
_SIZE_FLAGS = {"q": ["-q", "--alphabet-size"], "l": ["-l", "--window"]}


def _dashed(name: str) -> str:
    return "--" + name.replace("_", "-")


def _helps(group: type) -> dict[str, str]:
    """The entries under "Args:", with each field that they mention spelt as its flag."""
    section = (inspect.getdoc(group) or "").partition("Args:\n")[2].partition("\n\n")[0]
    section = re.sub(r"`(\w+)`", lambda found: _dashed(found[1]), section)
    entries = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in entries}


def _flag(field: Field[Any], help: str) -> inspect.Parameter:
    names = _SIZE_FLAGS.get(field.name, [_dashed(field.name)])
    if "alias" in field.metadata:
        names = [*names, field.metadata["alias"]]
    hint: Any = field.type
    settings: dict[str, Any] = {"help": help, "metavar": field.metadata.get("metavar")}
    if Sequence[float] in get_args(hint):
        hint = float
        settings |= {"parser": real_numbers, "metavar": "X[,X...]"}
    elif int in (hint, *get_args(hint)):
        hint = int | None
        settings |= {"parser": whole_number, "metavar": settings["metavar"] or "N"}
    elif float in (hint, *get_args(hint)):
        settings |= {"parser": real_number, "metavar": settings["metavar"] or "X"}
    elif hint == Words:  # the flag may be given more than once
        hint = list[str] | None
        settings |= {"metavar": "WORDS", "show_default": False}
    elif str in (hint, *get_args(hint)) and os.PathLike[str] not in get_args(hint):
        hint = str | None
        settings["metavar"] = settings["metavar"] or "NAME"
    elif os.PathLike[str] in get_args(hint):
        hint = str | None
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if field.default is MISSING else field.default,
        annotation=Annotated[hint, typer.Option(*names, **settings)],
    )


def _flags(group: type) -> list[inspect.Parameter]:
    helps = _helps(group)
    shown = [field for field in fields(group) if "python_only" not in field.metadata]
    own_first = sorted(shown, key=lambda field: "in_model" in field.metadata)
    return [_flag(field, helps.get(field.name, "")) for field in own_first]


def with_fields(first: type | None, last: type) -> Callable[[Command], Command]:
    """Give a command the flags of two dataclasses, around its own. They arrive in its `**`."""

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        parameters = [*(_flags(first) if first else ()), *own, *_flags(last)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return command

    return decorate
