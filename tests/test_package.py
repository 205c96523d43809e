import importlib
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import pytest
from shell import ROOT, answer
from shell import rankmod as command

import rankmod

HOMES = ["rmcore", "jobs"]
HOMES += [
    f"rmcore.{name}"
    for name in ("feasibility", "repository", "counting", "channel", "codes", "dna")
]
SAMPLE = "sample", "-q", 3, "-l", 2, "--samples", 2000, "--shard-size", 1000


def python(*words, cwd, code=0):
    done = subprocess.run(
        [sys.executable, *map(str, words)], cwd=cwd, capture_output=True, text=True
    )
    assert done.returncode == code, done.stderr
    return done


@pytest.fixture
def crowded(tmp_path):
    """A folder with the user's own modules, under the names of our packages."""
    for name in ("jobs", "cli"):
        (tmp_path / f"{name}.py").write_text("MINE = True\n")
    return tmp_path


def test_one_name_has_every_public_name():
    modules = list(map(importlib.import_module, HOMES))
    public = {name: getattr(module, name) for module in modules for name in module.__all__}
    assert {name: getattr(rankmod, name) for name in rankmod.__all__} == public
    assert not hasattr(rankmod, "absent")


def test_importing_loads_nothing_else(tmp_path):
    script = "import rankmod, sys; print(*sys.modules)"
    assert not {"numpy", "rmcore", "jobs"} & set(python("-c", script, cwd=tmp_path).stdout.split())


@pytest.mark.long
def test_the_command_and_its_workers_ignore_the_users_modules(crowded):
    environment = os.environ | {"PYTHONPATH": str(crowded)}
    assert answer(*SAMPLE, "--out", "run", cwd=crowded, env=environment)["tested"] == 2000
    assert "done" in python("-m", "rankmod", "status", "run", cwd=crowded).stdout


@pytest.mark.long
def test_so_do_a_detached_driver_and_the_users_own_workers(crowded):
    options = {"cwd": crowded, "env": os.environ | {"PYTHONPATH": str(crowded)}}
    command(*SAMPLE, "--out", "far", "--detach", **options)
    assert answer("status", "far", "--watch", **options)["state"] == "done"
    script = (
        "import sys, distributed as d\n"
        "c = d.LocalCluster(n_workers=1, host='127.0.0.1', dashboard_address='127.0.0.1:0')\n"
        "print(c.scheduler_address, flush=True); sys.stdin.read(); c.close()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes, **options) as cluster:
        words = "--scheduler", cluster.stdout.readline().strip(), "--out", "run"
        assert answer(*SAMPLE, *words, **options)["tested"] == 2000


@pytest.mark.parametrize("first", ["", "import jobs; "])
def test_a_script_is_told_which_file_hides_ours(crowded, first):
    script = (
        f"{first}import rankmod; rankmod.Size(3, 2); import jobs; print(jobs.MINE); rankmod.run"
    )
    done = python("-c", script, cwd=crowded, code=1)
    assert done.stdout == "True\n"
    assert f"{crowded / 'jobs.py'} hides" in done.stderr.splitlines()[-1]


@pytest.mark.long
def test_results_print_as_the_command_does(built):
    for result, words in (
        (rankmod.status(built), ("status", built)),
        (rankmod.bounds(4, 3), ("bounds", "-q", 4, "-l", 3)),
        (rankmod.make_code("paper", 4, 2), ("code", "info", "-q", 4, "-l", 2)),
    ):
        assert f"{result}\n" == command(*words).stdout
    assert repr(rankmod.load_repository()) == "<repository of 30,240 feasible orders at (3,2)>"


@pytest.mark.long
def test_a_kind_is_one_file_and_one_line(tmp_path):
    for package in ("rankmod", "rmcore", "jobs", "cli"):
        shutil.copytree(ROOT / package, tmp_path / package)
    guide = (ROOT / "CONTRIBUTING.md").read_text()
    for path, source in re.findall(r"`([\w/]+\.py)`:\n\n```\w+\n(.*?)```", guide, re.S):
        if (file := tmp_path / path).exists():
            file.write_text(file.read_text().replace("= Catalogue(\n", f"= Catalogue(\n{source}"))
        else:
            file.write_text(source)

    def ask(*words):
        return python("-m", "rankmod", *words, cwd=tmp_path).stdout

    assert re.search("--grams N +The grams in an order", ask("rarest", "--help"))
    assert (
        ask("rarest", "--grams", 1, "--samples", "2e3", "--out", "run")
        == "tested: 2000\nhits: 2000\n"
    )
    assert "Verified" in ask("verify", "run")
    (row,) = json.loads(ask("report", "run", "--out", "report", "--json"))["others"]["rarest"]
    assert (row["hits"], row["command"]) == (2000, "rankmod rarest --grams 1 --samples 2000")


def test_jobs_names_the_top_package_only_to_pin_its_own():
    """The import linter cannot see code inside strings."""
    sources = (path.read_text() for path in (ROOT / "jobs").rglob("*.py"))
    pattern = r"""(?:import |from |import_module\(["']|__import__\(["'])(rankmod[\w.]*)"""
    assert {name for text in sources for name in re.findall(pattern, text)} == {"rankmod._packages"}


@pytest.mark.parametrize(
    "job",
    [
        rankmod.Sample(3, 2, 100),
        rankmod.Sample(3, 2, 100, relative_error=0.5),
        rankmod.Count(3, 2),
        rankmod.Count(3, 2, "chambers"),
        rankmod.Count(3, 2, "gluing", trials=100),
        rankmod.Count(2, 2),
        rankmod.Lengths(3, 2),
        rankmod.Draw(3, 2, 10),
        rankmod.Estimate(3, 2, replicas=4),
        rankmod.Simulate(strings=3),
        rankmod.Build(),
    ],
    ids=repr,
)
@pytest.mark.long
def test_a_result_has_its_declared_keys(tmp_path, job):
    declared = getattr(rankmod, f"{type(job).__name__}Result")
    result = rankmod.run(job, tmp_path / "run", workers=1)
    assert declared.__required_keys__ <= result.keys() <= declared.__annotations__.keys()


def test_no_two_classes_share_a_name():
    sources = (
        path for package in ("rmcore", "jobs", "cli") for path in (ROOT / package).rglob("*.py")
    )
    names = Counter(
        name for path in sources for name in re.findall(r"(?m)^class (\w+)", path.read_text())
    )
    assert [name for name, times in names.items() if times > 1] == []


def test_no_package_has_too_many_files():
    folders = {
        file.parent for name in ("rmcore", "jobs", "cli") for file in (ROOT / name).rglob("*.py")
    }
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 14] == []
