"""Bounds on the count, as base-2 logarithms so that nothing overflows."""

import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from math import comb, log2
from typing import Any

from rmcore.counting import citation
from rmcore.counting.factorials import log2_factorial
from rmcore.errors import InputError, flag, whole
from rmcore.gluings.stirling import log2_stirling
from rmcore.lazy import deferred
from rmcore.orders.balance import balance_of, dimensions, plain_dimensions
from rmcore.orders.forbidding import listed_words
from rmcore.orders.grams import Size
from rmcore.orders.models import Words, model_of
from rmcore.shown import Shown

MAX_Q, MAX_L = 100, 100
_PAPERS = (
    *("log2_lower", "log2_upper", "log2_upper_fraction", "rate_lower", "rate_upper"),
    *("table_rate", "log2_length", "log2_length_printed"),
)

# The codes are built on counting, so their table is looked up only when `bounds` lists them.
_bits_of_each_code = deferred("rmcore.codes.catalogue:bits_of_each")


def count_summary(
    size: Size, middle: float | None, low: float | None, high: float | None
) -> dict[str, float | None]:
    """An estimate and its interval, from the base-2 logarithms of the feasible fraction.

    A fraction that a float cannot hold is null, and its logarithm remains.
    """
    found: dict[str, float | None] = {}
    parts = (middle, "fraction", ""), (low, "ci_low", "_low"), (high, "ci_high", "_high")
    for bits, name, end in parts:
        found[name] = None if bits is None or bits < sys.float_info.min_exp else 2**bits
        found[f"log2_count{end}"] = (
            None if bits is None else bits + log2_factorial(len(size.ranked))
        )
        found[f"rate{end}"] = None if bits is None else 1 + bits / log2_factorial(len(size.ranked))
    return found | {"log2_fraction": middle}


@dataclass(frozen=True)
class Bounds(Shown):
    """Bounds on the number of feasible orders, as base-2 logarithms, and on the rate.

    Printing it gives one table of the best that is known about the size. In a model, a bound that
    does not hold is None, as all of the paper's are.

    Attributes:
        q: The number of letters.
        l: The letters in a gram.
        log2_orders: All orders, feasible or not.
        log2_lower: The paper's lower bound, which is the number of its code's messages.
        log2_upper: The paper's upper bound.
        log2_upper_fraction: That bound as a share of all orders.
        rate_lower: `log2_lower` over `log2_orders`.
        rate_upper: `log2_upper` over `log2_orders`.
        table_rate: For l >= 3, the simpler lower bound on the rate that the paper tabulates.
        log2_length: A bound on the longest string that the paper's code needs.
        log2_length_printed: That bound as the paper prints it.
        log2_systematic: Another lower bound: the number of the systematic code's messages.
        log2_stirling: Another upper bound: the Stirling bound or, past 20,000 grams, one on it.
    """

    q: int
    l: int
    log2_orders: float
    log2_lower: float | None
    log2_upper: float | None
    log2_upper_fraction: float | None
    rate_lower: float | None
    rate_upper: float | None
    table_rate: float | None
    log2_length: float | None
    log2_length_printed: float | None
    log2_systematic: float | None = 0.0
    log2_stirling: float | None = 0.0

    def as_dict(self) -> dict[str, Any]:
        """What `rankmod bounds --json` prints: the attributes, and the best that is known."""
        known = self._with_best()
        has_codes = self.q > 2 and self.l > 1
        return known | {"code_bits": _bits_of_each_code(self._shape(), known) if has_codes else {}}

    def _with_best(self) -> dict[str, Any]:
        return citation.with_best(asdict(self))

    def _shape(self) -> Size | None:
        """Bounds go further than sizes do."""
        with suppress(InputError):
            return Size(self.q, self.l)
        return None

    def __str__(self) -> str:
        return citation.as_text(self.as_dict())


