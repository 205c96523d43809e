"""Job scripts: each batch system's directives, and the workers' command."""

import math
import os
import re
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from jobs.backends.batch.cluster_file import LSF_UNITS, VARIABLE, ClusterFile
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
    theirs = " ".join(file.get("job_extra_directives", []))
    if cores > 1 and not re.search(r"(^|\s)-pe\s", theirs):
        yield f"-pe {file.get('parallel_environment', 'smp')} {cores}"
    yield f"-l {file.get('resource_spec', f'mem_free={_mebibytes(file.memory / cores)}M')}"
    yield f"-l h_rt={'INFINITY' if math.isinf(file.walltime) else _clock(file.walltime)}"
    yield from ("-cwd", "-j y", "-S /bin/bash")


def _lsf(file: ClusterFile) -> Iterator[str]:
    """The run limit has no seconds. A size with no unit is in the site's own, so ours have one."""
    yield from _given(file, queue="-q {}", project='-P "{}"')
    yield f"-n {file.get('ncpus', file.get('cores'))}"
    yield '-R "span[hosts=1]"'
    memory = f"{_mebibytes(file.memory)}MB"
    if units := file.get("lsf_units"):
        memory = str(math.ceil(file.memory / 1024 ** (1 + LSF_UNITS.index(units[0].lower()))))
    yield f"-M {memory}"
    yield f'-R "rusage[mem={memory}]"'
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

    def log(self, name: str) -> Path:
        return Path(self.file.get("log_directory", self.folder), f"{name}.log")

    def ended(self, name: str) -> Path:
        """The file that a job leaves as it ends."""
        return self.folder / f"{name}.ended"

    def _header(self) -> list[str]:
        file = self.file
        theirs = self.file.get("job_extra_directives", [])
        prefix, naming, directives = _DIRECTIVES[file.get("system")]
        ours = [f"{naming} {file.get('job_name', f'rankmod-{self.token}')}", *directives(file)]
        if not any(re.match(r"-o|--output", one) for one in theirs):
            ours.append("-o /dev/null")
        skipped = file.get("job_directives_skip", [])
        lines = [f"{prefix} {one}" for one in ours]
        lines = [line for line in lines if not any(text in line for text in skipped)]
        return lines + [f"{prefix} {one}" for one in theirs]

    @property
    def job_name(self) -> str:
        """The name that the batch system will know the jobs by, or "" if the script gives none."""
        naming = _DIRECTIVES[self.file.get("system")][1]
        pattern = rf"""\s(?:{naming}[ \t]*|--job-name[= ])(?:"([^"]*)"|'([^']*)'|(\S+))"""
        names = re.findall(pattern, "\n".join(self._header()))
        return "".join(names[-1]) if names else ""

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
        lines = [
            self.file.get("shebang", "#!/usr/bin/env bash"),
            *self._header(),
            f"exec >>{shlex.quote(str(self.log(name)))} 2>&1",
            f"ended={shlex.quote(str(self.ended(name)))}",
            """trap 'touch "$ended"' EXIT""",
            *self.file.get("job_script_prologue", []),
            "export OPENBLAS_NUM_THREADS=1 NUMBA_DISABLE_JIT=0",
            self._command(scheduler, name),
        ]
        return "\n".join(lines) + "\n"
