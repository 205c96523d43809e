"""`make test-cluster` runs these as root, in network and mount namespaces of their own."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from clusters import daemon
from shell import until

SLURM = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
AuthInfo=socket={folder}/munge.socket,cred_expire=5
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
KillWait=2
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=p Nodes=n1 Default=YES State=UP
PartitionName=brief Nodes=n1 MaxTime=5 State=UP
PartitionName=briefer Nodes=n1 MaxTime=2 State=UP
PartitionName=urgent Nodes=n1 PriorityTier=9 State=UP
"""


@pytest.fixture(scope="session", autouse=True)
def bridge():
    """The network's hub, 10.77.0.1. Nothing here can reach another machine."""
    needed = ("ip", "nsenter", "munged", "slurmctld", "slurmd", "sbatch", "qconf")
    if missing := [name for name in needed if not shutil.which(name)]:
        pytest.exit(f"install the packages that the Makefile names; there is no {missing}", 1)
    if subprocess.check_output(["ip", "-o", "link", "show", "up"]):
        pytest.exit(
            "these tests need a fresh network namespace: run `make test-cluster` as root", 1
        )
    commands = "link set lo up\nlink add hub type bridge\naddr add 10.77.0.1/24 dev hub\n"
    subprocess.run(["ip", "-batch", "-"], input=commands + "link set hub up", text=True, check=True)


@pytest.fixture(scope="session")
def hosts():
    """For each of two other hosts, the words that run a command there."""
    with ExitStack() as stack:
        entries = []
        for n in (2, 3):
            pid = stack.enter_context(daemon("unshare", "--net", "sleep", "infinity")).pid
            until(lambda pid=pid: Path(f"/proc/{pid}/comm").read_text() == "sleep\n")
            entries.append(["nsenter", f"--net=/proc/{pid}/ns/net"])
            here = (
                f"link add v{n} type veth peer name eth0 netns {pid}\nlink set v{n} master hub up"
            )
            there = f"link set lo up\naddr add 10.77.0.{n}/24 dev eth0\nlink set eth0 up"
            for enter, commands in (([], here), (entries[-1], there)):
                subprocess.run([*enter, "ip", "-batch", "-"], input=commands, text=True, check=True)
        yield entries


@pytest.fixture(scope="session")
def slurm(hosts):
    """A running SLURM. The value lists its jobs that have not ended."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        host = socket.gethostname().partition(".")[0]
        (folder / "slurm.conf").write_text(SLURM.format(host=host, folder=folder))
        stack.enter_context(pytest.MonkeyPatch.context()).setenv(
            "SLURM_CONF", f"{folder}/slurm.conf"
        )
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        stack.enter_context(daemon("munged", "-F", "-f", f"--socket={folder}/munge.socket", *files))
        until((folder / "munge.socket").exists)
        stack.enter_context(daemon("slurmctld", "-D"))
        stack.enter_context(daemon("slurmd", "-D", "-N", "n1"))
        until(lambda: subprocess.getoutput("sinfo -h -o %T") == "idle")
        yield lambda: subprocess.check_output(["squeue", "-h", "-o", "%i"], text=True).split()
