import pytest

import jobs
from jobs.backends import resources


@pytest.fixture(autouse=True)
def many_cores(monkeypatch):
    monkeypatch.setattr(resources, "_core_share", lambda: 64)


@pytest.mark.parametrize(
    "own, files",
    [
        ("0::/", {"memory.max": "1000000000"}),
        ("0::/job/step", {"job/memory.max": "1000000000", "job/step/memory.max": "max"}),
        ("5:cpu:/x\n4:memory:/docker/abc", {"memory/memory.limit_in_bytes": "1000000000"}),
    ],
)
def test_the_workers_fit_a_containers_memory(tmp_path, monkeypatch, own, files):
    for name, text in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(resources, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(resources, "_GROUPS", tmp_path)
    assert [resources.default_workers(shard) for shard in (0, 1e8, 1e10)] == [2, 1, 1]
    assert resources.default_threads(1e8) == 7


@pytest.mark.parametrize(
    "variables",
    [
        {"SLURM_MEM_PER_NODE": "1024"},
        {"SLURM_MEM_PER_CPU": "16", "SLURM_CPUS_PER_TASK": "64"},
        {"LSB_CG_MEMLIMIT": "0x40000000"},
    ],
)
def test_too_many_for_an_allocation_get_a_warning(tmp_path, monkeypatch, caplog, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert resources.default_workers() == 2
    for workers in (2, 3):
        jobs.run(jobs.Build(), tmp_path, workers=workers, dry_run=True)
    assert ["--workers 3" in message for message in caplog.messages] == [True]
