"""The SLURM of Debian 13, whose words differ from those of Debian 12's."""

import shlex
import socket
import sys

from trixie import in_chroot

CONFIG = """
ClusterName=newer
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort=7817
SlurmdPort=7818
AuthInfo=socket=/srv/munge.socket,cred_expire=5
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,nohold_on_prolog_fail
Prolog=/bin/false
MaxBatchRequeue=1
StateSaveLocation=/srv/state
SlurmdSpoolDir=/srv/spool
SlurmctldPidFile=/srv/slurmctld.pid
SlurmdPidFile=/srv/slurmd.pid
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 CPUs=1
PartitionName=p Nodes=n1 Default=YES State=UP
"""
# Each time that the job starts, its prolog fails and drains the node, until SLURM gives up on it.
SESSION = """
export SLURM_CONF=/srv/slurm.conf
cd /srv
echo CgroupPlugin=disabled > cgroup.conf
(umask 077; head -c 128 /dev/urandom > munge.key)
munged -f --socket=/srv/munge.socket --key-file=/srv/munge.key --pid-file=/srv/munge.pid
slurmctld
slurmd -N n1
until sbatch --quiet --requeue --wrap 'sleep 300'; do sleep 1; done
until squeue -h -o %r | grep -i 'held\\|hold'; do
    scontrol update NodeName=n1 State=RESUME 2>/dev/null || true
    sleep 1
done
{python} -c "
from jobs.backends.batch.states import JobId
from jobs.backends.batch.systems import SYSTEMS
print(SYSTEMS['slurm'].poll([JobId('1')])[JobId('1')].state)"
"""


def test_a_job_that_is_held_after_too_many_failures_is_not_waited_for(tmp_path):
    host = socket.gethostname().partition(".")[0]
    (tmp_path / "slurm.conf").write_text(CONFIG.format(host=host))
    said = in_chroot(tmp_path, SESSION.format(python=shlex.quote(sys.executable)), "root")
    assert said.splitlines() == ["launch failure limit exceeded requeued held", "stuck"]
