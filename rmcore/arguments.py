"""The one check on the types of a public call's arguments. It is read off the annotations."""

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import wraps
from numbers import Real
from types import NoneType, UnionType
from typing import Any, ParamSpec, Protocol, TypeVar, Union, get_args, get_origin

from rmcore.errors import InputError, flag, whole
from rmcore.orders.grams import Size, as_size

P = ParamSpec("P")
R = TypeVar("R")
_WORDS: dict[Any, str] = {
    str: "text",
    os.PathLike: "a path",
    float: "a number",
    Callable: "a function",
    Iterable: "a list",
}


def _kinds(annotation: Any) -> tuple[type, ...]:
    """The classes that an annotation allows, or none if we cannot tell."""
    is_union = get_origin(annotation) in (Union, UnionType)
    kinds = tuple(
        get_origin(one) or one for one in (get_args(annotation) if is_union else [annotation])
    )
    return kinds if all(map(_is_plain, kinds)) else ()


def _is_plain(kind: Any) -> bool:
    """A protocol, as in `ArrayLike`, is slow to test. Its function checks such an argument."""
    is_class = isinstance(kind, type) and kind.__module__ != "typing"
    return is_class and kind is not inspect.Parameter.empty and Protocol not in kind.__bases__


def _is_raw(value: Any) -> bool:
    """Whether its memory is its data. That of an array of objects or of text is not."""
    with suppress(TypeError, ValueError):
        view = memoryview(value)
        return view.ndim > 0 and not set(view.format) & set("OwuP")
    return False


def _converted(name: str, kinds: tuple[type, ...], value: Any) -> Any:
    """Take what plainly stands for one of these kinds, and refuse the rest."""
    if Sequence in kinds:
        return value  # `Size` checks counts, in all the forms that it takes
    if Size in kinds:
        return as_size(value)
    if int in kinds:
        return whole(name, value, None)
    if float in kinds and isinstance(value, Real):
        return float(value)
    if bool in kinds:
        return flag(name, value)
    if bytes in kinds and _is_raw(value):
        return bytes(value)
    names = (_WORDS.get(kind, f"a {kind.__name__}") for kind in kinds if kind is not NoneType)
    wanted = " or ".join(names).replace("a bytes", "bytes")
    raise InputError(f"{name} must be {wanted}, not {type(value).__name__} ({value!r:.60})")


def typed(function: Callable[P, R]) -> Callable[P, R]:
    """A wrong type becomes an `InputError` that names the argument."""
    parameters = inspect.signature(function).parameters
    allowed = {name: _kinds(parameter.annotation) for name, parameter in parameters.items()}

    def checked(name: str, value: Any) -> Any:
        kinds = allowed.get(name)
        return value if not kinds or isinstance(value, kinds) else _converted(name, kinds, value)

    @wraps(function)
    def wrapper(*given: Any, **named: Any) -> R:
        values = [*map(checked, parameters, given), *given[len(parameters) :]]
        return function(*values, **{name: checked(name, value) for name, value in named.items()})

    return wrapper
