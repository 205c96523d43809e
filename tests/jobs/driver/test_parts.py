import psutil
import pytest
from shell import answer, rankmod, shard_files, stamps, start, until

import jobs
from jobs.driver.parts import Part
from rmcore import InputError

pytestmark = pytest.mark.long

JOB = jobs.Sample(4, 2, 10_000, seed=1)


def test_parts_days_apart_give_the_ordinary_result(tmp_path, client):
    expected, run = (
        jobs.run(JOB, tmp_path / "whole", client=client, shard_size=1000),
        tmp_path / "run",
    )
    assert jobs.run(JOB, run, part="2/4", shard_size=1000)["state"] == "incomplete"
    assert jobs.status(run).missing_parts == (1, 3, 4)
    assert "Missing parts, of 4: 1,3-4" in rankmod("status", run, code=1).stdout
    shard_files(run)[0].write_bytes(b"cut short")
    kept = list(stamps(run).items())[1:]
    assert [jobs.run(JOB, run, part=f"{n}/4")["state"] for n in (2, 1, 4)] == ["incomplete"] * 3
    assert set(kept) < stamps(run).items()
    left, whole = jobs.resume(run, dry_run=True), jobs.run(JOB, tmp_path / "new", dry_run=True)
    assert (left["shards_left"], left["core_hours"]) == (2, pytest.approx(whole["core_hours"] / 5))
    shard_files(run)[0].write_bytes(b"damaged since")
    assert jobs.run(JOB, run, part="3/4") == expected
    assert jobs.verify(run).verified
    assert not jobs.status(run).missing_parts


def test_a_plain_resume_finishes_the_parts(tmp_path, client):
    jobs.run(JOB, tmp_path, part="12/12", shard_size=1000)  # a share with no shard
    assert jobs.resume(tmp_path, client=client)["tested"] == 10_000


def test_parts_start_together_and_open_no_port(tmp_path, built):
    parts = [start("build", "--part", f"{n}/3", "--out", tmp_path) for n in (1, 2, 3)]
    sockets = []

    def all_ended():
        running = [part for part in parts if part.poll() is None]
        pids = {part.pid for part in running}
        sockets.extend(one for one in psutil.net_connections() if one.pid in pids)
        return not running

    until(all_ended)
    assert ([part.returncode for part in parts], sockets) == ([0] * 3, [])
    assert (tmp_path / "result.json").read_text() == (built / "result.json").read_text()


def slurm(index, first, last, count):
    names = "ID", "MIN", "MAX", "COUNT"
    values = zip(names, (index, first, last, count), strict=True)
    return {f"SLURM_ARRAY_TASK_{name}": value for name, value in values}


@pytest.mark.parametrize(
    "text, variables, expected",
    [
        ("auto", slurm(3, 1, 8, 8), "3/8"),
        ("auto", slurm(0, 0, 7, 8), "8/8"),
        ("auto/4", slurm(2, 0, 2, 3), "2/4"),
        ("auto+1000/2000", slurm(7, 1, 1000, 1000), "1007/2000"),
        ("auto+1000/1500", slurm(700, 1, 1000, 1000), "from 1 to 1500"),
        ("auto/9", slurm(5, 2, 5, 2), "5/9"),
        ("auto", {"SGE_TASK_ID": 2, "SGE_TASK_FIRST": 1, "SGE_TASK_LAST": 5}, "2/5"),
        ("auto", {"LSB_JOBINDEX": 2, "LSB_JOBINDEX_END": 5, "SGE_TASK_ID": "undefined"}, "2/5"),
        ("auto/5", {"PBS_ARRAY_INDEX": 4}, "4/5"),
        ("auto/5", {"PBS_ARRAYID": 4}, "4/5"),
        ("auto", {"PBS_ARRAY_INDEX": 4}, "give --part auto/N"),
        ("auto", slurm(5, 1, 5, 2), "not all of 1 to N"),
        ("auto", {"LSB_JOBINDEX": 0}, "for a task of a job array"),
        ("0/4", {}, "the part must be from 1 to 4"),
        ("2", {}, "takes I/N"),
    ],
)
def test_which_part(monkeypatch, text, variables, expected):
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))
    try:
        assert str(Part.parse(text)) == expected
    except InputError as error:
        assert " " in expected
        assert expected in str(error)


