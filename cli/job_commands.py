"""The commands that start a job. A kind's fields are its flags, and its docstring is their help."""

import inspect
import re
from dataclasses import MISSING, Field, fields
from typing import Annotated, Any, get_args, get_type_hints

import typer

from cli.launch import Start
from cli.options import number, with_flags
from jobs.job import Job
from jobs.kinds import KINDS

app = typer.Typer()
_SIZE_FLAGS = {"q": ("-q", "--alphabet-size"), "l": ("-l", "--window")}


def _helps(kind: type[Job]) -> dict[str, str]:
    """The entries under "Args:", with each field that they mention spelt as its flag."""
    section = (inspect.getdoc(kind) or "").partition("Args:\n")[2].partition("\n\n")[0]
    section = re.sub(r"`(\w+)`", lambda found: "--" + found[1].replace("_", "-"), section)
    entries = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in entries}


def _flag(kind: type[Job], field: Field[Any], help: str) -> inspect.Parameter:
    hint = get_type_hints(kind)[field.name]
    names = _SIZE_FLAGS.get(field.name) or ["--" + field.name.replace("_", "-")]
    make = number if int in (hint, *get_args(hint)) else typer.Option
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if field.default is MISSING else field.default,
        annotation=Annotated[hint, make(*names, *kind.other_flags.get(field.name, ()), help=help)],
    )


def _add_command(name: str, kind: type[Job]) -> None:
    def command(flags: Start, **values: Any) -> None:
        flags.start(kind(**values))

    helps, shared = _helps(kind), inspect.signature(command).parameters["flags"]
    own = [_flag(kind, field, helps.get(field.name, "")) for field in fields(kind)]
    command.__signature__ = inspect.Signature([shared, *own])  # type: ignore[attr-defined]
    summary = (inspect.getdoc(kind) or "").partition("\n\n")[0]
    app.command(name, help=summary)(with_flags(command))


for _name, _kind in KINDS.items():
    _add_command(_name, _kind)
