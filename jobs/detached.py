"""A driver that outlives the command and the terminal that started it."""

import json
import logging
import os
import subprocess
import sys
from dataclasses import asdict
from typing import Any

from jobs import backends
from jobs.errors import describe
from jobs.heartbeat import FOLDER, Heartbeat
from jobs.runner import drive
from jobs.store import Store


def detach(
    store: Store, backend: backends.Local | backends.Running | backends.Batch
) -> dict[str, Any]:
    """Start a driver in a session of its own. `status` and `cancel` can see it at once."""
    heart = Heartbeat(store)
    log = None if store.remote else f"{store.url}/{FOLDER}/{heart.name}.log"
    heart.write()  # a run that cannot be written to fails here, in front of the user
    with open(log or os.devnull, "ab") as output:
        driver = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    heart.pid = driver.pid
    heart.write()
    assert driver.stdin
    with driver.stdin as orders:  # it waits for these, so its own record is the later one
        message = [store.name, heart.name, type(backend).__name__, asdict(backend)]
        orders.write(json.dumps(message).encode())
    return {"state": "running", "run": store.name, "pid": driver.pid, "log": log}


def _serve() -> None:
    location, name, kind, options = json.load(sys.stdin)
    logging.getLogger("rankmod").addHandler(logging.StreamHandler())
    logging.getLogger("rankmod").setLevel(logging.INFO)
    try:
        result = drive(Store(location), getattr(backends, kind)(**options), name=name)
    except Exception as error:
        sys.exit(describe(error))
    print(json.dumps(result))


if __name__ == "__main__":
    _serve()
