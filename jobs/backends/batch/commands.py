"""Running a batch system's commands, each within a time limit."""

import getpass
import os
import pwd
import re
import signal
import subprocess
from collections.abc import Callable, Collection
from contextlib import suppress

from jobs import clock
from jobs.backends.batch.states import Refused, Unanswered
from jobs.errors import RunFailed, without_secrets

ANSWER = 60.0  # seconds for any command
Done = subprocess.CompletedProcess[str]
# Settings that would hide our jobs from a listing, rename them, or keep a command waiting.
_MISLEADING = re.compile(
    r"SQUEUE_|SCANCEL_|SINFO_|SBATCH_(JOB_NAME|WAIT|ARRAY_INX)$|PBS_DPREFIX$"
    r"|LSB_BJOBS_FORMAT|BSUB_(QUIET|BLOCK|CHK_RESREQ)"
)
# The ways in which the systems say that a request, or its answer, was lost on the way.
_LOST = re.compile(
    r"timed? ?out|temporarily|try again|not responding|connection|communicat|commlib|zero bytes"
    r"|unable to (contact|send|receive)|cannot connect|end of (file|message)|failed receiving",
    re.IGNORECASE,
)


def user() -> str:
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return getpass.getuser()


def environment(without: Collection[str] = ()) -> dict[str, str]:
    return {
        name: value
        for name, value in os.environ.items()
        if name not in without and not _MISLEADING.match(name)
    }


def failure(done: Done) -> RunFailed:
    said = (done.stderr or done.stdout).strip()
    kind = Unanswered if done.returncode < 0 or _LOST.search(said) else Refused
    return kind(without_secrets(f"{done.args[0]} failed (exit {done.returncode}): {said}"))


def call(
    *words: str,
    text: str = "",
    without: Collection[str] = (),
    check: bool = True,
    started: Callable[[int], None] = lambda pid: None,
) -> Done:
    """A command that runs out of time is killed with its children, so that it cannot act later."""
    try:
        process = subprocess.Popen(
            words,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment(without),
            start_new_session=True,  # Ctrl-C must not lose the id of a job that was accepted
        )
    except (FileNotFoundError, PermissionError) as error:
        raise Refused(f"cannot run {words[0]}: {error.strerror}. Is this a login node?") from None
    except OSError as error:
        raise Refused(f"cannot run {words[0]}: {error.strerror}") from None
    with process:
        try:
            started(process.pid)
            unsent = iter([os.fsencode(text)])
            output, errors = clock.despite_freezes(
                ANSWER, lambda seconds: process.communicate(next(unsent, None), seconds)
            )
        except BaseException as error:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
            if isinstance(error, subprocess.TimeoutExpired):
                raise Unanswered(f"{words[0]} has not answered in {ANSWER:g} s") from None
            raise
    done = subprocess.CompletedProcess(
        words, process.returncode, os.fsdecode(output), os.fsdecode(errors)
    )
    if check and done.returncode:
        raise failure(done)
    return done
