"""Job scripts: each batch system's directives, and the workers' command."""

import math
import os
import re
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from jobs.backends.batch.cluster_file import LSF_UNITS, VARIABLE, ClusterFile
from jobs.backends.batch.requests import asks_for_memory
from jobs.backends.batch.systems.system import Marks
from jobs.backends.processes import python_command


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def _mebibytes(size: float) -> int:
    """All four systems mean powers of 1024 by their units."""
    return math.ceil(size / 2**20)


def _given(file: ClusterFile, **flags: str) -> Iterator[str]:
    return (flag.format(file.get(key)) for key, flag in flags.items() if file.get(key))


def _slurm(file: ClusterFile) -> Iterator[str]:
    yield from _given(file, queue="-p {}", account="-A {}")
    yield "-n 1"
    yield f"--cpus-per-task={file.get('job_cpu', file.get('cores'))}"
    if not asks_for_memory(file.directives):  # SLURM refuses two ways of asking
        yield f"--mem={file.get('job_mem', f'{_mebibytes(file.memory)}M')}"
    yield f"-t {'UNLIMITED' if math.isinf(file.walltime) else _clock(file.walltime)}"


def _pbs(file: ClusterFile) -> Iterator[str]:
    yield from _given(file, queue="-q {}")
    if account := file.get("account", os.environ.get("PBS_ACCOUNT")):
        yield f"-A {account}"
    chunk = f"select=1:ncpus={file.get('cores')}:mem={_mebibytes(file.memory)}mb"
    yield f"-l {file.get('resource_spec', chunk)}"
    yield f"-l walltime={_clock(file.walltime)}"
    yield from ("-j oe", "-S /bin/bash")


def _sge(file: ClusterFile) -> Iterator[str]:
    """Cores come from a parallel environment, memory is by the slot, and #! is ignored."""
    yield from _given(file, queue="-q {}", project="-P {}")
    cores = file.get("cores")
    if cores > 1 and not re.search(r"\s-pe\s", file.directives):
        yield f"-pe {file.get('parallel_environment', 'smp')} {cores}"
    yield f"-l {file.get('resource_spec', f'mem_free={_mebibytes(file.memory / cores)}M')}"
    yield f"-l h_rt={'INFINITY' if math.isinf(file.walltime) else _clock(file.walltime)}"
    yield from ("-cwd", "-j y", "-S /bin/bash")


def _lsf_size(file: ClusterFile, size: float) -> str:
    """A size with no unit is in the site's own, so ours have one unless we are told the site's."""
    if units := file.get("lsf_units"):
        return str(math.ceil(size / 1024 ** (1 + LSF_UNITS.index(units[0].lower()))))
    return f"{_mebibytes(size)}MB"


def _lsf(file: ClusterFile) -> Iterator[str]:
    """Many sites reserve `rusage` once for each task. The run limit has no seconds."""
    yield from _given(file, queue="-q {}", project='-P "{}"')
    tasks = file.get("ncpus", file.get("cores"))
    yield f"-n {tasks}"
    yield '-R "span[hosts=1]"'
    yield f"-M {_lsf_size(file, file.memory)}"
    if not re.search(r"rusage\[[^]]*mem=", file.directives):
        yield f'-R "rusage[mem={_lsf_size(file, file.memory / tasks)}]"'
    yield f"-W {_clock(60 * math.ceil(file.walltime / 60))[:-3]}"


# Each system's prefix, its flag for the job's name, and its other directives.
_DIRECTIVES = {
    "slurm": ("#SBATCH", "-J", _slurm),
    "pbs": ("#PBS", "-N", _pbs),
    "sge": ("#$", "-N", _sge),
    "lsf": ("#BSUB", "-J", _lsf),
}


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

    file: ClusterFile
    folder: Path
    token: str  # tells this driver's jobs from any other's
    outputs: Path | None = None  # a folder in the run, which a node may see when `folder` is hidden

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
        prefix, naming, directives = _DIRECTIVES[file.get("system")]
        ours = [f"{naming} {file.get('job_name', f'rankmod-{self.token}')}", *directives(file)]
        if not re.search(r"\s(-o|--output)", file.directives):
            ours.append(f"-o {self.output(name) or '/dev/null'}")
        skipped = file.get("job_directives_skip", [])
        lines = [f"{prefix} {one}" for one in ours]
        lines = [line for line in lines if not any(text in line for text in skipped)]
        return lines + [f"{prefix} {one}" for one in file.get("job_extra_directives", [])]

    @cached_property
    def marks(self) -> Marks:
        naming = _DIRECTIVES[self.file.get("system")][1]
        pattern = rf"""\s(?:{naming}[ \t]*|--job-name[= ])(?:"([^"]*)"|'([^']*)'|(\S+))"""
        names = re.findall(pattern, "\n".join(self._header("")))
        name = "".join(names[-1]) if names else ""
        cluster = None
        if self.file.get("system") == "slurm":
            found = re.search(r"\s(?:-M *|--clusters?[= ])([\w.-]+)(?!\S)", self.file.directives)
            cluster = found and found[1]
        return Marks(name, name == f"rankmod-{self.token}", str(self.folder), cluster)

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
