"""Digests of what an object holds, which are the same in any process and from any folder."""

import dataclasses
import hashlib
import inspect
import logging
import marshal
import os
import pickle
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from rmcore.codes.code import Code
from rmcore.codes.users.ownership import file_of, is_users

_NUMBERS = {int, float, complex, bool, bytes, type(None)}
_PYTHON_S = "_abc_impl", "_is_protocol"  # in a class


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode(errors="backslashreplace")).hexdigest()


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("rmcore.")


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _members(holder: Any) -> dict[str, Any]:
    """Of a class or a module, less those that Python gives it."""
    named = vars(holder).items()
    return {
        name: member
        for name, member in named
        if name not in _PYTHON_S and (not name.startswith("__") or inspect.isfunction(member))
    }


class Digests:
    """With `live`, the user's functions count too: their bytecode, and the globals that they name.

    That is for a code in memory, which may no longer be what its file says.
    """

    def __init__(self, folders: Iterable[str], live: bool) -> None:
        self._folders = sorted((os.path.join(folder, "") for folder in folders), key=len)[::-1]
        self._live = live
        self._known: dict[int, tuple[Any, str]] = {}  # each thing is kept, so that its id stays
        self.modules: set[ModuleType] = set()  # the user's, whose definitions were met
        self.names: set[str] = set()  # that their functions use
        self.caches: list[Any] = []  # the functions among those that have a `functools.cache`

    def by_attribute(self, code: Code) -> dict[str, str]:
        self._known[id(code)] = code, "the code"
        found = {"class": self.of(type(code))}
        return found | {name: self.of(value) for name, value in self._state(code).items()}

    def of(self, thing: Any) -> str:
        if type(thing) in _NUMBERS:
            return marshal.dumps(thing, 2).hex()
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "itself"
            self._known[id(thing)] = thing, _digest([type(thing).__name__, *self._parts(thing)])
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> Iterator[str]:
        if isinstance(thing, str | os.PathLike):
            yield self._relative(os.fsdecode(thing))
        elif type(thing) in (list, tuple) and set(map(type, thing)) <= _NUMBERS:
            yield marshal.dumps(thing, 2).hex()
        elif type(thing) in (list, tuple):
            yield from map(self.of, thing)
        elif type(thing) in (set, frozenset):
            yield from self._unordered(thing)
        elif isinstance(thing, dict):  # it may have been filled from a set
            yield from self._unordered(thing.items())
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            yield f"{thing.dtype} {thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
        elif isinstance(thing, ModuleType | type | FunctionType | CodeType):
            yield from self._definition(thing)
        elif (inner := _wrapped_by(thing)) is not None:
            if hasattr(thing, "cache_clear"):
                self.caches.append(thing)
            yield self.of(inner)
        elif not isinstance(thing, logging.Logger):
            yield from self._instance(thing)

    def _unordered(self, things: Set[Any]) -> list[str]:
        return sorted(map(self.of, things))

    def _relative(self, text: str) -> str:
        """A path that lies in one of the code's folders loses that folder."""
        inside = (one for one in self._folders if f"{text}{os.sep}".startswith(one) and one[1:])
        return text[len(next(inside, "")) :]

    def _is_users(self, thing: Any) -> bool:
        name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        module = sys.modules.get(name)
        if module and name != "__main__" and is_users(file_of(module)):
            self.modules.add(module)
            return True
        return name == "__main__" or module is None

    def _definition(self, thing: Any) -> Iterator[str]:
        if isinstance(thing, CodeType):
            yield from (thing.co_code.hex(), *thing.co_names, self.of(thing.co_consts))
            return
        yield getattr(thing, "__qualname__", thing.__name__)
        if not self._is_users(thing):
            return
        if isinstance(thing, type):
            yield from map(self.of, (thing.__bases__, _members(thing)))
        elif isinstance(thing, FunctionType):
            yield from self._function(thing)
        elif self._live:
            yield self.of(_members(thing))

    def _function(self, function: FunctionType) -> Iterator[str]:
        yield from map(self.of, (function.__defaults__, function.__kwdefaults__))
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is empty
                yield self.of(cell.cell_contents)
        if self._live:
            self.names |= (names := _names_in(function.__code__))
            named = names & function.__globals__.keys()
            yield self.of(function.__code__)
            yield from (self.of(function.__globals__[name]) for name in sorted(named))

    def _state(self, thing: Any) -> Mapping[str, Any]:
        """What pickling would keep. A `cached_property` must not depend on whether it was used."""
        lazy = {
            name: _is_ours(kind)
            for kind in reversed(type(thing).__mro__)
            for name, member in vars(kind).items()
            if isinstance(member, cached_property)
        }
        for name in (name for name, is_ours in lazy.items() if self._live and not is_ours):
            with suppress(Exception):  # it will fail again if the code needs it
                getattr(thing, name)
        state = thing.__getstate__() or {}
        if not isinstance(state, dict):
            return {"state": state}
        return {name: state[name] for name in sorted(state) if not lazy.get(name)}

    def _instance(self, thing: Any) -> Iterator[str]:
        kind = type(thing)
        yield self.of(kind)
        if _is_ours(kind) and not (isinstance(thing, Code) or dataclasses.is_dataclass(thing)):
            return  # a part of one of our codes, which its arguments fix
        is_plain = not any("__new__" in vars(base) for base in kind.__mro__[:-1])
        with suppress(TypeError, pickle.PicklingError):  # a lock or an open file has none to tell
            if is_plain and (_is_ours(kind) or self._is_users(kind)):
                yield self.of(self._state(thing))
                return
            for part in thing.__reduce_ex__(4):
                yield self.of(list(part) if isinstance(part, Iterator) else part)


def _wrapped_by(thing: Any) -> Any:
    """The function inside a decorator's object, numba's included; or None."""
    if isinstance(thing, property):
        return thing.fget
    if isinstance(thing, cached_property):
        return thing.func
    if isinstance(thing, staticmethod | classmethod):
        return thing.__func__
    return getattr(thing, "__dict__", {}).get("__wrapped__")
