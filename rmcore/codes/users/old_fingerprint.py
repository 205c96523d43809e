"""The fingerprint in runs from release 0.5. It misses much, and only lets those runs go on."""

import ast
import hashlib
import importlib.util
import inspect
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

from rmcore.codes.code import Code
from rmcore.codes.users.ownership import OUR_PACKAGES, file_of
from rmcore.codes.users.trial import trial_messages

DIGITS = 16
_PYTHON_S = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]


def _imports(module: str, source: bytes) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            parent = importlib.util.resolve_name(relative, sys.modules[module].__package__)
            yield from (parent, *(f"{parent}.{alias.name}" for alias in node.names))


def _sources_of(module: str) -> dict[str, bytes]:
    """By name, the text of a module and of the user's other modules that it has imported."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        file = file_of(sys.modules.get(name))
        is_library = any(map(Path(file).is_relative_to, OUR_PACKAGES + _PYTHON_S))
        if name not in sources and file and (name == module or not is_library):
            with suppress(OSError, SyntaxError, ValueError, ImportError):
                sources[name] = Path(file).read_bytes().replace(b"\r\n", b"\n")
                waiting += _imports(name, sources[name])
    return sources


def _is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return value is None or isinstance(value, int | float | str | bytes)


def _spelt(constant: Any) -> str:
    """Python refuses to print a long integer in decimal, and a set's sequence varies."""
    if isinstance(constant, tuple):
        return str([*map(_spelt, constant)])
    if isinstance(constant, frozenset):
        return str(sorted(map(_spelt, constant)))
    return hex(constant) if isinstance(constant, int) else repr(constant)


def _bytecode(code: CodeType, names: dict[str, Any], seen: set[int]) -> Iterator[str]:
    yield code.co_code.hex()
    for constant in code.co_consts:
        is_code = isinstance(constant, CodeType)
        yield from _bytecode(constant, names, seen) if is_code else [_spelt(constant)]
    for name in code.co_names:
        yield name
        yield from _definition(names.get(name), names.get("__name__"), seen)


def _definition(thing: Any, module: str | None, seen: set[int]) -> Iterator[str]:
    """A constant; or a function or class of this module, with all of those that it names."""
    if _is_constant(thing):
        yield _spelt(thing)
        return
    if isinstance(thing, property):
        yield from _definition(thing.fget, module, seen)
        return
    thing = inspect.unwrap(thing)
    if id(thing) in seen or getattr(thing, "__module__", None) != module:
        return
    seen.add(id(thing))
    if inspect.isfunction(thing):
        yield from _bytecode(thing.__code__, thing.__globals__, seen)
        yield from _definition(thing.__defaults__, module, seen)
        for value in inspect.getclosurevars(thing).nonlocals.values():
            yield from _definition(value, module, seen)
    elif inspect.isclass(thing):
        for name, member in vars(thing).items():
            if not name.startswith("__") or callable(member):
                is_named_by_us = name == "name" and member == thing.__name__
                yield from _definition(_old_name(thing) if is_named_by_us else member, module, seen)


def _old_name(kind: type) -> str:
    """A subclass of a code then had that code's name."""
    base = next((one for one in kind.__bases__ if issubclass(one, Code) and one is not Code), None)
    if base is None:
        return kind.__name__
    return _old_name(base) if base.name == base.__name__ else base.name


def _has_a_file(kind: type) -> bool:
    """Whether importing its module would give this class. One from a notebook has none."""
    module = sys.modules.get(kind.__module__)
    is_named = getattr(module, kind.__name__, None) is kind
    return is_named and kind.__module__ != "__main__" and bool(getattr(module, "__file__", None))


def _parts(code: Code, module: str | None) -> Iterator[str]:
    kinds = [kind for kind in type(code).__mro__ if issubclass(kind, Code)]
    kinds = [kind for kind in kinds if not kind.__module__.startswith("rmcore.")]
    sources = _sources_of(module) if module else {}
    for kind in kinds:
        if _has_a_file(kind):
            sources |= _sources_of(kind.__module__)
        else:
            yield from _definition(kind, kind.__module__, set())
    yield from (sources[name].hex() for name in sorted(sources))
    for name, value in sorted(vars(code).items()):
        if not name.startswith("_") and _is_constant(value):
            yield f"{name}={_spelt(value)}"
    yield from (str(code._order_of(message)) for message in trial_messages(code))


def old_fingerprint(code: Code, module: str | None = None) -> str:
    """Of its source, or its bytecode if it has no file; its constants; and a few of its orders.

    `module` is the one that made the code, if that is known.
    """
    return hashlib.sha256("\n".join(_parts(code, module)).encode()).hexdigest()[:DIGITS]