def test_a_job_that_stops_by_itself_says_how_to_fix_its_budget(tmp_path):
    for job, advice in (
        (jobs.Sample(4, 2, 10**9, relative_error=0.1), "--samples N"),
        (jobs.Estimate(3, 3), "--replicas N"),
    ):
        with pytest.raises(InputError, match=advice):
            jobs.run(job, tmp_path / "run", part="1/2")
    assert not (tmp_path / "run").exists()
    words = "estimate", "-q", 3, "-l", 2, "--replicas", 40, "--part", "1/1", "--out", tmp_path
    assert answer(*words)["replicas"] == 40


def as_task(monkeypatch, *array):
    for name, value in slurm(*array).items():
        monkeypatch.setenv(name, str(value))


def test_an_index_means_one_part_in_every_submission(tmp_path, monkeypatch):
    for index in range(3):
        as_task(monkeypatch, index, 0, 2, 3)
        jobs.run(JOB, tmp_path, part="auto/4", shard_size=1000)
    as_task(monkeypatch, 1, 1, 1, 1)
    with pytest.raises(InputError, match="Give --part auto/4"):
        jobs.run(JOB, tmp_path, part="auto")
    as_task(monkeypatch, 3, 3, 3, 1)
    assert jobs.run(JOB, tmp_path, part="auto/4")["state"] == "done"


def test_a_cancel_holds_until_it_is_lifted_on_purpose(tmp_path, monkeypatch, client):
    jobs.run(JOB, tmp_path, part="1/4", shard_size=1000)
    assert jobs.cancel(tmp_path).state == "cancelled"
    with pytest.raises(jobs.Interrupted, match="cancel --undo"):
        jobs.run(JOB, tmp_path, part="2/4")
    as_task(monkeypatch, 2, 1, 4, 4)
    with pytest.raises(jobs.Interrupted, match="cancel --undo"):
        jobs.resume(tmp_path, part="auto")
    assert len(shard_files(tmp_path)) == 3
    rankmod("cancel", "--undo", tmp_path)
    assert jobs.run(JOB, tmp_path, part="auto")["shards_done"] == 6
    jobs.cancel(tmp_path)
    assert jobs.resume(tmp_path, client=client)["state"] == "done"


def test_a_cancel_holds_a_run_that_has_not_started(tmp_path):
    job, run = jobs.Sample(3, 2, 100), tmp_path / "run"
    with pytest.raises(InputError, match=r"mkdir -p .*/run && rankmod cancel "):
        jobs.cancel(run)
    run.mkdir()
    assert jobs.cancel(run).state == jobs.status(run).state == "cancelled"
    with pytest.raises(jobs.Interrupted, match="cancel --undo"):
        jobs.run(job, run, part="1/1")
    jobs.cancel(run, undo=True)
    assert jobs.run(job, run, part="1/1")["state"] == "done"


@pytest.mark.parametrize(
    "missing, flags",
    [
        ((1, 3, 4, 5), ["--array=1,3-5", "-J 'rankmod[1,3-5]'", "-t 1-5", "-J 1-5", "-t 1,3-5"]),
        ((4,), ["--array=4", "-J 'rankmod[4]'", "-t 4-4", "-J 3-4", "-t 4"]),
        ((1,), ["--array=1", "-J 'rankmod[1]'", "-t 1-1", "-J 0-1", "-t 1"]),
        (  # LSF takes up to 255 characters
            tuple(range(1, 200, 2)),
            [
                f"--array={','.join(map(str, range(1, 200, 2)))}",
                "-J 'rankmod[1-199]'",
                "-t 1-199",
                "-J 1-199",
                f"-t {','.join(map(str, range(1, 200, 2)))}",
            ],
        ),
    ],
)
def test_each_system_gets_advice_that_it_can_take(missing, flags):
    assert [line.partition(": ")[2] for line in advice_for(missing).splitlines()[-5:]] == flags


def test_an_index_past_the_usual_limit_is_told_of_the_offset():
    assert "auto+OFFSET/2000" in advice_for((7, 1001))
    assert "OFFSET" not in advice_for((7, 1000))


def advice_for(missing):
    return str(jobs.Status("build", "incomplete", 1, 8, 0, 0, None, None, None, (), 2000, missing))
