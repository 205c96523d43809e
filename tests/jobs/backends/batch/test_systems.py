"""What batch systems and their sites' wrappers print."""

import pytest
from clusters import with_commands

from jobs import RunFailed
from jobs.backends.batch.systems import SYSTEMS, JobId

NOTICES = "Welcome to node 9\n{}\r\nYou have 15 node-hours left\n3.5\n"


@pytest.mark.parametrize(
    "system, line, expected",
    [
        ("slurm", "Submitted batch job 4242", ("4242", None)),
        ("slurm", "15\n\x1b[32mSubmitted batch job 4242\x1b[0m", ("4242", None)),
        ("slurm", "Submitted batch job 4242 on cluster other", ("4242", "other")),
        ("slurm", "4242;other", ("4242", "other")),
        ("slurm", " 4242 ", ("4242", None)),
        ("pbs", "4242.head-1.site", ("4242.head-1.site", None)),
        ("pbs", "4242", ("4242", None)),
        ("sge", 'Your job 4242 ("rankmod-7") has been submitted', ("4242", None)),
        ("lsf", "Job <4242> is submitted to default queue <q1>.", ("4242", None)),
    ],
)
def test_an_id_is_found_among_a_sites_notices(system, line, expected):
    assert SYSTEMS[system].read_id(NOTICES.format(line)) == expected


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(
    "line", ["", "15\n16", "job 15 failed", "Submitted batch job 1\nSubmitted batch job 2", "1;-x"]
)
def test_an_uncertain_id_is_no_id(system, line):
    with pytest.raises(RunFailed, match="no certain job id"):
        SYSTEMS[system].read_id(NOTICES.format(line))


PBS = """printf 'Job Id: 1.s.site\\n  Job_Name = ours\\n  job_state = Q\\n
Job Id: 2.s.site\\n  Job_Name = ours\\n  job_state = R\\n
Job Id: 3.s.site\\n  Job_Name = theirs\\n  job_state = R\\n'
echo 'qstat: 4.s Job has finished, use -x or -H to obtain historical job information' >&2; exit 35
"""
LSF = (
    "printf '1 PEND ours\\n2 RUN ours\\n3 RUN theirs\\n'; echo 'Job <4> is not found' >&2; exit 255"
)


@pytest.mark.parametrize(
    "system, lister, canceller, listing",
    [("pbs", "qstat", "qdel", PBS), ("lsf", "bjobs", "bkill", LSF)],
)
def test_states_are_told_apart_and_a_job_of_another_name_is_spared(
    tmp_path, monkeypatch, system, lister, canceller, listing
):
    commands = {lister: listing, canceller: f'echo "$@" >{tmp_path}/cancelled'}
    monkeypatch.setenv("PATH", with_commands(tmp_path / "bin", **commands)["PATH"])
    ids = [JobId(number) for number in "12345"]
    states = {job.id: listed.state for job, listed in SYSTEMS[system].poll(ids).items()}
    assert states == {"1": "pending", "2": "running", "3": "running", "4": "gone"}
    SYSTEMS[system].cancel(ids, "ours")
    assert (tmp_path / "cancelled").read_text() == "1 2 5\n"
