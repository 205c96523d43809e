"""A run never mixes two codes or reprints an old one's result, and an unchanged code goes on."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from own_codes import SOURCE, save
from shell import ROOT, answer, rankmod, shard_files

import jobs
import rankmod as api
from jobs import shipping
from jobs.folder import inputs, shards
from jobs.folder.plan import Plan, plan_from_message
from jobs.folder.store import Store
from jobs.reports import pooling
from rmcore import InputError
from rmcore.codes.users import origins, ownership

HERE = {"part": "1/1"}  # so that no worker need start
OLD = ROOT / "tests/fixtures/users-runs-v1"


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    yield
    for name, module in list(sys.modules.items()):
        if ownership.file_of(module).startswith(str(tmp_path)):
            del sys.modules[name]


def run(code, out="run", strings=6, **options):
    return jobs.run(jobs.Simulate(3, 2, code, strings=strings, **options), out, **HERE)


def reported(*runs):
    return pooling.pooled(list(map(pooling.load_result, runs)))["errors"]


def shifted_by(expression, before=""):
    """The trial never calls this, so whatever it reads is read late."""
    return f"""{SOURCE}
    def decode_counts(self, counts, tie_breaks=16):
        {before}
        return (super().decode_counts(counts) + {expression}) % self.size
"""


def from_a_notebook(source, *arguments):
    names = {"__name__": "__main__"}
    exec(source, names)
    return names["Even"](*arguments or (3, 2))


LATE = {
    "an import": ("late.py", "SHIFT = {}", "late.SHIFT", "import late"),
    "one by name": ("late.py", "SHIFT = {}", "__import__('la' + 'te').SHIFT", ""),
    "a text": ("book.txt", "{}", "int(Path('book.txt').read_text())", "from pathlib import Path"),
    "an array": ("book.txt", "{}", "int(numpy.loadtxt('book.txt'))", "import numpy"),
}


@pytest.mark.parametrize("as_object", [False, True])
@pytest.mark.parametrize("way", LATE)
def test_what_a_code_reads_late_is_part_of_the_run(tmp_path, way, as_object):
    file, content, expression, before = LATE[way]
    (tmp_path / "mine.py").write_text(source := shifted_by(expression, before))
    sys.path.append(str(tmp_path))
    code = from_a_notebook(source) if as_object else "mine:Even"
    (tmp_path / file).write_text(content.format(0))
    first = run(code)
    (tmp_path / file).write_text(content.format(10))
    for strings in (6, 9):
        with pytest.raises(InputError, match=f"{file} has been edited"):
            run(code, strings=strings)
    assert (first["wrong"], run(code, "other")["wrong"]) == (0, 6)
    assert sorted(row["wrong"] for row in reported("run", "other")) == [0, 6]
    (tmp_path / file).write_text(content.format(0))
    assert run(code) == first
    assert run(code, strings=9)["wrong"] == 0
    assert jobs.verify("run")


def test_a_shard_that_saw_an_edit_is_never_written(tmp_path):
    file, _, expression, before = LATE["a text"]
    (tmp_path / "mine.py").write_text(shifted_by(expression, before))
    (tmp_path / file).write_text("0")
    plan = Plan(shipping.loaded(jobs.Simulate(3, 2, "mine:Even", strings=2)), (), 1).extended(2)
    shards.write(Store("run"), plan, 0)
    (tmp_path / file).write_text("10")
    with pytest.raises(InputError, match=f"{tmp_path / file} has been edited"):
        shards.write(Store("run"), plan, 1)
    assert len(shard_files("run")) == 1


def on_a_worker(job):
    message = Plan(shipping.loaded(job)).extended(job.units).to_message()
    origins._loaded.clear()
    return plan_from_message(message).job


def test_a_worker_that_finds_another_code_names_the_difference(tmp_path):
    (tmp_path / "helper.py").write_text("LIMIT = 1\n")
    name, _ = save(tmp_path, ("import rankmod", "import rankmod\nfrom helper import LIMIT"))
    job = on_a_worker(jobs.Simulate(3, 2, name))
    (tmp_path / "helper.py").write_text("LIMIT = 22\n")
    with pytest.raises(InputError, match=r"not the one that the run began with, in helper\.py"):
        job.compute(0, 1)


HOLDING = f"""{SOURCE}
    def __init__(self, value):
        super().__init__(3, 2)
        self._value = value
