"""Naming the file and the line of a mistake in a user's code."""

import inspect
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rmcore.codes.users.ownership import is_users
from rmcore.errors import InputError, RankmodError


class Mistake(InputError):
    """Its message starts with a place in the user's code."""


def place_of(thing: Any) -> str:
    """Where a class or a function is defined."""
    thing = inspect.unwrap(getattr(thing, "fget", thing))
    if code := getattr(thing, "__code__", None):
        return f"{code.co_filename}, line {code.co_firstlineno}"
    with suppress(OSError, TypeError):
        return f"{inspect.getsourcefile(thing)}, line {inspect.getsourcelines(thing)[1]}"
    methods = [one for one in vars(thing).values() if inspect.isfunction(one)]
    return place_of(methods[0]) if methods else str(thing.__qualname__)


def mistake_in(thing: Any, fault: str) -> Mistake:
    return Mistake(f"{place_of(thing)}: {fault}")


def _innermost_place(error: BaseException) -> str | None:
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}, line {error.lineno}"
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"{one.filename}, line {one.lineno}" for one in frames if is_users(one.filename)]
    return places[-1] if places else None


@contextmanager
def blaming(suspect: Any, doing: str, *, passes: type[Exception] = Mistake) -> Iterator[None]:
    """Turn an error into a `Mistake`, at the line of the user's that raised it or else at the
    suspect. An error of the kind that `passes` is left as it is.
    """
    try:
        yield
    except (Mistake, MemoryError, passes):
        raise
    except (Exception, SystemExit) as error:
        place = _innermost_place(error) or (
            suspect if isinstance(suspect, str) else place_of(suspect)
        )
        named = error if isinstance(error, RankmodError) else f"{type(error).__name__}: {error}"
        raise Mistake(f"{place}: {doing}: {named}") from None
