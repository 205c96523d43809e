"""A cluster file: reading it, and making job scripts from it."""

import difflib
import os
import re
import shlex
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rmcore.errors import InputError, missing_extra, one_of, whole
from rmcore.text import read_text

_OWN = {
    "system": str,
    "max_jobs": int,
    "wait": int,
    "python": str,
    "log_directory": str,
    "shared_temp_directory": str,
    "scheduler_interface": str,
    "scheduler_host": str,
    "scheduler_port": int,
    "dashboard_address": str,
}
# These go to dask-jobqueue, under its own names.
_COMMON = {
    "cores": int,
    "memory": str,
    "walltime": str,
    "queue": str,
    "job_name": str,
    "interface": str,
    "local_directory": str,
    "death_timeout": int,
    "shebang": str,
    "job_script_prologue": list,
    "job_extra_directives": list,
    "job_directives_skip": list,
    "worker_extra_args": list,
}
_SYSTEMS: dict[str, dict[str, type]] = {
    "slurm": {"account": str, "job_cpu": int, "job_mem": str},
    "pbs": {"account": str, "resource_spec": str},
    "sge": {"project": str, "resource_spec": str},
    "lsf": {"project": str, "ncpus": int, "lsf_units": str},
}
_PATHS = ("python", "log_directory", "shared_temp_directory")


@dataclass(frozen=True)
class ClusterFile:
    values: dict[str, Any]

    def get(self, key: str, default: Any = None) -> Any:
        return self.values.get(key, default)

    @property
    def shared_folder(self) -> Path:
        return Path(self.get("shared_temp_directory") or Path.home() / ".rankmod")

    def log(self, folder: Path, name: str) -> Path:
        return Path(self.get("log_directory", folder), f"{name}.log")

    def job(self, scheduler: str, folder: Path, name: str) -> Any:
        """A dask-jobqueue job whose workers use the keys in `folder`.

        dask-jobqueue pastes values into the script as they are, so each is quoted here. The script
        keeps its own log, and leaves NAME.ended in `folder` when it ends.
        """
        from dask_jobqueue import lsf, pbs, sge, slurm

        kinds = {"slurm": slurm.SLURMJob, "pbs": pbs.PBSJob, "sge": sge.SGEJob, "lsf": lsf.LSFJob}
        options = {key: value for key, value in self.values.items() if key not in _OWN}
        for key in {"interface", "local_directory"} & options.keys():
            options[key] = shlex.quote(options[key])
        words = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--protocol", "tls"]
        words += ["--tls-ca-file", f"{folder}/cert.pem", "--tls-cert", f"{folder}/cert.pem"]
        words += ["--tls-key", f"{folder}/key.pem", *self.get("worker_extra_args", [])]
        directives = self.get("job_extra_directives", [])
        logs = [] if any(re.match(r"-o|--output", one) for one in directives) else ["-o /dev/null"]
        logs += ["-j oe"] * (self.get("system") == "pbs")
        options |= {
            "job_name": self.get("job_name", "rankmod"),
            "python": shlex.quote(self.get("python", sys.executable)),
            "processes": self.get("cores"),
            "worker_extra_args": list(map(shlex.quote, words)),
            "job_extra_directives": logs + directives,
            "job_script_prologue": [
                f"exec >>{shlex.quote(str(self.log(folder, name)))} 2>&1",
                f"ended={shlex.quote(f'{folder}/{name}.ended')}",
                """trap 'touch "$ended"' EXIT""",
                "export OPENBLAS_NUM_THREADS=1 PYTHONSAFEPATH=1",
                *self.get("job_script_prologue", []),
            ],
        }
        return kinds[self.get("system")](scheduler=scheduler, name=name, **options)


def read_cluster_file(path: str) -> ClusterFile:
    if not all(map(find_spec, ("dask_jobqueue", "cryptography"))):
        raise missing_extra("--cluster", "cluster")
    text = read_text(path)
    try:
        return ClusterFile(_checked(_entries(text)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _entries(text: str) -> dict[str, Any]:
    """YAML's nodes by key. Values stay text, or a walltime of 1:30:00 would become 5400."""
    import yaml

    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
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
    from dask.utils import parse_bytes

    system = str(entries.get("system", "slurm")).lower()
    one_of("system", system, _SYSTEMS)
    known, values = _OWN | _COMMON | _SYSTEMS[system], {}
    for key, value in entries.items():
        if key not in known:
            near = difflib.get_close_matches(key, known, 1)
            hint = f"Did you mean {near[0]!r}?" if near else f"The keys are {', '.join(known)}."
            raise InputError(f"{key!r} is not a key for {system}. {hint}")
        if value not in ("", "null", "~"):
            values[key] = _typed(key, value, known[key])
    if missing := [key for key in ("system", "cores", "memory") if key not in values]:
        raise InputError(f"it needs {' and '.join(missing)}")
    try:
        enough = parse_bytes(values["memory"]) >= 2e8 * values["cores"]
    except ValueError:
        enough = False
    if not enough:
        raise InputError(f"memory is {values['memory']!r}; give a job's total, such as 1GB a core")
    for key in values.keys() & _PATHS:
        values[key] = os.path.expanduser(values[key])
        if key != "python":
            values[key] = os.path.abspath(values[key])
    return values | {"system": system}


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
        return whole(key, int(value) if value.isdecimal() else value, 1, most)
    return value
