"""Importing a thing when it is first used, so that a command loads only what it needs."""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, TypeVar, cast

T = TypeVar("T")


class Catalogue(Mapping[str, type[T]]):
    """Classes by name, each given as "module:Class". Listing the names imports nothing."""

    def __init__(self, **places: str) -> None:
        self._places = places

    def __getitem__(self, name: str) -> type[T]:
        return cast(type[T], resolve_name(self._places[name]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


def on_first_use(package: str, *modules: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, which finds a name of its `__all__` in these of its modules."""

    def find(name: str) -> Any:
        if name in sys.modules[package].__all__:
            for module in modules:
                found = vars(import_module(f"{package}.{module}"))
                if name in found:
                    setattr(sys.modules[package], name, found[name])
                    return found[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


def deferred(place: str) -> Callable[..., Any]:
    """The function at "module:name", which is imported when it is first called."""
    find = cache(partial(resolve_name, place))

    def call(*arguments: Any, **options: Any) -> Any:
        return find()(*arguments, **options)

    return call
