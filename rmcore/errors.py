"""The errors that rankmod raises on purpose, and the checks that several entry points share."""

import operator
from collections.abc import Collection
from numbers import Real
from typing import Any


class RankmodError(Exception):
    """Work that could not be finished, and the base of every error here. The command exits 1."""


class InputError(RankmodError, ValueError):
    """A value or a file that cannot be used. The command line exits 2."""


def whole(name: str, value: Any, low: int | None, high: int | None = None) -> int:
    """Return `value` as an int, if it is a whole number in `low .. high`."""
    try:
        number = int(operator.index(value))
    except TypeError:
        # A float such as 1e6 will do, unless it is too large to have kept every digit.
        if not (isinstance(value, Real) and abs(float(value)) <= 2**53 and value % 1 == 0):
            raise InputError(f"{name} must be a whole number, not {value!r:.60}") from None
        number = int(float(value))
    if low is not None and (number < low or (high is not None and number > high)):
        wanted = f"at least {low}" if high is None else f"from {low} to {brief(high)}"
        raise InputError(f"{name} must be {wanted}, not {brief(number)}")
    return number


def real(name: str, value: Any, low: float, high: float, *, ends: bool = True) -> float:
    """Return `value` as a float, if it is from `low` to `high`, or without `ends` between them."""
    inside = isinstance(value, Real) and low <= value <= high  # type: ignore[operator]
    if not inside or (not ends and value in (low, high)):
        wanted = f"from {low:g} to {high:g}" if ends else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be {wanted}, not {value!r}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if value is None or (getattr(value, "ndim", 0) == 0 and value in (0, 1)):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {value!r:.60}")


def one_of(name: str, value: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_format(what: str, found: Any, known: int) -> None:
    """Refuse a stored format that this release does not know."""
    if not isinstance(found, int) or found < 1:
        raise InputError(f"{what} has no valid format version (found {found!r})")
    if found > known:
        raise InputError(
            f"{what} has format version {found}, and this rankmod reads up to version {known}. "
            "Upgrade rankmod to open it."
        )


def brief(number: int) -> str:
    """An integer for a message. Python refuses to print the longest ones in full."""
    if number.bit_length() <= 256:
        return str(number)
    return f"about {'-' if number < 0 else ''}2^{number.bit_length()}"


def missing_extra(feature: str, extra: str) -> InputError:
    return InputError(
        f"{feature} needs the '{extra}' extra. In rankmod's source folder, run: "
        f"pip install '.[{extra}]'"
    )
