"""Write the reference pages from the source: `make docs`."""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import typer.main

import rankmod
from cli.app import app
from jobs.driver.launch import Launch

FOLDER = Path(__file__).parent / "reference"
NOTICE = "`make docs` writes this page from the source."


def _commands(group: Any, path: str) -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def _flag_table(options: list[Any]) -> list[str]:
    lines = ["| flag | default | meaning |", "|---|---|---|"]
    for option in options:
        shown = not option.is_flag and option.default is not None
        default = "required" if option.required else f"`{option.default}`" if shown else ""
        value = f" {option.metavar}" if option.metavar else ""
        cells = f"`{', '.join(option.opts)}{value}`", default, option.help or ""
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return lines


def commands_page() -> str:
    launching = {
        one.name for one in dataclasses.fields(Launch) if "python_only" not in one.metadata
    }
    shared, job_flags = launching | {"as_json", "out", "shard_size"}, []
    lines = ["# Command reference", "", f"{NOTICE} [Usage](usage.md) explains them."]
    for path, command in _commands(typer.main.get_command(app), "rankmod"):
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        options = [one for one in command.params if one not in arguments]
        usage = " ".join([path, *(one.metavar for one in arguments)])
        lines += ["", f"## `{usage}`", "", command.help]
        lines += [f"`{one.metavar}`: {one.help}" for one in arguments if one.help]
        if shared <= {one.name for one in options}:
            job_flags = [one for one in options if one.name in shared]
            options = [one for one in options if one.name not in shared]
            lines.append("It also takes the [flags of every job](#flags-of-every-job).")
        lines += ["", *_flag_table(options)]
    return "\n".join([*lines, "", "## Flags of every job", "", *_flag_table(job_flags), ""])


def _markdown(docstring: str) -> str:
    """Sections such as "Args:" become lists, and an example becomes a block of code."""
    parts = []
    for paragraph in docstring.split("\n\n"):
        head, _, rest = paragraph.partition(":\n")
        body = textwrap.dedent(rest)
        if head == "Example":
            parts.append(f"```pycon\n{body}\n```")
        elif head in ("Args", "Attributes", "Raises"):
            parts += [f"{head}:", re.sub(r"(?m)^(\w+):", r"- `\1`:", body)]
        else:
            parts.append(f"Returns: {body}" if head == "Returns" else paragraph)
    return "\n\n".join(parts)


def _signature(thing: Any) -> str:
    """Names and defaults. The docstring says what each argument is."""
    parameters = inspect.signature(thing).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return str(inspect.Signature(bare))


def members(cls: type) -> dict[str, Any]:
    """A class's own public methods and properties. Those of a job are for the runner, and those
    that a subclass only fills in are described in its base."""
    if hasattr(cls, "kind") and hasattr(cls, "compute"):
        return {}
    return {
        name: member
        for name, member in vars(cls).items()
        if name[0] != "_"
        and (member.__doc__ or not hasattr(cls.__base__, name))
        and (inspect.isfunction(member) or isinstance(member, property | cached_property))
    }


def python_page() -> str:
    lines = ["# Python reference", "", f"{NOTICE} [Python](../guides/python.md) is the way in."]
    for name in rankmod.__all__:
        if not callable(thing := getattr(rankmod, name)):
            continue
        called = inspect.isfunction(thing) or "Raises:" in thing.__doc__
        lines += ["", f"## `{name}`", ""]
        lines += [f"`rankmod.{name}{_signature(thing)}`", ""] if called else []
        lines.append(_markdown(inspect.getdoc(thing)))
        for part, member in members(thing).items() if inspect.isclass(thing) else ():
            arguments = _signature(member) if inspect.isfunction(member) else ""
            lines += ["", f"### `{name}.{part}{arguments}`", "", _markdown(inspect.getdoc(member))]
    return "\n".join([*lines, ""])


PAGES = {FOLDER / "commands.md": commands_page, FOLDER / "python.md": python_page}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for page, write in PAGES.items():
        page.write_text(write())
