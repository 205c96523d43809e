"""Phrases that several kinds of job use for their results."""

import math

from jobs.job import Result, RunResult
from rmcore.counting.factorials import log2_factorial
from rmcore.orders.grams import Size
from rmcore.orders.models import model_of, tie_in

SOURCE, NAME = "read from", "given name"  # keys that `report` adds to a result


def size_of(result: Result) -> Size:
    """The size or the model of a result, or of a row that was made from one."""
    return model_of(result["q"], result["l"], result.get("forbid") or (), result.get("fold", False))


def tie_line(size: Size) -> str | None:
    if size.is_plain and size.q == 2 and size.l > 1:
        return "The count is exactly 0: with two letters, the grams 0..01 and 10..0 always tie."
    tie = None if size.is_plain else tie_in(size)
    return tie and f"The count is exactly 0: {tie}."


def findings(result: Result) -> Result:
    """What the job found, without the keys that the runner adds."""
    added = *RunResult.__annotations__, SOURCE, NAME
    return {key: value for key, value in result.items() if key not in added}


def tally(result: Result) -> str:
    where = f" at {size_of(result)}" if "fold" in result else ""
    return f"{result['tested']:,} orders tested{where}, {result['feasible']:,} feasible"


def fraction(result: Result, part: str = "", digits: str = ".6g") -> str:
    """The feasible fraction or, with `part` "low" or "high", an end of its interval.

    One that is too small for a float is worked out from the count's logarithm.
    """
    value = result[f"ci_{part}" if part else "fraction"]
    bits = result.get(f"log2_count_{part}" if part else "log2_count")
    if value or bits is None:
        return f"{value or 0:{digits}}"
    decades = (bits - log2_factorial(len(size_of(result).ranked))) * math.log10(2)
    shift = math.floor(decades) + 100
    mantissa, exponent = f"{10 ** (decades - shift):{digits}}".split("e")
    return f"{mantissa}e{int(exponent) + shift}"


def fraction_line(result: Result, digits: str = ".6g") -> str:
    value, low, high = (fraction(result, part, digits) for part in ("", "low", "high"))
    return f"Feasible fraction {value} (95% interval {low} to {high})"


def bits_line(result: Result, places: int) -> str:
    value, low, high = (result[f"log2_count{end}"] for end in ("", "_low", "_high"))
    interval = "" if low is None else f" ({low:.{places}f} to {high:.{places}f})"
    return f"log2 of the count: {value:.{places}f}{interval}"


def stop_line(result: Result) -> str:
    """Why a job that aimed at a relative error stopped, with a line break before it."""
    target = result["goal"]["relative_error"]
    budget = result["stopped_by"]
    if target is None or "replicas" in result["goal"]:
        return ""
    if budget == "relative_error":
        return f"\nReached the relative error: {result[budget]:.3g}, against {target:g}."
    return (
        f"\nStopped at the budget, short of a relative error of {target:g}. "
        f"Raise --{budget.replace('_', '-')} from {result['goal'][budget]:,} to go on."
    )
