"""What batch systems and their sites' wrappers print."""

import pytest
from clusters import with_commands

from jobs import RunFailed
from jobs.backends.batch.states import JobId, Refused, Unanswered
from jobs.backends.batch.systems import SYSTEMS
from jobs.backends.batch.systems.system import JobIdentity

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
        ("pbs", "77.4f2a9c01", ("77.4f2a9c01", None)),
        ("pbs", "77.10.0.0.1", ("77.10.0.0.1", None)),
        ("pbs", "77.head@other", ("77.head@other", None)),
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
    assert states.pop("4") in ("gone", "absent")
    assert states == {"1": "pending", "2": "running", "3": "running"}
    SYSTEMS[system].cancel(ids, "ours")
    assert (tmp_path / "cancelled").read_text() == "1 2 5\n"


@pytest.fixture
def commands(tmp_path, monkeypatch):
    return lambda **scripts: monkeypatch.setenv(
        "PATH", with_commands(tmp_path / "bin", **scripts)["PATH"]
    )


SGE_ERROR = """test $1 = -j && echo "error reason    1:      can't chdir to /gone" && exit
echo '<job_info><job_list state="pending"><JB_job_number>7</JB_job_number><state>Eqw</state>'
echo '</job_list></job_info>'"""
PBS_NEVER = "printf 'Job Id: 7.s\\n job_state = Q\\n comment = Can Never Run: Insuff\\n\\ticient'"


@pytest.mark.parametrize(
    "system, listing, state, reason",
    [
        ("slurm", "echo 7 PENDING Priority", "pending", "Priority"),
        ("slurm", "echo 7 PENDING PartitionTimeLimit", "hopeless", "PartitionTimeLimit"),
        ("slurm", "echo 7 PENDING QOSMaxWallDurationPerJobLimit", "hopeless", "QOSMax"),
        ("slurm", "echo 7 PENDING QOSMaxJobsPerUserLimit", "pending", "QOSMax"),
        ("slurm", "echo 7 PENDING launch failed requeued held", "stuck", "launch failed"),
        ("slurm", "echo 7 COMPLETING None", "ending", "COMPLETING"),
        ("slurm", "echo 7 PREEMPTED None", "evicted", "PREEMPTED"),
        ("slurm", "echo 7 SUSPENDED None", "pending", "SUSPENDED"),
        ("lsf", "echo 7 ZOMBI ours", "evicted", "ZOMBI"),
        ("lsf", "echo 7 SSUSP ours", "pending", "SSUSP"),
        ("sge", SGE_ERROR, "stuck", "Eqw: can't chdir to /gone"),
        ("pbs", PBS_NEVER, "pending", "Insufficient"),
    ],
)
def test_a_state_comes_with_the_systems_reason(commands, system, listing, state, reason):
    commands(squeue=listing, qstat=listing, bjobs=listing)
    (listed,) = SYSTEMS[system].poll([JobId("7")]).values()
    assert listed.state == state
    assert reason in listed.reason


@pytest.mark.parametrize(
    "said, kind",
    [("Socket timed out on send/recv operation", Unanswered), ("Invalid account", Refused)],
)
def test_a_lost_answer_is_not_a_refusal(commands, tmp_path, said, kind):
    commands(sbatch=f"echo {said} >&2; exit 1")
    (tmp_path / "job.sh").touch()
    with pytest.raises(kind):
        SYSTEMS["slurm"].submit(tmp_path / "job.sh")


def test_only_jobs_that_are_certainly_ours_are_found(commands):
    listing = """case "$*" in *%j) printf '1 ours\\n2 ours-too\\n';;
    *) printf '3 /keys/a/job.sh\\n4 /keys/ab/job.sh\\n';; esac"""
    commands(squeue=listing, qselect="echo 5.s")
    assert SYSTEMS["slurm"].find(JobIdentity("ours", True, "/keys/a")) == {JobId("1")}
    assert SYSTEMS["slurm"].find(JobIdentity("ours", False, "/keys/a")) == {JobId("3")}
    assert SYSTEMS["pbs"].find(JobIdentity("ours", True, "/keys/a")) == {JobId("5.s")}
    assert not SYSTEMS["pbs"].find(JobIdentity("ours", False, "/keys/a"))


@pytest.mark.parametrize(
    "row, state, wait",
    [
        ("PartitionTimeLimit|short|normal|1:00:00", "hopeless", None),
        ("PartitionTimeLimit|long,short|normal|1:00:00", "pending", None),
        ("PartitionTimeLimit|long,short|normal|2-00:00:00", "pending", None),
        ("PartitionTimeLimit|long,short|normal|2-00:00:01", "hopeless", None),
        ("PartitionTimeLimit|short,endless|normal|UNLIMITED", "pending", None),
        ("PartitionTimeLimit|short,unlisted|normal|1:00:00", "pending", "doubtful"),
        ("QOSMaxCpuPerJobLimit|short|normal|1:00", "hopeless", None),
        ("QOSMaxCpuPerJobLimit|long,short|normal|1:00", "pending", "doubtful"),
        ("QOSMaxCpuPerJobLimit|short|low,high|1:00", "pending", "doubtful"),
        ("DependencyNeverSatisfied|long,short|normal|1:00", "hopeless", None),
        ("InvalidAccount|short|normal|1:00", "pending", "doubtful"),
        ("BadConstraints|short|normal|1:00|4294", "pending", "doubtful"),
        ("BadConstraints|short|normal|1:00|0", "evicted", None),
        ("launch failure limit exceeded requeued held|short|normal|1:00|0", "stuck", None),
        ("user env retrieval failed requeued held|short|normal|1:00|0", "stuck", None),
        ("job requeued in held state|short|normal|1:00|0", "pending", None),
        ("JobHeldUser|short|normal|1:00|0", "pending", None),
        ("JobHeldAdmin|short|normal|1:00|0", "pending", None),
        ("PartitionConfig|short|normal|1:00", "pending", "doubtful"),
        ("None|short|normal|1:00", "pending", "unassessed"),
    ],
)
def test_a_reason_is_final_only_if_it_holds_wherever_the_job_may_run(commands, row, state, wait):
    limits = r"printf 'short 5:00\nlong 2-00:00:00\nendless infinite\n'"
    commands(squeue=f"echo '7 PENDING {row}'", sinfo=limits)
    (listed,) = SYSTEMS["slurm"].poll([JobId("7")]).values()
    assert (listed.state, listed.wait) == (state, wait)


@pytest.mark.parametrize(
    "system, listing, wait",
    [
        ("slurm", "echo 7 SUSPENDED None", "suspended"),
        ("slurm", "echo 7 STOPPED None", "suspended"),
        ("lsf", "echo 7 USUSP ours", "suspended"),
        ("pbs", r"printf 'Job Id: 7.s\n job_state = S'", "suspended"),
        ("sge", SGE_ERROR.replace("Eqw", "S"), "suspended"),
        ("pbs", PBS_NEVER, "doubtful"),
    ],
)
def test_a_wait_has_its_cause(commands, system, listing, wait):
    commands(squeue=listing, qstat=listing, bjobs=listing)
    (listed,) = SYSTEMS[system].poll([JobId("7")]).values()
    assert (listed.state, listed.wait) == ("pending", wait)
