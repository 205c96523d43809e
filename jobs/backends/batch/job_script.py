"""Job scripts: the header, the record of how a job ended, and the workers' command."""

import json
import os
import re
import shlex
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from jobs.backends.batch.cluster_file import VARIABLE
from jobs.backends.batch.request import Request, quoted
from jobs.backends.batch.systems import SYSTEMS
from jobs.backends.batch.systems.system import JobIdentity, System
from jobs.backends.processes import python_command


def _on_the_node(path: str) -> str:
    """A path as one shell word, whose $VARIABLES, and nothing else, the job expands."""
    words, end = [], 0
    path = os.path.expanduser(path)
    for found in VARIABLE.finditer(path):
        words += [shlex.quote(path[end : found.start()]), f'"${{{found[1] or found[2]}:?}}"']
        end = found.end()
    return "".join(word for word in [*words, shlex.quote(path[end:])] if word != "''")


@dataclass(frozen=True)
class JobScript:
    """The scripts of one driver's jobs, whose keys are in `folder`."""

    file: Request
    folder: Path
    token: str  # tells this driver's jobs from any other's
    outputs: Path | None = None  # a folder in the run, which a node may see when `folder` is hidden

    @property
    def system(self) -> System:
        return SYSTEMS[self.file.get("system")]

    def log(self, name: str) -> Path:
        return Path(self.file.get("log_directory", self.folder), f"{name}.log")

    def output(self, name: str) -> Path | None:
        """Where the batch system writes its own messages. A directive takes only a plain path."""
        if re.search(r"\s(-o|--output)", self.file.directives):
            return None
        folders = (folder for folder in (self.outputs, self.log(name).parent) if folder)
        plain = (folder for folder in folders if re.fullmatch(r"[\w./+-]+", str(folder), re.ASCII))
        return next((folder / f"{name}.out" for folder in plain), None)

    def ended(self, name: str) -> Path:
        """The file in which a job leaves its exit status."""
        return self.folder / f"{name}.ended"

    def _header(self, name: str) -> list[str]:
        file = self.file
        prefix = self.system.prefix
        job_name = file.get("job_name", f"rankmod-{self.token}")
        ours = [f"{self.system.naming} {quoted(job_name)}", *self.system.directives(file)]
        if not re.search(r"\s(-o|--output)", file.directives):
            ours.append(f"-o {self.output(name) or '/dev/null'}")
        skipped = file.get("job_directives_skip", [])
        lines = [f"{prefix} {one}" for one in ours]
        lines = [line for line in lines if not any(text in line for text in skipped)]
        return lines + [f"{prefix} {one}" for one in file.get("job_extra_directives", [])]

    def _inheritance(self) -> list[str]:
        """Comments that name the variables which apply as well."""
        names = self.system.inherited("\n".join(self._header("")))
        if not self.file.get("walltime"):
            names |= {self.system.walltime_variable} & os.environ.keys()
        shown = {name: json.dumps(os.environ[name])[1:-1] for name in sorted(names)}
        return [f"# From the environment: {name}={value}" for name, value in shown.items()]

    @cached_property
    def identity(self) -> JobIdentity:
        naming = self.system.naming
        pattern = rf"""\s(?:{naming}[ \t]*|--job-name[= ])(?:"([^"]*)"|'([^']*)'|(\S+))"""
        names = re.findall(pattern, "\n".join(self._header("")))
        name = "".join(names[-1]) if names else ""
        cluster = self.system.cluster_in(self.file.directives)
        return JobIdentity(name, name == f"rankmod-{self.token}", str(self.folder), cluster)

    def _command(self, scheduler: str, name: str) -> str:
        file, folder = self.file, self.folder
        words = python_command("jobs.backends.batch.worker", file.get("python", sys.executable))
        words += [scheduler, "--name", name, "--nworkers", str(file.get("cores"))]
        # With a memory limit Dask pauses a worker that nears it, and nothing would free the memory.
        words += ["--nthreads", "1", "--memory-limit", "0", "--nanny"]
        words += ["--death-timeout", str(file.get("death_timeout", 60))]
        words += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--protocol", "tls"]
        words += ["--tls-ca-file", f"{folder}/cert.pem", "--tls-cert", f"{folder}/cert.pem"]
        words += ["--tls-key", f"{folder}/key.pem", *file.get("worker_extra_args", [])]
        if interface := file.get("interface"):
            words += ["--interface", interface]
        local = file.get("local_directory")
        return shlex.join(words) + (f" --local-directory {_on_the_node(local)}" if local else "")

    def text(self, scheduler: str, name: str) -> str:
        """A script whose workers are called `name`. It keeps its own log."""
        hidden = f"cannot see {self.folder}; set shared_temp_directory to a folder that it can"
        lines = [
            self.file.get("shebang", "#!/usr/bin/env bash"),
            *self._header(name),
            *self._inheritance(),
            f"test -d {shlex.quote(str(self.folder))} ||",
            f'    {{ echo "The node $(hostname)" {shlex.quote(hidden)}; exit 1; }}',
            f"exec >>{shlex.quote(str(self.log(name)))} 2>&1",
            f"ended={shlex.quote(str(self.ended(name)))}",
            'rm -f "$ended"  # the job may have been requeued',
            """trap 'echo $? >"$ended"' EXIT""",
            "trap 'exit 143' TERM INT HUP USR1 USR2 XCPU",
            *self.file.get("job_script_prologue", []),
            "export OPENBLAS_NUM_THREADS=1 NUMBA_DISABLE_JIT=0",
            self._command(scheduler, name),
        ]
        return "\n".join(lines) + "\n"
