"""Following a run from the command line, and printing what it returns."""

import shlex
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import fields
from functools import partial
from typing import Any

from cli.printing import emit, printing_aside, progress_bar
from jobs.driver.launch import Launch
from jobs.job import Job, Result
from jobs.reports.summaries import summary
from jobs.shipping import users_code
from rmcore.shown import duration


def launch_options(values: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's flags that say how to launch its run."""
    return {field.name: values[field.name] for field in fields(Launch) if field.name in values}


def _describe_forecast(forecast: Result) -> str:
    total = forecast["shards_total"]
    left = forecast["shards_left"]
    shards = f"{forecast['kind']}: {total:,} shards of {forecast['shard_size']:,}"
    if left < total:
        shards += f", of which {left:,} are to do"
    hours = forecast["core_hours"]
    places = 0 if hours > 10 else 4
    lines = [
        shards,
        f"About {hours:,.{places}f} core-hours ({duration(3600 * hours)} on one core), "
        f"and {forecast['disk_bytes'] / 1e6:,.2f} MB on disk",
    ]
    if forecast["may_stop_early"]:
        lines.append("Its own data decide how far it goes, so it may need less.")
    if "job_script" in forecast:
        lines += ["", forecast["job_script"]]
    return "\n".join(lines)


def follow(
    call: Callable[..., Result], options: dict[str, Any], job: Job, run: str, as_json: bool
) -> None:
    """Call `jobs.run` or `jobs.resume` with these options, and print what it returns."""
    with printing_aside() if users_code(job) else nullcontext(), progress_bar() as show:
        result = call(**options, progress=partial(show, f"{job.kind}: shards"))
    if options["dry_run"]:
        words = _describe_forecast(result)
    elif options["detach"]:
        watch = f"rankmod status --watch {shlex.quote(run)}"
        words = f"Started (pid {result['pid']}). Follow it with: {watch}"
    elif result["state"] == "done":
        words = summary(job, result, run)
    else:
        words = (
            "Part {part} is done, and the run has {shards_done:,} of {shards_total:,} shards. "
            "The last part to finish writes the result."
        ).format(**result)
    emit(as_json, result, words)
