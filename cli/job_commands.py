"""The commands that start a job: one for each kind."""

import inspect
from functools import partial
from typing import Annotated, Any

import typer

import jobs
from cli.field_flags import with_fields
from cli.following import follow, launch_options
from cli.options import Json, number
from cli.printing import print_notes
from jobs.driver.launch import Launch
from jobs.job import Job
from jobs.kinds import KINDS
from jobs.sized import SizedJob
from rmcore.orders.models import model_notes

app = typer.Typer()
Out = Annotated[str, typer.Option(metavar="RUN", help="The run's folder or URL.")]
ShardSize = Annotated[int | None, number(help="Units of work in a shard.")]


def _add_command(name: str, kind: type[Job]) -> None:
    @app.command(name, help=(inspect.getdoc(kind) or "").partition("\n\n")[0])
    @with_fields(kind, Launch)
    def command(
        *, out: Out, as_json: Json = False, shard_size: ShardSize = None, **values: Any
    ) -> None:
        options = launch_options(values)
        job = kind(**{key: value for key, value in values.items() if key not in options})
        if isinstance(job, SizedJob):
            print_notes(model_notes(job.size))
        follow(partial(jobs.run, job, out, shard_size=shard_size), options, job, out, as_json)


for _name, _kind in KINDS.items():
    _add_command(_name, _kind)
