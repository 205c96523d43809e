"""The table that `bounds` prints: the best that is known about one size, with its sources."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

from rmcore.gluings import MOST_GRAMS
from rmcore.gluings.numbering import gluing_messages
from rmcore.orders.grams import Size

KNOWN = Path(__file__).parents[1] / "data" / "known.json"  # `make results` writes it
_KNOWN_KEYS = (
    *("count", "log2_count", "log2_count_low", "log2_count_high"),
    *("shortest", "median", "longest"),
    *("drawn", "drawn_median", "drawn_median_low", "drawn_median_high", "drawn_longest_bound"),
)


@cache
def _known() -> dict[str, dict[str, Any]]:
    return dict(json.loads(KNOWN.read_text())["sizes"])


def with_best(bounds: dict[str, Any]) -> dict[str, Any]:
    """Add the best bounds, the results of our runs and the codes' bits. The unknown is None."""
    q, l = bounds["q"], bounds["l"]
    known = dict.fromkeys(_KNOWN_KEYS) | _known().get(f"{q},{l}", {})
    lower = {
        "the paper's code": bounds["log2_lower"],
        "the systematic code": bounds["log2_systematic"],
    }
    upper = {
        "the paper's bound": bounds["log2_upper"],
        "the Stirling bound": bounds["log2_stirling"],
    }
    lowest, highest = max(lower, key=lower.__getitem__), min(upper, key=upper.__getitem__)
    code_bits = {"paper": bounds["log2_lower"], "systematic": bounds["log2_systematic"]}
    if q**l <= MOST_GRAMS:
        code_bits["gluing"] = math.log2(gluing_messages(Size(q, l)))
    if known["longest"]:
        code_bits["full"] = known["log2_count"]
    return bounds | {
        "log2_best_lower": lower[lowest],
        "best_lower_source": lowest,
        "log2_best_upper": upper[highest],
        "best_upper_source": highest,
        "best_rate_lower": lower[lowest] / bounds["log2_orders"],
        "best_rate_upper": upper[highest] / bounds["log2_orders"],
        "rate": known["log2_count"] and known["log2_count"] / bounds["log2_orders"],
        **known,
        "code_bits": code_bits,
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
    least = math.comb(found["q"] ** found["l"], 2)
    if found["longest"]:
        lengths = "from {shortest:,} to {longest:,} letters, median {median:,}, by the census"
        rows = {"Lengths": lengths.format(**found)}
    elif found["drawn"]:
        lengths = (
            "median {drawn_median:,} letters (95% interval {drawn_median_low:,} to "
            "{drawn_median_high:,}) in {drawn:,} draws; one needs at least {drawn_longest_bound:,}"
        )
        rows = {"Lengths": lengths.format(**found)}
    else:
        rows = {"Lengths": f"every order needs at least {_number(math.log2(least))} letters"}
    rows["Paper's strings"] = (
        f"at most {_number(found['log2_length'])} letters "
        f"({_number(found['log2_length_printed'])} as the paper prints it)"
    )
    return rows


def as_text(found: dict[str, Any]) -> str:
    papers = f"from {_power(found['log2_lower'])} to {_power(found['log2_upper'])}"
    rows = {
        "Size": f"({found['q']},{found['l']})",
        "All orders": _power(found["log2_orders"]),
        "Lower bound": f"{_power(found['log2_best_lower'])}, {found['best_lower_source']}",
        "Upper bound": f"{_power(found['log2_best_upper'])}, {found['best_upper_source']}",
        **_count_rows(found),
        "Paper's bounds": f"{papers}; rate {found['rate_lower']:.4f} to {found['rate_upper']:.4f}",
        **_length_rows(found),
        "Codes' bits": "; ".join(
            f"{name} {_bits(bits)}" for name, bits in found["code_bits"].items()
        ),
    }
    return "\n".join(f"{name + ':':<17}{value}" for name, value in rows.items())
