"""A driver that outlives the command and the terminal that started it."""

import json
import logging
import logging.handlers
import os
import select
import subprocess
import sys
from contextlib import suppress

from jobs import clock
from jobs.backends.processes import python_command
from jobs.driver.heartbeat import Heartbeat
from jobs.driver.launch import Launch
from jobs.driver.runner import drive
from jobs.errors import Interrupted, RunFailed, describe
from jobs.folder.drivers import FOLDER
from jobs.folder.plan import Plan, plan_from_message
from jobs.folder.store import Store
from jobs.job import Result
from rmcore.errors import InputError

_PATIENCE = 900.0  # seconds; the driver first checks every shard that is there
_ERRORS = {error.__name__: error for error in (InputError, Interrupted, RunFailed)}


def start_detached(store: Store, plan: Plan, launch: Launch) -> Result:
    """Start a driver in a session of its own, and wait until its work is accepted or refused."""
    heart = Heartbeat(store, flags=launch.flags)
    log = None if store.remote else f"{store.url}/{FOLDER}/{heart.name}.log"
    heart.write()  # a run that cannot be written to fails here, in front of the user
    with open(log or os.devnull, "ab") as output:
        driver = subprocess.Popen(
            python_command(__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=output,
            start_new_session=True,
        )
    heart.pid = driver.pid
    heart.write()
    assert driver.stdin
    assert driver.stdout
    with driver.stdin as orders:  # it waits for these, so its own record is the later one
        orders.write(
            json.dumps([store.name, heart.name, plan.to_message(), launch.portable()]).encode()
        )
    with driver.stdout as replies:
        try:
            end = clock.now() + _PATIENCE
            while not select.select([replies], [], [], 1)[0]:
                if clock.now() > end:
                    raise RunFailed(
                        f"the driver had not started in {_PATIENCE:g} s, and was stopped"
                    )
            reply = replies.readline()
        except (KeyboardInterrupt, RunFailed):
            driver.terminate()
            raise
    died = "", f"the driver has died; its log is {log}", ()
    kind, message, warnings = json.loads(reply) if reply else died
    for warning in warnings:
        logging.getLogger("rankmod").warning("%s", warning)
    if message:
        with suppress(subprocess.TimeoutExpired):
            driver.wait(10)
        raise _ERRORS.get(kind, RunFailed)(message)
    return {"state": "running", "run": store.name, "pid": driver.pid, "log": log}


def main() -> None:
    location, name, message, arguments = json.load(sys.stdin)
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    early = logging.handlers.BufferingHandler(capacity=100)  # what the user must also hear
    early.setLevel(logging.WARNING)

    def reply(kind: str = "", message: str = "") -> None:
        if not replies.closed:
            warnings = [record.getMessage() for record in early.buffer]
            with suppress(OSError), replies:
                print(json.dumps([kind, message, warnings]), file=replies)

    logging.getLogger("rankmod").addHandler(early)
    logging.getLogger("rankmod").addHandler(logging.StreamHandler())
    logging.getLogger("rankmod").setLevel(logging.INFO)
    try:
        plan = plan_from_message(message)
        result = drive(Store(location), plan, Launch(**arguments), name=name, accepted=reply)
    except Exception as error:
        reply(type(error).__name__, describe(error))
        sys.exit(describe(error))
    reply()
    print(json.dumps(result))
