"""From results to rows. Only like is pooled with like, and no sample is counted twice."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path

from jobs.errors import RunFailed
from jobs.fields import command_of, parameters_of
from jobs.folder import drivers
from jobs.folder.plan import FORMAT, load_plan, stored_result
from jobs.folder.store import Location, Store
from jobs.job import Job, Result
from jobs.kinds import KINDS
from jobs.reports.rows import MODEL_FIELDS, Row, report_rule
from jobs.reports.wording import NAME, SOURCE, size_of
from rmcore.errors import InputError, check_format
from rmcore.io.text import read_text
from rmcore.orders.grams import Size
from rmcore.orders.models import label

COUNT_COLUMNS = [
    *("q", "l", "method", "count", "fraction", "ci_low", "ci_high"),
    *("log2_count", "log2_count_low", "log2_count_high", "work", "command", "log2_fraction"),
    *("rate", "rate_low", "rate_high"),
]
_METHODS = ["exact", "gluing", "sample", "estimate"]


def load_result(source: Location) -> Result:
    """The result of a finished run, or a result file that was copied out of one."""
    if Path(source).is_file():
        try:
            result = json.loads(read_text(source))
        except (ValueError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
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
        pooled([result])
    except (KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"the result {source} is damaged ({error!r})") from None
    return result


def job_of(result: Result) -> Job:
    return KINDS[result["kind"]](**result["parameters"], **result["goal"])


def _grouped(results: Iterable[Result], key: Callable[[Result], Hashable]) -> list[list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return list(groups.values())


def _independent(results: list[Result], notes: list[str]) -> list[Result]:
    """Runs with one seed share their start, so only the longest of them counts."""
    amount = report_rule(job_of(results[0])).amount
    kept = []
    for group in _grouped(results, lambda one: one["parameters"].get("seed", one["hash"])):
        longest = max(group, key=lambda one: one.get(amount, 0))
        kept.append(longest)
        for one in (one for one in group if one is not longest and SOURCE in one):
            notes.append(_left_out(one, longest, one.get(amount) == longest.get(amount)))
    return kept


def _left_out(result: Result, kept: Result, is_as_long: bool) -> str:
    same = f"{result[SOURCE]} was left out, as it has the same job and seed as {kept[SOURCE]}"
    if "coverage" in result["parameters"]:
        same += f" at {result['parameters']['coverage']:g}x"
    if is_as_long and result.get("wrong") != kept.get("wrong"):
        return f"Warning: {same}, but another result. If their codes differ, give each a --name."
    return f"{same}."


def _own_cells(result: Result) -> Row:
    """What else sets a run apart: the name that it was given, and the files that its code read."""
    cells = {"name": result[NAME]} if NAME in result else {}
    if "inputs" in result:
        cells["inputs"] = hashlib.sha256(json.dumps(result["inputs"]).encode()).hexdigest()[:16]
    return cells


def _key(result: Result) -> Hashable:
    return report_rule(job_of(result)).key, *_own_cells(result).items()


def _single_runs(result: Result) -> list[Result]:
    """A sweep's points are the single runs at their coverages, and pool as those do."""
    if "points" not in result:
        return [result]
    parameters = result["parameters"]
    return [
        result | point | {"parameters": parameters | {"coverage": point["coverage"]}}
        for point in result["points"]
    ]


def pooled(results: list[Result], notes: list[str] | None = None) -> dict[str, list[Row]]:
    """The rows of each table of the report. The notes name each run that adds nothing."""
    notes = [] if notes is None else notes
    tables = defaultdict(list)
    singles = (single for result in results for single in _single_runs(result))
    for group in _grouped(singles, _key):
        job = job_of(group[0])
        runs = _independent(group, notes) if "seed" in parameters_of(job) else group
        commands = "; ".join(dict.fromkeys(command_of(job_of(one)) for one in runs))
        size = size_cells(size_of(runs[0])) if "q" in runs[0] else {}
        rule = report_rule(job)
        row = size | rule.row(runs) | _own_cells(runs[0]) | {"command": commands}
        tables[rule.table or job.kind].append(row)
    tables["counts"] = [
        {key: row.get(key) for key in (*COUNT_COLUMNS, *(MODEL_FIELDS if "fold" in row else ()))}
        for row in tables["counts"]
    ]
    tables["counts"].sort(
        key=lambda row: (place_of(row), _METHODS.index(row["method"]), width(row))
    )
    tables["errors"].sort(key=lambda row: (channel_of(row), curve_of(row), row["coverage"]))
    return dict(tables)


def size_cells(size: Size) -> Row:
    model = {} if size.is_plain else {"fold": size.fold, "forbid": ",".join(size.forbid)}
    return {"q": size.q, "l": size.l} | model


def label_of(row: Row) -> str:
    return label(row["q"], row["l"], [row.get("forbid", "")], row.get("fold", False))


def place_of(row: Row) -> tuple[int, int, bool, str]:
    """Where a size or a model stands in a table."""
    return row["l"], row["q"], row.get("fold", False), row.get("forbid", "")


def width(row: Row) -> float:
    """How unsure a count is: the width of its interval, in bits."""
    if row["method"] == "exact":
        return 0.0
    low, high = row["log2_count_low"], row["log2_count_high"]
    return math.inf if low is None else float(high - low)


def scheme_of(row: Row) -> str:
    """The code and its options, in words."""
    code = row["code"].removeprefix("__main__:")
    if row.get("fingerprint"):
        code += f" [{(row.get('inputs') or row['fingerprint'])[:6]}]"
    words = [f"{code} {label_of(row)}", f"margin {row['margin']}"]
    if row.get("max_length"):
        words.insert(1, f"at most {row['max_length']} letters")
    if row["distance"] > 1:
        words.append(f"distance {row['distance']}")
    if row["correct_bias"]:
        words.append("bias corrected")
    return ", ".join(words)


def channel_of(row: Row) -> str:
    rates = [key for key in ("substitutions", "insertions", "deletions") if row[key]]
    words = [f"{100 * row[key]:g}% {key}" for key in rates]
    words = words or [row.get("channel", "no errors")]
    if row.get("template"):
        words.append(f"in a template of {row['template']}")
    if row["linear"]:
        words.append("linear")
    if row["both_strands"]:
        words.append("both strands")
    if row["read_length"] != 100:
        words.append(f"reads of {row['read_length']}")
    return ", ".join(words)


def name_of(row: Row) -> str:
    """The name that the user gave, or else the scheme."""
    return str(row.get("name") or scheme_of(row))


def curve_of(row: Row) -> tuple[str, str]:
    """Rows of one channel make a curve if these are equal. Two codes may share a name."""
    return name_of(row), scheme_of(row)
