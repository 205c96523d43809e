"""The top of the command tree: its help, and what a command that takes no model says."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from typer.core import TyperGroup

from jobs.kinds import KINDS
from rmcore import InputError

_MODEL_FLAG = re.compile("--(fold|forbid)(=.*)?", re.DOTALL)
_INSTEAD = {
    "build": "rankmod count and rankmod lengths do",
    "encode": "whole files keep their formats. rankmod code encode takes one",
    "decode": "whole files keep their formats. rankmod code decode and rankmod profile take one",
}
_FROM_THE_RUN = "a run keeps the one that its job, such as rankmod count, was given"


_SECTIONS = {
    "One order, size or message": ("check", "bounds", "code"),
    "Files and reads": ("encode", "decode", "profile", "fit"),
    "Jobs, which keep their work in a run": tuple(KINDS),
    "Runs": ("status", "resume", "cancel", "verify", "report"),
}


class Whole(TyperGroup):
    """It lists each command with its whole first sentence."""

    def sections(self) -> Mapping[str, Iterable[str]]:
        return {"Commands": self.commands}

    def format_commands(self, context: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in self.sections().items():
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (name.ljust(width), self.commands[name].get_short_help_str(1000))
                        for name in names
                    ]
                )


class Commands(Whole):
    def sections(self) -> Mapping[str, Iterable[str]]:
        return _SECTIONS

    def resolve_command(self, context: Any, words: list[str]) -> Any:
        found = super().resolve_command(context, words)
        name, command, rest = found
        flags = rest[: rest.index("--")] if "--" in rest else rest
        if not command or isinstance(command, TyperGroup):
            return found
        takes_one = any(option.name == "fold" for option in command.params)
        if not takes_one and any(map(_MODEL_FLAG.fullmatch, flags)):
            instead = _INSTEAD.get(str(name), _FROM_THE_RUN)
            raise InputError(f"{name} takes no model (--fold or --forbid); {instead}")
        return found
