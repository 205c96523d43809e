"""A job's result in words."""

from cli.output import duration
from jobs.job import Result


def describe_result(result: Result, run: str) -> str:
    return _WRITERS[result["kind"]](result, run)


def describe_forecast(forecast: Result) -> str:
    hours, early = forecast["core_hours"], bool(forecast["may_stop_early"])
    megabytes = forecast["disk_bytes"] / 1e6
    left, script = forecast["shards_left"], forecast.get("job_script")
    to_do = f", of which {left:,} are to do" * (left < forecast["shards_total"])
    return (
        f"{forecast['kind']}: {forecast['shards_total']:,} shards of {forecast['shard_size']:,}"
        f"{to_do}\n"
        f"About {hours:,.{0 if hours > 10 else 4}f} core-hours "
        f"({duration(3600 * hours)} on one core), and {megabytes:,.2f} MB on disk"
        + "\nThat is its whole budget; it stops sooner if it reaches the relative error." * early
        + (f"\n\n{script}" if script else "")
    )


def _tally(result: Result) -> str:
    return f"{result['tested']:,} orders tested, {result['feasible']:,} feasible"


def _build(result: Result, run: str) -> str:
    return f"{_tally(result)}\nRepository: {run.rstrip('/')}/repository.parquet"


def _fraction(result: Result, digits: int = 6) -> str:
    value, low, high = (f"{result[key]:.{digits}g}" for key in ("fraction", "ci_low", "ci_high"))
    return f"Feasible fraction {value} (95% interval {low} to {high})"


def _sample(result: Result, run: str) -> str:
    if result["feasible"]:
        return f"{_tally(result)}\n{_fraction(result)}{_stop(result)}"
    return (
        f"{result['tested']:,} orders tested, and none was feasible\n"
        f"Feasible fraction below {result['ci_high']:.3g} (upper bound of the 95% interval)"
        f"{_stop(result)}\n`rankmod estimate` reaches smaller fractions."
    )


def _stop(result: Result) -> str:
    target, budget = result["goal"]["relative_error"], result["stopped_by"]
    if target is None or "replicas" in result["goal"]:
        return ""
    if budget == "relative_error":
        return f"\nReached the relative error: {result[budget]:.3g}, against {target:g}."
    return (
        f"\nStopped at the budget, short of a relative error of {target:g}. "
        f"Raise --{budget.replace('_', '-')} from {result['goal'][budget]:,} to go on."
    )


def _count(result: Result, run: str) -> str:
    lines = [f"F({result['q']},{result['l']}) = {int(result['count']):,}, exactly"]
    lines.append(f"Feasible fraction {result['fraction']:.9g}; method: {result['method']}")
    if "spare_prime" in result:
        lines.append(f"The spare prime {result['spare_prime']} agrees.")
    return "\n".join(lines)


def _estimate(result: Result, run: str) -> str:
    lines = [f"{result['replicas']:,} replicas, of which {result['died_out']:,} died out"]
    if result["log2_count"] is not None:
        interval = result["no_interval"] is None
        if result["fraction"]:
            rough = f"Feasible fraction about {result['fraction']:.2g}"
            lines.append(_fraction(result, 4) if interval and result["ci_low"] else rough)
        lines.append(f"log2 of the count: {result['log2_count']:.2f}")
        if interval:
            lines[-1] += f" ({result['log2_count_low']:.2f} to {result['log2_count_high']:.2f})"
    if result["no_interval"]:
        lines.append(f"No interval: {result['no_interval']}.")
        if result["log2_fraction_range"]:
            low, high = result["log2_fraction_range"]
            lines.append(f"The living replicas' fractions run from 2^{low:.2f} to 2^{high:.2f}.")
    return "\n".join(lines) + _stop(result)


def _simulate(result: Result, run: str) -> str:
    rate = f"below {result['ci_high']:.3g} (upper bound of the 95% interval)"
    if result["wrong"]:
        rate = "{error_rate:.3g} (95% interval {ci_low:.3g} to {ci_high:.3g})".format(**result)
    return (
        f"{result['tested']:,} strings of {result['mean_length']:,.0f} letters on average: "
        f"{result['wrong']:,} wrong, {result['undetected']:,} of them undetected\nError rate {rate}"
    )


_WRITERS = {
    "build": _build,
    "sample": _sample,
    "count": _count,
    "estimate": _estimate,
    "simulate": _simulate,
}