"""


class Slotted:
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value


HOLDERS = [
    *(lambda n: n, lambda n: [[n]], lambda n: {"a": {n, "b"}}, lambda n: 10**5000 * n, str),
    *(lambda n: np.eye(2000)[n], lambda n: np.array([[n], "a"], object), np.float32, Slotted),
    *(np.random.default_rng, lambda n: lambda: n, lambda n: range(n), lambda n: bytearray(n)),
    lambda n: api.make_code("systematic", 4, 2, distance=1 + n // 100),
]


@pytest.mark.parametrize("hold", HOLDERS)
def test_whatever_an_object_holds_is_in_its_fingerprint(hold):
    one, again, other = (
        jobs.Simulate(code=from_a_notebook(HOLDING, hold(n))).fingerprint for n in (1, 1, 400)
    )
    assert one == again != other


def test_so_is_a_notebook_s_global_and_a_later_change_is_not_sent():
    source = shifted_by("SHIFTS[0] + self.own[0]") + "    own = [0]\nSHIFTS = [{}]"
    code = from_a_notebook(source.format(0))
    code.own = [0]
    job = jobs.Simulate(code=code, strings=6)
    code.own[0] = 1
    assert jobs.run(job, "run", **HERE)["wrong"] == 0
    for other in code, from_a_notebook(source.format(1)):
        with pytest.raises(InputError, match="has been edited, or holds other values"):
            run(other)


CACHING = f"""import functools
{SOURCE}
    @functools.cached_property
    def unused(self):
        return [1, 2]

    @functools.cache
    def order_for(self, message):
        return row(message).order


@functools.cache
def row(message):
    return rankmod.load_repository()[2 * message] if message >= 0 else row(-message)
"""


def test_caches_travel_and_are_no_part_of_a_code():
    code = from_a_notebook(CACHING)
    job = jobs.Simulate(code=code, strings=3)
    assert code.order_for(code.unused[1])
    assert jobs.Simulate(code=code).fingerprint == job.fingerprint
    assert not any(on_a_worker(job).compute(0, 3)["failed"].to_pylist())


def test_a_code_s_own_counts_are_sent(tmp_path):
    counts = "[5 * count for count in rankmod.load_repository()[2 * message].profile]"
    changes = ("order_for", "profile_for"), ("rankmod.load_repository()[2 * message].order", counts)
    own, least = run(save(tmp_path, *changes)[0]), run(save(tmp_path)[0], "least")
    assert own["mean_length"] == pytest.approx(5 * least["mean_length"])


def test_a_limit_on_length_is_an_option_of_our_code():
    by_name = run("full", max_length=40, strings=30)
    assert by_name == run(api.make_code("full", 3, 2, max_length=40), "object", strings=30)
    assert 36 <= by_name["mean_length"] <= 40
    assert "--max-length 40" in reported("object")[0]["command"]
    assert jobs.verify("object").recomputed
    with pytest.raises(InputError, match="goes with the full code"):
        jobs.Simulate(code="paper", max_length=40)


@pytest.mark.parametrize("given", ["(1, 2)", "'1'", "-1", "self.size", "1.5", "True"])
def test_what_decode_counts_gives_is_checked(tmp_path, given):
    source = f"{SOURCE}\n    def decode_counts(self, counts):\n        return {given}\n"
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(api.RankmodError, match=r"mine\.py, line 14: decode_counts gave"):
        run("mine:Even")


def test_none_from_decode_counts_is_a_loss_that_was_detected():
    found = run(from_a_notebook(f"{SOURCE}\n    def decode_counts(self, counts): pass"))
    assert (found["wrong"], found["undetected"]) == (6, 0)


@pytest.mark.parametrize("hidden", ["jobs.py", "jobs/__init__.py"])
def test_a_module_that_ours_would_hide_is_refused(tmp_path, hidden):
    (tmp_path / hidden).parent.mkdir(exist_ok=True)
    (tmp_path / hidden).write_text(SOURCE + "LIMIT = 1")
    name, _ = save(tmp_path, ("import rankmod", "import rankmod\nfrom jobs import LIMIT"))
    for code in name, "jobs:Even":
        with pytest.raises(InputError, match=f"{hidden} has the name of a module.*rename it"):
            run(code)


def test_libraries_are_not_the_user_s_wherever_they_are(tmp_path):
    (tmp_path / "lib-1.dist-info").mkdir()
    (tmp_path / "lib-1.dist-info/RECORD").write_text("lib/__init__.py,,\nsingle.py,,\n")
    (tmp_path / "opt").symlink_to(os.path.dirname(os.__file__))
    for library in "lib/part/one.py", "single.py", "opt/random.py", "any/site-packages/one.py":
        assert not ownership.is_users(str(tmp_path / library))
    assert ownership.is_users(str(tmp_path / "mine.py"))


def old_code(name):
    limited = api.make_code("full", 3, 2, max_length=40)
    return {"named": "mine:Even", "limited": limited}[name]


@pytest.mark.parametrize("name", ["named", "limited"])
def test_a_run_of_release_0_5_goes_on_to_that_release_s_result(tmp_path, name):
    shutil.copytree(OLD, tmp_path, dirs_exist_ok=True)
    expected = json.loads((tmp_path / f"{name}-of-40.json").read_text())
    assert jobs.verify(name)
    assert reported(name)[0]["tested"] == 20
    found = run(old_code(name), name, strings=40, coverage=[3, 10])
    assert (found["points"], found["hash"]) == (expected["points"], expected["hash"])
    assert jobs.verify(name)


def test_such_a_run_is_not_continued_by_a_code_that_its_fingerprint_missed(tmp_path):
    shutil.copytree(OLD, tmp_path, dirs_exist_ok=True)
    (tmp_path / "shift.txt").write_text("1")
    with pytest.raises(InputError, match="does not give its rows"):
        run("mine:Even", "named", strings=20, coverage=[3, 10])


UNPICKLABLE = "import threading\nLOCK = threading.Lock()\nEven.lock = lambda _: LOCK"
SCRIPT = """
import json, pathlib, threading
import rankmod, beside

