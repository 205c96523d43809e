"""The source files that compiled code can depend on: its own, and all that those import.

Compiled code bakes in its callees and their constants, and can name only what its file imports.
Imports are found by a pattern, since parsing the files would slow every command.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

PACKAGE = Path(__file__).parents[2]
_FROM = re.compile(rb"(?m)^ *from (rmcore[\w.]*) import (\([^)]*|.*)")
_PLAIN = re.compile(rb"(?m)^ *import (rmcore[\w.]*)")


def read_package() -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in PACKAGE.rglob("[!.]*.py")}


def _file_of(module: bytes, sources: Mapping[Path, bytes]) -> Path | None:
    place = PACKAGE.parent / module.decode().replace(".", "/")
    files = place.with_suffix(".py"), place / "__init__.py"
    return next((file for file in files if file in sources), None)


def _imported(source: bytes, sources: Mapping[Path, bytes]) -> Iterator[Path | None]:
    for module in _PLAIN.findall(source):
        yield _file_of(module, sources)
    for module, names in _FROM.findall(source):
        file = _file_of(module, sources)
        yield file
        if file and file.name == "__init__.py":  # so a name may be a module
            for name in re.findall(rb"\w+", names):
                yield _file_of(module + b"." + name, sources)


def reach_of(file: Path, sources: Mapping[Path, bytes]) -> list[Path]:
    """`sources` has the package's files, and this one."""
    reached = [file]
    for path in reached:
        for other in _imported(sources[path], sources):
            if other and other not in reached:
                reached.append(other)
    return reached
