"""From results to rows: one for each size and method, with no sample counted twice."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any

from jobs import drivers
from jobs.errors import RunFailed
from jobs.job import Job, Result
from jobs.kinds import KINDS
from jobs.plan import FORMAT, load_plan, stored_result
from jobs.store import Location, Store
from rmcore.counting.bounds import log2_factorial
from rmcore.counting.replicas import Replicas
from rmcore.errors import InputError, RankmodError, check_format
from rmcore.grams import Size
from rmcore.intervals import binomial_interval, binomial_summary
from rmcore.text import read_text

Row = dict[str, Any]
COUNT_COLUMNS = [
    *("q", "l", "method", "count", "fraction", "ci_low", "ci_high"),
    *("log2_count", "log2_count_low", "log2_count_high", "work", "command"),
]


def load_result(source: Location) -> Result:
    """The result of a finished run, or a result file that was copied out of one."""
    if Path(source).is_file():
        try:
            result = json.loads(read_text(source))
        except json.JSONDecodeError:
            result = None
    else:
        store = Store(source)
        result = stored_result(store, load_plan(store))
        if result is None:
            command = drivers.last_resume_command(store, drivers.records(store))
            raise RunFailed(f"{store.name} is not finished. {drivers.resume_hint(command)}")
    if not isinstance(result, dict):
        raise InputError(f"{source} is neither a run nor a result file")
    check_format(f"the result {source}", result.get("format"), FORMAT)
    try:
        _job(result)
        count_rows([result])
        error_rows([result])
    except (KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"the result {source} is damaged ({error!r})") from None
    return result


def _job(result: Result) -> Job:
    return KINDS[result["kind"]](**result["parameters"], **result["goal"])


def _grouped(results: Iterable[Result], key: Callable[[Result], Hashable]) -> list[list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return list(groups.values())


def _independent(results: list[Result], amount: str, *stream: str) -> list[Result]:
    """Runs on one random stream share their start, so only the longest of them counts."""
    groups = _grouped(results, lambda one: tuple(one["parameters"][name] for name in stream))
    return [max(group, key=lambda one: one[amount]) for group in groups]


def _commands(results: list[Result]) -> str:
    return "; ".join(dict.fromkeys(_job(result).command for result in results))


def _exact(results: list[Result]) -> Row:
    counts = {int(one["count" if one["kind"] == "count" else "feasible"]) for one in results}
    size = Size(results[0]["q"], results[0]["l"])
    if len(counts) > 1:
        raise RankmodError(f"the runs disagree about {size}: {sorted(counts)}; verify each")
    count = counts.pop()
    return {
        "count": str(count),
        "fraction": count / math.factorial(size.grams),
        "log2_count": math.log2(count) if count else None,
        "work": ", ".join(sorted({one.get("method", "build") for one in results})),
        "command": _commands(results),
    }


def _sampled(results: list[Result]) -> Row:
    results = _independent(results, "tested", "seed")
    hits, tested = (sum(one[key] for one in results) for key in ("feasible", "tested"))
    row, orders = binomial_summary(hits, tested), log2_factorial(results[0]["q"] ** results[0]["l"])
    for key, suffix in (("fraction", ""), ("ci_low", "_low"), ("ci_high", "_high")):
        row[f"log2_count{suffix}"] = orders + math.log2(row[key]) if row[key] else None
    return row | {"work": f"{tested:,} samples", "command": _commands(results)}


def _estimated(results: list[Result]) -> Row:
    results = _independent(results, "replicas", "seed", "particles", "moves")
    pool = Replicas.pooled([Replicas(one["replicas"], tuple(one["log_sums"])) for one in results])
    row = pool.summary(Size(results[0]["q"], results[0]["l"]))
    return row | {"work": f"{pool.count:,} replicas", "command": _commands(results)}


def count_rows(results: list[Result]) -> list[Row]:
    rows = []
    for method, kinds, pool in (
        ("exact", ("build", "count"), _exact),
        ("sample", ("sample",), _sampled),
        ("estimate", ("estimate",), _estimated),
    ):
        chosen = (one for one in results if one["kind"] in kinds)
        for group in _grouped(chosen, lambda one: (one["q"], one["l"])):
            row = {"q": group[0]["q"], "l": group[0]["l"], "method": method} | pool(group)
            rows.append({column: row.get(column) for column in COUNT_COLUMNS})
    return sorted(rows, key=lambda row: (row["l"], row["q"]))


def error_rows(results: list[Result]) -> list[Row]:
    """One row for each code and channel that was simulated."""
    rows = []
    chosen = (one for one in results if one["kind"] == "simulate")
    for group in _grouped(chosen, lambda one: str(_job(one).parameters | {"seed": 0})):
        runs = _independent(group, "tested", "seed")
        row = {key: value for key, value in _job(runs[0]).parameters.items() if key != "seed"}
        row |= {key: sum(one[key] for one in runs) for key in ("tested", "wrong", "undetected")}
        row["error_rate"] = row["wrong"] / row["tested"] or None
        row["ci_low"], row["ci_high"] = binomial_interval(row["wrong"], row["tested"])
        letters = sum(one["mean_length"] * one["tested"] for one in runs) / row["tested"]
        rows.append(
            row | {"bits_per_letter": runs[0]["bits"] / letters, "command": _commands(runs)}
        )
    return sorted(rows, key=lambda row: (channel_of(row), scheme_of(row), row["coverage"]))


def scheme_of(row: Row) -> str:
    words = [f"{row['code']} ({row['q']},{row['l']})", f"margin {row['margin']}"]
    words += [f"distance {row['distance']}"] * (row["distance"] > 1)
    return ", ".join(words + ["bias corrected"] * row["correct_bias"])


def channel_of(row: Row) -> str:
    rates = [key for key in ("substitutions", "insertions", "deletions") if row[key]]
    words = [f"{100 * row[key]:g}% {key}" for key in rates] or ["no errors"]
    words += ["linear"] * row["linear"] + ["both strands"] * row["both_strands"]
    return ", ".join(words + [f"reads of {row['read_length']}"] * (row["read_length"] != 100))