class Mine(beside.Even):
    def __init__(self):
        super().__init__(3, 2)
        self.book = pathlib.Path(__file__).resolve().with_name("book.txt")
        self.words = {"a", "b", "c", "d"}

    def decode_counts(self, counts, tie_breaks=16):
        import late
        print("from the code")
        return super().decode_counts(counts) + late.SHIFT + int(self.book.read_text())

if __name__ == "__main__":
    import sys
    job = rankmod.Simulate(code=Mine(), strings=int(sys.argv[1]))
    print(rankmod.run(job, sys.argv[2], workers=1)["wrong"])
"""


@pytest.mark.long
@pytest.mark.parametrize("more", ["", UNPICKLABLE])
def test_a_script_goes_on_from_another_folder_and_after_a_move(tmp_path, more):
    (project := tmp_path / "project").mkdir()
    files = {
        "script.py": SCRIPT,
        "beside.py": SOURCE + more,
        "late.py": "SHIFT = 0",
        "book.txt": "0",
    }
    for name, text in files.items():
        (project / name).write_text(text)

    def script(folder, strings, cwd):
        words = [sys.executable, folder / "script.py", str(strings), tmp_path / "run"]
        return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=120)

    first = script(project, 4, tmp_path)
    assert (first.stdout, "from the code" in first.stderr) == ("0\n", True), first.stderr
    moved = project.rename(tmp_path / "moved")
    assert script(moved, 8, moved).stdout == "0\n"
    (moved / "late.py").write_text("SHIFT = 10")
    assert "late.py has been edited" in script(moved, 8, moved).stderr


@pytest.mark.long
def test_a_user_s_print_spoils_no_json(tmp_path):
    loud = "import rankmod, os\nprint('loud')\nos.system('echo louder')"
    name, _ = save(tmp_path, ("import rankmod", loud), ("row = ", "print('loud'); row = "))
    code = "-q", 3, "-l", 2, "--code", name
    order = "<".join(answer("code", "encode", *code, 5)["order"])
    assert answer("code", "decode", *code, order)["message"] == "5"
    assert answer("code", "info", *code)["size"] == "15120"
    assert answer("simulate", *code, "--strings", 2, "--part", "1/1", "--out", "run")["wrong"] == 0
    assert (
        rankmod("code", "encode", *code, 5, "--max-run", 30, "--gc", "0-100", "-o", "-").stdout[0]
        == ">"
    )


def test_a_file_that_has_gone_and_a_damaged_record_are_named(tmp_path):
    file, _, expression, before = LATE["a text"]
    (tmp_path / "mine.py").write_text(shifted_by(expression, before))
    (tmp_path / file).write_text("0")
    run("mine:Even")
    (tmp_path / file).unlink()
    with pytest.raises(InputError, match=f"{file} has gone"):
        run("mine:Even")
    record = next((tmp_path / "run/inputs").iterdir())
    for change, fault in ({"format": 9}, "format"), ({"digest": 1}, "is damaged"):
        record.write_text(json.dumps(json.loads(record.read_text()) | change))
        with pytest.raises(InputError, match=fault):
            inputs.recorded(Store("run"))


def test_how_to_go_on_with_a_run_depends_on_where_its_code_came_from(tmp_path):
    name, _ = save(tmp_path)
    codes = "paper", name, from_a_notebook(SOURCE)
    ours, named, held = (
        shipping.repeat_command(jobs.Simulate(3, 2, code), "my run", ["--detach"]) for code in codes
    )
    assert (ours, held) == (None, "the Python call that made the run, with out='my run'")
    assert (name in named, named.endswith(" --out 'my run' --detach")) == (True, True)
