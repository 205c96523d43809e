"""A real HTCondor, in the chroot that the Makefile makes. It runs no job of root's."""

import re
import shlex
import shutil
import sys

from shell import ROOT
from trixie import in_chroot

import jobs

USER = "daemon"
CONFIG = """
RELEASE_DIR = /usr
LIBEXEC = /usr/libexec/condor
LOCAL_DIR = /srv/condor
CONDOR_HOST = 10.77.0.1
NETWORK_INTERFACE = 10.77.0.1
DAEMON_LIST = MASTER COLLECTOR NEGOTIATOR SCHEDD STARTD
SEC_DEFAULT_AUTHENTICATION = REQUIRED
SEC_DEFAULT_AUTHENTICATION_METHODS = FS
ALLOW_READ = *
ALLOW_WRITE = *
ALLOW_DAEMON = *
ALLOW_NEGOTIATOR = *
NUM_CPUS = 4
MEMORY = 8000
NEGOTIATOR_INTERVAL = 2
RUNBENCHMARKS = False
MOUNT_UNDER_SCRATCH =
"""
SESSION = """
export HOME=/srv CONDOR_CONFIG=/srv/config
cd /srv
mkdir -p condor/log condor/spool condor/execute
condor_master -f &
until condor_status -af Name 2>/dev/null | grep -q slot; do sleep 1; done
{python} script.py
until [ -z "$(condor_q -af ClusterId)" ]; do sleep 1; done
condor_history -af Owner | sort -u
"""


def test_the_manuals_script_builds_the_same_repository(tmp_path, built):
    manual = (ROOT / "docs" / "guides" / "clusters.md").read_text()
    (script,) = re.findall(r"(?s)```python\n(.*?)```", manual)
    (cluster,) = re.findall(r"`(HTCondorCluster\(.*\))`", manual)
    script = re.sub(r"SLURMCluster\(.*\)", cluster, script).replace("SLURM", "HTCondor")
    (tmp_path / "script.py").write_text(script)
    (tmp_path / "config").write_text(CONFIG)
    shutil.chown(tmp_path, USER)
    said = in_chroot(tmp_path, SESSION.format(python=shlex.quote(sys.executable)), USER)
    assert said.split() == ["30240", USER]
    run = tmp_path / "runs" / "build"
    assert jobs.verify(run).verified
    assert (run / "repository.parquet").read_bytes() == (built / "repository.parquet").read_bytes()
