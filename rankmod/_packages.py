"""Finding our own packages. Users may well have a `jobs.py` or a `cli.py` earlier on the path."""

import importlib
import os
import sys
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from types import ModuleType

_ROOT = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
_claimed: set[str] = set()


class _Finder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_ROOT]) if name in _claimed else None


def claim(*packages: str) -> None:
    """Make these names mean our packages. Only for a process that runs our work."""
    _claimed.update(packages)
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


@cache
def import_own(module: str) -> ModuleType:
    """Import one of our modules, or name the file that hides its package."""
    for package in ("rmcore", module.partition(".")[0]):
        found = find_spec(package)
        ours = PathFinder.find_spec(package, [_ROOT])
        if found and ours and os.path.realpath(found.origin or "") != ours.origin:
            raise ImportError(
                f"{found.origin or found} hides rankmod's own package {package!r}. "
                "Rename it, or use the rankmod command, which is not affected."
            )
    return importlib.import_module(module)
