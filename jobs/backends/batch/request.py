"""What a cluster file asks for, once it has been checked."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Request:
    values: dict[str, Any]
    walltime: float  # seconds; infinite if there is no limit
    memory: int  # bytes, for a whole job

    def get(self, key: str, default: Any = None) -> Any:
        return self.values.get(key, default)

    def given(self, **flags: str) -> Iterator[str]:
        """The flag of each key that has a value, with the value in place of {}."""
        return (flag.format(quoted(self.get(key))) for key, flag in flags.items() if self.get(key))

    @property
    def directives(self) -> str:
        return own_directives(self.values)

    @property
    def shared_folder(self) -> Path:
        return Path(self.get("shared_temp_directory") or Path.home() / ".rankmod")


def quoted(value: str) -> str:
    """One word of a directive. All four systems take double quotes, and the value has none."""
    return value if re.fullmatch(r"[\w@%+=:,./*-]+", value, re.ASCII) else f'"{value}"'


def own_directives(values: dict[str, Any]) -> str:
    """The user's own, each after a space."""
    return "".join(f" {line}" for line in values.get("job_extra_directives", []))


def clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def mebibytes(size: float) -> int:
    """All four systems mean powers of 1024 by their units."""
    return math.ceil(size / 2**20)