@dataclass(frozen=True, kw_only=True)
class _ModelBounds(Bounds):
    model: Size

    def _shape(self) -> Size:
        return self.model

    def _with_best(self) -> dict[str, Any]:
        own = {one.name: getattr(self, one.name) for one in fields(Bounds)}
        return citation.with_best(own, self.model)


def table_rate(q: int, l: int) -> float:
    return log2_factorial(q) * (q - 1) * float((q ** (l - 2) - 1) / q**l) / (l * log2(q))


def rate_table() -> dict[tuple[int, int], float]:
    """The paper's table of lower bounds on the rate.

    Returns:
        The bound at each (q, l), for both from 3 to 10.
    """
    return {(q, l): table_rate(q, l) for q in range(3, 11) for l in range(3, 11)}


def _in_model(size: Size) -> Bounds:
    shape = dimensions(size)
    orders = log2_factorial(shape.ranked)
    systematic = stirling = None
    if not balance_of(size).tied:
        stirling = min(orders, log2_stirling(shape)) if shape.edges else orders
        systematic = log2_factorial(shape.ranked - shape.rank) if shape.is_balanced else None
    papers = dict.fromkeys(_PAPERS)
    ours: dict[str, Any] = {"log2_systematic": systematic, "log2_stirling": stirling}
    return _ModelBounds(size.q, size.l, orders, model=size, **papers, **ours)


def bounds(q: int, l: int, *, forbid: Words = (), fold: bool = False) -> Bounds:
    """Work out the bounds on the count, the rate and the length.

    Args:
        q: The number of letters, from 3 to 100.
        l: The letters in a gram, from 2 to 100.
        forbid: Words that no string may hold, as in `Model`.
        fold: Count each gram together with its mirror, as in `Model`.

    Returns:
        The paper's bounds, and ours.

    Raises:
        InputError: The size is out of range.

    Example:
        >>> found = bounds(4, 3)
        >>> round(found.log2_lower), round(found.log2_stirling), round(found.log2_upper)
        (70, 273, 293)
    """
    if listed_words(forbid) or flag("fold", fold):
        return _in_model(model_of(q, l, forbid, fold))
    q = whole("the alphabet size q", q, 2, MAX_Q)
    l = whole("the window l", l, 1, MAX_L)
    if l == 1 or q == 2:
        known = "all q! orders are feasible at l = 1" if l == 1 else "no order is feasible at q = 2"
        raise InputError(f"the paper's bounds are for q >= 3 and l >= 2; {known}")

    from rmcore.repository import load_repository

    repository = load_repository()
    orders = log2_factorial(q**l)
    lower = log2(len(repository)) + (q - 1) * (q ** (l - 2) - 1) * log2_factorial(q)
    lower += sum(log2_factorial(j) + log2(comb(j * j - j + 1, j)) for j in range(4, q + 1))
    fraction = log2((q - 1) / (q + 1)) * (1 if l == 2 else (q ** (l - 1) - q ** (l - 3)) / 4)
    growth = q - 3 + log2_factorial(q) - log2(6) + log2_factorial(q + 1) - log2(24)  # c_q / c_3
    length = printed = growth + l * log2(q) + (l - 2) * (log2(3) + q * q * log2(q))
    if l > 2:  # the last corollary divides by 2q^2 where its recurrence gives q^(2q^2)
        printed += 2 * q * q * log2(q) - log2(2 * q * q)
    return Bounds(
        q,
        l,
        log2_orders=orders,
        log2_lower=lower,
        log2_upper=orders + fraction,
        log2_upper_fraction=fraction,
        rate_lower=lower / orders,
        rate_upper=1 + fraction / orders,
        table_rate=table_rate(q, l) if l > 2 else None,
        log2_length=length + log2(repository.profiles.max()),
        log2_length_printed=printed + log2(16),
        log2_systematic=log2_factorial(q**l - q ** (l - 1) + 1),
        log2_stirling=log2_stirling(plain_dimensions(q, l)),
    )
