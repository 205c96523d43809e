"""The top of the command tree, where a command that takes no model says so."""

import re
from typing import Any

from typer.core import TyperGroup

from rmcore import InputError

_MODEL_FLAG = re.compile("--(fold|forbid)(=.*)?", re.DOTALL)
_INSTEAD = {
    "build": "rankmod count and rankmod lengths do",
    "encode": "whole files keep their formats. rankmod code encode takes one",
    "decode": "whole files keep their formats. rankmod code decode and rankmod profile take one",
}
_FROM_THE_RUN = "a run keeps the one that its job, such as rankmod count, was given"


class Commands(TyperGroup):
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
