"""The command tree, and the one place where errors become messages and exit codes."""

import errno
import json
import logging
import os
import sys
from typing import Annotated, NoReturn

import typer

from cli import (
    code_commands,
    file_commands,
    job_commands,
    order_commands,
    report_commands,
    run_commands,
)
from cli.groups import Commands
from jobs import Interrupted
from jobs.errors import describe
from rmcore import InputError, RankmodError, __version__
from rmcore.io.address_space import be_frugal, limit_in_words

app = typer.Typer(
    cls=Commands,
    help="Rank-modulation codes for DNA storage.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (
    job_commands,
    run_commands,
    report_commands,
    order_commands,
    code_commands,
    file_commands,
):
    app.add_typer(group.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rankmod {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


class _Notes(logging.Handler):
    """It looks up standard error each time, so that a note goes above a progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)


def _fail(message: str, code: int) -> NoReturn:
    print(message if code == 130 else f"Error: {message}", file=sys.stderr)
    if "--json" in sys.argv:
        print(json.dumps({"error": message}))
    sys.exit(code)


def run_command() -> None:
    sys.set_int_max_str_digits(0)  # sizes and messages run to thousands of digits
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["NUMBA_DISABLE_JIT"] = "0"  # our kernels exist only as compiled code
    be_frugal()
    log = logging.getLogger("rankmod")
    log.addHandler(_Notes())
    log.setLevel(logging.INFO)
    try:
        app(prog_name="rankmod")
    except Interrupted as error:
        _fail(str(error), 130)
    except RankmodError as error:
        _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except (OSError, MemoryError) as error:
        is_memory = isinstance(error, MemoryError) or error.errno in (None, errno.ENOMEM)
        _fail(f"{describe(error)} {limit_in_words() * is_memory}".strip(), 1)
    except (ImportError, RuntimeError) as error:  # a library or a thread that found no room
        if not limit_in_words():
            raise
        _fail(f"{describe(error)}. {limit_in_words()}", 1)
