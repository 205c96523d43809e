"""`verify`: check a run's files without trusting whatever wrote them."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

from jobs.driver.runner import summarise
from jobs.errors import describe
from jobs.folder import shards
from jobs.folder.plan import RESULT, Plan, load_plan
from jobs.folder.store import Location, Store
from jobs.shipping import repeat_command, users_code
from rmcore import __version__
from rmcore.arguments import typed
from rmcore.errors import RankmodError, whole
from rmcore.shown import Shown

if TYPE_CHECKING:
    import pyarrow as pa

    from jobs.inspections import Inspection

_MOST_PROBLEMS = 50
_MOST_NAMED = 10  # of the missing shards


@dataclass(frozen=True)
class Verification(Shown):
    """What `verify` found.

    Attributes:
        kind: The kind of job.
        state: "done", "incomplete" or "damaged".
        shards_done: The sound shards.
        shards_total: The shards in the plan.
        proofs_checked: The stored proofs that were checked again.
        recomputed: The shards that were computed again and compared.
        problems: A line for each fault.
        also_shows: What else this kind's checks show, if they pass.
        repeat: For a run of a user's code, which `verify` does not load, the command that
            computes what it could not.
    """

    kind: str
    state: str
    shards_done: int
    shards_total: int
    proofs_checked: int
    recomputed: tuple[int, ...]
    problems: tuple[str, ...]
    also_shows: str = field(default="", repr=False, compare=False)
    repeat: str | None = None

    @property
    def verified(self) -> bool:
        """Whether there is no problem."""
        return not self.problems

    def __bool__(self) -> bool:
        return self.verified

    def __str__(self) -> str:
        lines = [
            "Verified." if self.verified else "Not verified.",
            *(f"  {problem}" for problem in self.problems),
            f"{self.shards_done:,} of {self.shards_total:,} shards are sound.",
        ]
        if self.proofs_checked:
            lines.append(f"Rechecked {self.proofs_checked:,} stored proofs, and each row's order.")
        if self.recomputed:
            lines.append(
                "This run does not store a proof for everything it counts, so a sample of its "
                f"shards was recomputed: {', '.join(map(str, self.recomputed))}."
            )
        if self.verified and self.also_shows:
            lines.append(self.also_shows)
        if self.repeat:
            aim = "compute them afresh and compare" if self.verified else "go on"
            lines.append(
                f"No shard was recomputed, since a stored plan never loads a user's code. To {aim}:"
                f"\n  {self.repeat}"
            )
        return "\n".join(lines)


@typed
def verify(run: Location, *, recompute: int = 3) -> Verification:
    """Check every shard's checksum and stored proofs, and then the result.

    Args:
        run: The run's folder, or an fsspec URL.
        recompute: If the run does not store every proof, the number of shards to compute again.
            They are picked afresh each time.

    Returns:
        What was checked, and any problems. A damaged run is an answer, and raises nothing.

    Raises:
        InputError: The folder is not a run.
    """
    from jobs.inspections import inspection  # it loads NumPy and Arrow

    store = Store(run)
    plan = load_plan(store)
    present = shards.present(store, plan)
    checks = inspection(plan.job)
    count = 0 if checks.stores_every_proof else whole("recompute", recompute, 1)
    count = 0 if users_code(plan.job) else count
    chosen = set(random.sample(present, min(count, len(present))))
    problems: list[str] = []
    sound = proofs = 0
    for shard, data in shards.fetch(store, present):
        found, checked = _check_shard(plan, checks, shard, data, again=shard in chosen)
        problems += found
        proofs += checked
        if not found:
            sound += 1
    problems += _strangers(store, plan)
    state = "damaged" if problems else "incomplete"
    problems += _missing(plan, set(present))
    if not problems and store.read(RESULT) is None:
        problems.append(f"{RESULT} is missing")
    elif not problems:
        problems += _check_result(store, plan, checks)
        state = "damaged" if problems else "done"
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS} more"]
    recomputed = tuple(sorted(chosen))
    out = store.name if problems else f"{store.name.rstrip('/')}-again"
    return Verification(
        plan.job.kind,
        state,
        sound,
        plan.shards,
        proofs,
        recomputed,
        tuple(problems),
        checks.also_shows,
        repeat_command(plan.job, out),
    )


def _check_shard(
    plan: Plan, checks: "Inspection[Any]", shard: int, data: bytes, again: bool
) -> tuple[list[str], int]:
    """The shard's problems, and how many proofs it stores. Even a broken seal gets a row check."""
    fault = shards.fault(plan, shard, data)
    proofs = 0
    problems = [f"shard {shard} {fault}"] if fault else []
    try:
        table = shards.decode(data)
        rows = list(islice(checks.rows(*plan.span(shard), table), 5))
        proofs = table.num_rows if "profile" in table.column_names else 0
        if again and not rows:
            fresh = plan.job.compute(*plan.span(shard))
            proved = set(checks.proof_columns) & set(fresh.column_names)
            rows += _differences(table, fresh.drop_columns(list(proved)))
            rows += checks.second_opinion(*plan.span(shard), table)
        problems += [f"shard {shard}, {row}" for row in rows]
    except Exception as error:  # damaged bytes can fail in any way
        problems = problems or [f"shard {shard} cannot be read: {describe(error)}"]
    return problems, proofs


def _differences(stored: "pa.Table", fresh: "pa.Table") -> Iterator[str]:
    if stored.num_rows != fresh.num_rows:
        yield f"it has {stored.num_rows} rows, and recomputing gives {fresh.num_rows}"
        return
    for name in fresh.column_names:
        pairs = zip(stored[name].to_pylist(), fresh[name].to_pylist(), strict=True)
        for row, (old, new) in enumerate(pairs):
            if not _same(old, new):
                yield f"row {row}: {name} is {old!r:.60}, and recomputing gives {new!r:.60}"
                break


def _missing(plan: Plan, present: set[int]) -> Iterator[str]:
    absent = (shard for shard in range(plan.shards) if shard not in present)
    yield from (f"shard {shard} is missing" for shard in islice(absent, _MOST_NAMED))
    if (more := plan.shards - len(present) - _MOST_NAMED) > 0:
        yield f"{more} more shards are missing"


def _strangers(store: Store, plan: Plan) -> Iterator[str]:
    total = plan.shards
    for name in sorted(store.names(shards.FOLDER)):
        number = shards.shard_number(name)
        if not name.startswith(".") and (number is None or number >= total):
            yield f"{shards.FOLDER}/{name} is not a shard of this run; move it away"


def _check_result(store: Store, plan: Plan, checks: "Inspection[Any]") -> Iterator[str]:
    try:
        found = plan.job.finish(plan.units, shards.tables(store, plan, range(plan.shards)))
        files = plan.job.files(shards.tables(store, plan, range(plan.shards)))
    except RankmodError as error:
        yield str(error)
        return
    stored = store.read_json(RESULT)
    if stored is None:
        yield f"{RESULT} is damaged"
    else:
        older = stored.get("rankmod") != __version__  # and so it may lack a key
        for key, value in summarise(store, plan, found).items():
            skipped = key == "rankmod" or (older and key not in stored)
            if not skipped and not _same(stored.get(key), value):
                yield f"{RESULT} has {key} = {stored.get(key)!r}, and the shards give {value!r}"
    yield from checks.files(store, files)


def _same(old: Any, new: Any) -> bool:
    """Equal, but for the last digits of a float, which may move with the maths library."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-9)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same(old.get(key), new.get(key)) for key in old | new)
    return bool(old == new)
