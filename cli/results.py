"""A job's result in words."""

from jobs.job import Result


def describe_result(result: Result, run: str) -> str:
    return _WRITERS[result["kind"]](result, run)


def _tally(result: Result) -> str:
    return f"{result['tested']:,} orders tested, {result['feasible']:,} feasible"


def _build(result: Result, run: str) -> str:
    return f"{_tally(result)}\nRepository: {run.rstrip('/')}/repository.parquet"


def _fraction(result: Result) -> str:
    low, high = result["ci_low"], result["ci_high"]
    return f"Feasible fraction {result['fraction']:.6g} (95% interval {low:.6g} to {high:.6g})"


def _sample(result: Result, run: str) -> str:
    if result["feasible"]:
        return f"{_tally(result)}\n{_fraction(result)}"
    return (
        f"{result['tested']:,} orders tested, and none was feasible\n"
        f"Feasible fraction below {result['ci_high']:.3g} (upper bound of the 95% interval)"
    )


_WRITERS = {"build": _build, "sample": _sample}
