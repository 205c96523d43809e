"""The table that `bounds` prints: the best that is known about one size, with its sources."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

from rmcore.counting.factorials import log2_factorial
from rmcore.counting.longest import log2_longest_bound, rounded_up
from rmcore.orders.balance import Dimensions, balance_of, dimensions, plain_dimensions
from rmcore.orders.grams import Size
from rmcore.orders.models import label, model_keys, stream_name

KNOWN = Path(__file__).parents[1] / "data" / "known.json"  # `make results` writes it
_KNOWN_KEYS = (
    *("count", "log2_count", "log2_count_low", "log2_count_high"),
    *("shortest", "median", "longest"),
    *("drawn", "drawn_median", "drawn_median_low", "drawn_median_high", "drawn_longest_bound"),
    *("longest_low", "longest_order"),
)


@cache
def _known() -> dict[str, dict[str, Any]]:
    return dict(json.loads(KNOWN.read_text())["sizes"])


def known_key(size: Size) -> str:
    return f"{size.q},{size.l}" if size.is_plain else stream_name(size)


def with_best(bounds: dict[str, Any], model: Size | None = None) -> dict[str, Any]:
    """Add the best bounds and the results of our runs. The unknown is None."""
    q, l = bounds["q"], bounds["l"]
    known = dict.fromkeys(_KNOWN_KEYS) | _known().get(known_key(model) if model else f"{q},{l}", {})
    known["longest_order"] = known["longest_order"] and known["longest_order"].split("<")
    shape = dimensions(model) if model else plain_dimensions(q, l)
    lower = {
        "the paper's code": bounds["log2_lower"],
        "the systematic code": bounds["log2_systematic"],
    }
    if bounds["log2_systematic"] is not None:
        # Every order of the free edges extends, and the loops can go anywhere among all the edges.
        freely = log2_factorial(shape.edges - shape.rank) + math.log2(shape.placings)
        lower["the systematic code, with the loops placed freely"] = freely
    upper = {
        "the paper's bound": bounds["log2_upper"],
        "the Stirling bound": bounds["log2_stirling"],
    }
    if model:
        bounds |= model_keys(model)
        if tied := balance_of(model).tied:
            known |= {"count": "0", "tied": list(map(model.spell, tied))}
        elif not shape.is_balanced:
            lower["one order, with the loops placed freely"] = math.log2(shape.placings)
    best = _best("lower", max, lower, bounds) | _best("upper", min, upper, bounds)
    return (
        bounds
        | best
        | {
            "rate": known["log2_count"] and known["log2_count"] / bounds["log2_orders"],
            **known,
            "log2_longest_high": None if "tied" in known else _longest_high(known, q, shape, model),
            "ranked": shape.ranked,
        }
    )


def _longest_high(known: dict[str, Any], q: int, shape: Dimensions, model: Size | None) -> float:
    if known["longest"]:
        return math.log2(known["longest"])
    return log2_longest_bound(q, shape, bool(model and model.fold))


def _best(
    side: str, pick: Any, candidates: dict[str, Any], bounds: dict[str, Any]
) -> dict[str, Any]:
    holding = (name for name, bits in candidates.items() if bits is not None)
    source = pick(holding, key=candidates.__getitem__, default=None)
    bits = candidates.get(source)
    return {
        f"log2_best_{side}": bits,
        f"best_{side}_source": source,
        f"best_rate_{side}": bits and bits / bounds["log2_orders"],
    }


def _power(exponent: float) -> str:
    return f"2^{exponent:,.2f}" if abs(exponent) < 1e12 else f"2^({exponent:.9e})"


def _number(exponent: float) -> str:
    """In full, while a float's logarithm still fixes every digit."""
    return f"{round(2**exponent):,}" if exponent < 40 else _power(exponent)


def _bits(bits: float) -> str:
    return f"{bits:,.2f}" if bits < 1e12 else f"{bits:.9e}"


def _count_rows(found: dict[str, Any]) -> dict[str, str]:
    rates = f"from {found['best_rate_lower']:.4f} to {found['best_rate_upper']:.4f} by the bounds"
    if found["count"]:
        count = f"{int(found['count']):,} = {_power(found['log2_count'])}, exactly"
        return {"Count": count, "Rate": f"{found['rate']:.4f}, from the count"}
    if found["log2_count"]:
        low, high = found["log2_count_low"], found["log2_count_high"]
        count = f"about {_power(found['log2_count'])} (95% interval 2^{low:.3f} to 2^{high:.3f})"
        return {"Count": f"{count}, by gluings", "Rate": f"about {found['rate']:.4f}; {rates}"}
    return {"Count": "not computed", "Rate": rates}


def _length_rows(found: dict[str, Any]) -> dict[str, str]:
    least = -(-math.comb(found["ranked"], 2) // (2 if found.get("fold") else 1))
    fewest = f"{least:,}" if least < 2**40 else f"2^{math.floor(math.log2(least))}"
    if found["longest"]:
        lengths = "from {shortest:,} to {longest:,} letters, median {median:,}, by the census"
        rows = {"Lengths": lengths.format(**found)}
    elif found["drawn"]:
        lengths = (
            "median {drawn_median:,} letters (95% interval {drawn_median_low:,} to "
            "{drawn_median_high:,}) in {drawn:,} draws"
        )
        rows = {"Lengths": lengths.format(**found)}
    else:
        rows = {"Lengths": f"every order needs at least {fewest} letters"}
    if found["longest"]:
        rows["len(F)"] = f"{found['longest']:,}, by the census"
    else:
        low = f"{found['longest_low']:,}, by a search," if found["longest_low"] else fewest
        high = _power(rounded_up(found["log2_longest_high"]))
        rows["len(F)"] = f"from {low} to {high}; both ends are proved"
    if found["log2_length"] is None:
        return rows
    printed = _number(found["log2_length_printed"])
    why = "letting a count be 0" if found["l"] == 2 else "from a looser corollary"
    rows["Paper's strings"] = (
        f"at most {_number(found['log2_length'])} letters; the paper has {printed}, {why}"
    )
    return rows


def as_text(found: dict[str, Any]) -> str:
    rows = {
        "Size": label(found["q"], found["l"], found.get("forbid", ()), found.get("fold", False)),
        "All orders": _power(found["log2_orders"]),
    }
    if found.get("dropped"):
        rows["Dropped"] = f"{', '.join(found['dropped'])}, which no circular string can hold"
    if "tied" in found:
        rows["Count"] = f"0, exactly: the grams {' and '.join(found['tied'])} are always tied"
    else:
        rows |= _feasible_rows(found)
    return "\n".join(f"{name + ':':<17}{value}" for name, value in rows.items())


def _feasible_rows(found: dict[str, Any]) -> dict[str, str]:
    rows = {
        "Lower bound": f"{_power(found['log2_best_lower'])}, {found['best_lower_source']}",
        "Upper bound": f"{_power(found['log2_best_upper'])}, {found['best_upper_source']}",
        **_count_rows(found),
    }
    if found["log2_lower"] is not None:
        counts = f"from {_power(found['log2_lower'])} to {_power(found['log2_upper'])}"
        rates = f"rate {found['rate_lower']:.4f} to {found['rate_upper']:.4f}"
        rows["Paper's bounds"] = f"{counts}; {rates}"
    codes = "; ".join(f"{name} {_bits(bits)}" for name, bits in found["code_bits"].items())
    return rows | _length_rows(found) | ({"Codes' bits": codes} if codes else {})
