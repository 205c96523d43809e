"""Reading a cluster file."""

import difflib
import math
import os
import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jobs.backends.batch.requests import check_one_node, memory_by_core
from jobs.backends.settings import import_dask
from rmcore.errors import InputError, missing_extra, one_of, whole
from rmcore.io.text import read_text

VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})", re.ASCII)
LSF_UNITS = "kmgtpe"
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
_SYSTEM_KEYS: dict[str, dict[str, type]] = {
    "slurm": {"account": str, "job_cpu": int, "job_mem": str},
    "pbs": {"account": str, "resource_spec": str},
    "sge": {"project": str, "resource_spec": str, "parallel_environment": str},
    "lsf": {"project": str, "ncpus": int, "lsf_units": str},
}
_PATHS = ("python", "log_directory", "shared_temp_directory")
# The seconds in each field of a short walltime, such as 90 or 1:30, as each system reads it.
_SHORT_TIMES = {"slurm": [(60,), (60, 1)], "lsf": [(60,), (3600, 60)]}


@dataclass(frozen=True)
class ClusterFile:
    values: dict[str, Any]
    walltime: float  # seconds; infinite if there is no limit
    memory: int  # bytes, for a whole job

    def get(self, key: str, default: Any = None) -> Any:
        return self.values.get(key, default)

    @property
    def directives(self) -> str:
        return _directives(self.values)

    @property
    def shared_folder(self) -> Path:
        return Path(self.get("shared_temp_directory") or Path.home() / ".rankmod")


def _directives(values: dict[str, Any]) -> str:
    """The user's own, each after a space."""
    return "".join(f" {line}" for line in values.get("job_extra_directives", []))


def read_cluster_file(path: str) -> ClusterFile:
    if not find_spec("cryptography"):
        raise missing_extra("--cluster", "cluster")
    text = read_text(path, limit=20_000)
    try:
        values = _checked(_entries(text))
        requests = f"{_directives(values)} {values.get('resource_spec', '')}"
        check_one_node(values["system"], requests)
        walltime = _seconds(values.get("walltime", "00:30:00"), values["system"])
        return ClusterFile(values, walltime, _job_bytes(values))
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
    one_of("system", system, _SYSTEM_KEYS)
    known = _KEYS | _SYSTEM_KEYS[system]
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
    if not re.fullmatch(f"[{LSF_UNITS}]b?", values.get("lsf_units", "mb").lower()):
        raise InputError(f"lsf_units is {values['lsf_units']!r}; give one such as KB or MB")
    for key in values.keys() & _PATHS:
        values[key] = _expanded(key, values[key])
        if key != "python":
            values[key] = os.path.abspath(values[key])
    return values | {"system": system}


def _expanded(key: str, path: str) -> str:
    def value(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        if not os.environ.get(name):
            raise InputError(f"{key} uses ${name}, which is not set here")
        return os.environ[name]

    return VARIABLE.sub(value, os.path.expanduser(path))


def _seconds(text: str, system: str) -> float:
    """H:M:S and D-H:M:S mean the same everywhere. Shorter forms keep their system's meaning."""
    if system in ("slurm", "sge") and text.lower() in ("unlimited", "infinite", "infinity", "0"):
        return math.inf
    seconds = 0
    if found := re.fullmatch(r"(?:([0-9]{1,4})-)?((?:[0-9]{1,9}:){0,2}[0-9]{1,9})", text):
        fields = list(map(int, found[2].split(":")))
        units = [3600, 60, 1]
        if not found[1] and len(fields) < 3:
            units = list(_SHORT_TIMES.get(system, [(1,), (60, 1)])[len(fields) - 1])
        seconds = 86400 * int(found[1] or 0) + sum(map(int.__mul__, fields, units))
    if not seconds:
        raise InputError(f"walltime is {text!r}; write hours:minutes:seconds, such as 01:30:00")
    return seconds


def _job_bytes(values: dict[str, Any]) -> int:
    """What a job asks for. SLURM's `job_mem` overrides `memory`, and its 0 is the whole node."""
    import_dask()
    from dask.utils import parse_bytes

    if by_core := memory_by_core(_directives(values)):
        return by_core * int(values.get("job_cpu", values["cores"]))
    if found := re.fullmatch(r"([1-9][0-9]{0,12})([kmgt]?)b?", values.get("job_mem", "").lower()):
        return int(found[1]) << 10 * (1 + "kmgt".index(found[2] or "m"))
    try:
        return int(parse_bytes(values["memory"]))
    except (ValueError, OverflowError):
        raise InputError(
            f"memory is {values['memory']!r}; give a job's total, such as 1GB a core"
        ) from None


def _typed(key: str, value: Any, kind: type) -> Any:
    if kind is list:
        items = [value] if isinstance(value, str) else value
        if not all(isinstance(item, str) for item in items):
            raise InputError(
                f"{key} must be a list of lines; put quotes round any that has a colon"
            )
        return items
    if not isinstance(value, str) or not value.isprintable():
        raise InputError(f"{key} must be one value, on one line")
    if kind is int:
        most = 65535 if key == "scheduler_port" else 10**9
        return whole(key, int(value) if re.fullmatch("[0-9]{1,18}", value) else value, 1, most)
    return value
