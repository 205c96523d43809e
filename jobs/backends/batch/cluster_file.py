"""Reading a cluster file."""

import difflib
import math
import os
import re
from importlib.util import find_spec
from typing import Any

from jobs.backends.batch.request import Request
from jobs.backends.batch.systems import SYSTEMS
from jobs.backends.batch.systems.system import System
from jobs.backends.settings import import_dask
from rmcore.errors import InputError, missing_extra, one_of, whole
from rmcore.io.text import read_text

VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})", re.ASCII)
_KEYS = {
    "system": str,
    "cores": int,
    "memory": str,
    "walltime": str,
    "max_jobs": int,
    "wait": int,
    "queue_wait": int,
    "queue": str,
    "job_name": str,
    "python": str,
    "log_directory": str,
    "shared_temp_directory": str,
    "local_directory": str,
    "interface": str,
    "scheduler_interface": str,
    "scheduler_host": str,
    "scheduler_port": int,
    "dashboard_address": str,
    "death_timeout": int,
    "shebang": str,
    "job_script_prologue": list,
    "job_extra_directives": list,
    "job_directives_skip": list,
    "worker_extra_args": list,
}
_NAMES = ("queue", "account", "project", "job_name", "parallel_environment")  # in directives
_PATHS = ("python", "log_directory", "shared_temp_directory")


def read_cluster_file(path: str) -> Request:
    if not find_spec("cryptography"):
        raise missing_extra("--cluster", "cluster")
    text = read_text(path, limit=20_000)
    try:
        values = _checked(_entries(text))
        system = SYSTEMS[values["system"]]
        system.check(values)
        walltime = _walltime(values, system)
        return Request(values, walltime, system.own_memory(values) or _bytes(values["memory"]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _entries(text: str) -> dict[str, Any]:
    """YAML's nodes by key. Values stay text, or a walltime of 1:30:00 would become 5400."""
    import yaml

    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"it is not valid YAML: {error}") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("it should hold lines of `key: value`; cluster/slurm.yaml is an example")
    entries = {}
    for name, node in root.value:
        key = str(name.value).lower().replace("-", "_")
        if key in entries:
            raise InputError(f"the key {key!r} comes twice")
        listed = isinstance(node, yaml.SequenceNode)
        entries[key] = [item.value for item in node.value] if listed else node.value
    return entries


def _checked(entries: dict[str, Any]) -> dict[str, Any]:
    system = str(entries.get("system", "slurm")).lower()
    one_of("system", system, SYSTEMS)
    known = _KEYS | SYSTEMS[system].keys
    values = {}
    for key, value in entries.items():
        if key not in known:
            near = difflib.get_close_matches(key, known, 1)
            hint = f"Did you mean {near[0]!r}?" if near else f"The keys are {', '.join(known)}."
            raise InputError(f"{key!r} is not a key for {system}. {hint}")
        if value not in ("", "null", "~"):
            values[key] = _typed(key, value, known[key])
    if missing := [key for key in ("system", "cores", "memory") if key not in values]:
        raise InputError(f"it needs {' and '.join(missing)}")
    for key in values.keys() & _NAMES:
        values[key] = _name(key, values[key])
    for key in values.keys() & _PATHS:
        values[key] = _expanded(key, values[key])
        if key != "python":
            values[key] = os.path.abspath(values[key])
    return values | {"system": system}


def _name(key: str, text: str) -> str:
    """A name that a directive can hold. It may come with the quotes that it needs there."""
    if inside := re.fullmatch(r"""(["'])(.+)\1""", text):
        text = inside[2]
    if found := re.search(r'["\\]', text):
        raise InputError(f"{key} has the character {found[0]}, which a directive cannot hold")
    return re.sub(" *, *", ",", text.strip()) if key == "queue" else text.strip()


def _native(text: str) -> str:
    """Text that this locale cannot write goes into scripts, commands and paths as UTF-8."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode(errors="replace"))
    return text


def _expanded(key: str, path: str) -> str:
    def value(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        if not os.environ.get(name):
            raise InputError(f"{key} uses ${name}, which is not set here")
        return os.environ[name]

    return VARIABLE.sub(value, os.path.expanduser(path))


def _walltime(values: dict[str, Any], system: System) -> float:
    if "walltime" not in values and (text := os.environ.get(system.walltime_variable)):
        return _seconds(text, system, system.walltime_variable)
    return _seconds(values.get("walltime", "00:30:00"), system, "walltime")


def _seconds(text: str, system: System, name: str) -> float:
    """H:M:S and D-H:M:S mean the same everywhere. Shorter forms keep their system's meaning."""
    if system.has_unlimited_time and text.lower() in ("unlimited", "infinite", "infinity", "0"):
        return math.inf
    seconds = 0
    if found := re.fullmatch(r"(?:([0-9]{1,4})-)?((?:[0-9]{1,9}:){0,2}[0-9]{1,9})", text):
        fields = list(map(int, found[2].split(":")))
        units = [3600, 60, 1]
        if not found[1] and len(fields) < 3:
            units = list(system.short_times[len(fields) - 1])
        seconds = 86400 * int(found[1] or 0) + sum(map(int.__mul__, fields, units))
    if not seconds:
        raise InputError(f"{name} is {text!r}; write hours:minutes:seconds, such as 01:30:00")
    return seconds


def _bytes(text: str) -> int:
    import_dask()
    from dask.utils import parse_bytes

    try:
        return int(parse_bytes(text))
    except (ValueError, OverflowError):
        raise InputError(f"memory is {text!r}; give a job's total, such as 1GB a core") from None


def _typed(key: str, value: Any, kind: type) -> Any:
    if kind is list:
        items = [value] if isinstance(value, str) else value
        if not all(isinstance(item, str) for item in items):
            raise InputError(
                f"{key} must be a list of lines; put quotes round any that has a colon"
            )
        return list(map(_native, items))
    if not isinstance(value, str) or not value.isprintable():
        raise InputError(f"{key} must be one value, on one line")
    if kind is int:
        most = 65535 if key == "scheduler_port" else 10**9
        return whole(key, int(value) if re.fullmatch("[0-9]{1,18}", value) else value, 1, most)
    return _native(value)
