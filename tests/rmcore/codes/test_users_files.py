"""Which files are a user's, which of them a code has read, and where a mistake is placed."""

import hashlib
import os
import sqlite3
import sys
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType

import pytest

from rmcore import InputError
from rmcore.codes.users import blame, loading, ownership, watching
from rmcore.codes.users.watching import Watch


@pytest.fixture
def home(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    monkeypatch.setattr(watching, "ever_read", {})
    return home


def run_under(watch, function, module="mine", file="mine.py"):
    """From the top level of a module, as an import would."""
    with watch.on():
        exec(
            compile("function()", watch.home / file, "exec"),
            {"__name__": module, "function": function},
        )


def test_a_file_is_named_from_where_it_may_be_next_time(home):
    files = {"HERE/a": Path("a"), "CODE/b": home / "b", str(home.parent / "c"): home.parent / "c"}
    for file in files.values():
        file.write_text("1")

    def read():
        for file in *files.values(), Path(os.__file__):
            file.read_text()
        os.close(os.open(home, os.O_RDONLY))
        Path("made").write_text("by the code")
        with open(os.open("made", os.O_RDONLY)) as opened:
            opened.read()

    run_under(watch := Watch(home), read)
    (home / "unwatched").write_text("")
    (home / "unwatched").read_text()
    assert watch.read == {(name, hashlib.sha256(b"1").hexdigest()) for name in files}
    assert [watch.path_of(name) for name in files] == [file.absolute() for file in files.values()]
    assert set(watching.ever_read) == {file.absolute() for file in files.values()}


def test_a_database_bytecode_and_each_version_of_a_file(home):
    for name in "db", "mine.py":
        (home / name).write_text("")
    (bytecode := Path(cache_from_source(home / "mine.py"))).parent.mkdir()
    bytecode.write_text("")
    watch = Watch(home)
    for text in "", "edited":
        (home / "mine.py").write_text(text)
        run_under(watch, lambda: sqlite3.connect(home / "db").close())
        run_under(watch, bytecode.read_text)
    assert sorted(name for name, _ in watch.read) == ["CODE/db", "CODE/mine.py", "CODE/mine.py"]


@pytest.mark.parametrize(
    "module, file, is_noted",
    [("mine", "mine.py", True), ("lib", "site-packages/lib.py", False), ("numba.x", "x.py", False)],
)
def test_what_a_library_reads_as_it_is_imported_is_not_the_code_s(home, module, file, is_noted):
    (home / "settings").write_text("")
    run_under(watch := Watch(home), (home / "settings").read_text, module, file)
    assert bool(watch.read) == is_noted


def test_an_installed_code_s_own_package_is_watched(home):
    (package := home / "site-packages" / "mine").mkdir(parents=True)
    book, other = str(package / "book"), str(package.parent / "other")
    assert not Watch(package)._is_own(book)
    (package / "__init__.py").write_text("")
    assert [Watch(package)._is_own(file) for file in (book, other)] == [True, False]


def test_line_ends_count_only_outside_modules(home):
    def digests(suffix):
        for ending in b"\n", b"\r\n":
            (file := home / f"file{suffix}").write_bytes(ending)
            yield watching.digest_of(file)

    assert [len({*digests(suffix)}) for suffix in (".py", ".txt")] == [1, 2]
    assert watching.digest_of(home / "absent") is None


def test_a_cell_is_the_user_s_and_a_link_into_a_library_is_not(home):
    (home / "link.py").symlink_to(os.__file__)
    files = "<ipython-input-1>", "", "<frozen os>", str(home / "link.py"), ownership.__file__
    assert list(map(ownership.is_users, files)) == [True, False, False, False, False]


def test_an_import_leaves_no_bytecode_and_its_folder_last_on_the_path(home, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    before = list(sys.path)
    for _ in range(2):
        with loading.on_the_path(str(home)):
            assert (sys.path[0], sys.dont_write_bytecode) == (str(home), True)
        assert (sys.path, sys.dont_write_bytecode) == ([*before, str(home)], False)


def test_the_user_s_own_modules_are_hidden_for_a_time_unless_they_are_compiled(home, monkeypatch):
    files = {"plain": "plain.py", "fast": "fast/__init__.py", "fast.part": "fast/part.so"}
    for name, file in files.items():
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
        sys.modules[name].__file__ = str(home / file)
    monkeypatch.setattr(loading, "ever_read", {})
    with loading.afresh():
        assert files.keys() & sys.modules.keys() == {"fast", "fast.part"}
    loading.ever_read.update({home / "plain.py": "", home / "fast/part.so": ""})
    loading.forget_modules()
    assert files.keys() & sys.modules.keys() == {"plain", "fast"}


def test_a_module_s_home_is_that_of_its_package(home):
    (home / "pack").mkdir()
    (home / "pack/__init__.py").write_text("1 / 0")
    (home / "bare").mkdir()
    homes = [loading.home_of(name, str(home)) for name in ("pack.code", "bare.code")]
    assert homes == [str(home / "pack"), str(home)]


def test_a_mistake_is_placed_at_the_user_s_innermost_line():
    source = "class Mine:\n  def outer(error): inner(error)\n"
    source += "def inner(error): raise error\nclass Bare: pass"
    exec(compile(source, "<cell>", "exec"), names := {"__name__": "absent"})

    def said(error, **options):
        with (
            pytest.raises((InputError, type(error))) as raised,
            blame.blaming("here", "doing", **options),
        ):
            names["Mine"].outer(error)
        return str(raised.value)

    assert said(SystemExit(3)) == "<cell>, line 3: doing: SystemExit: 3"
    assert said(InputError("bad")) == "<cell>, line 3: doing: bad"
    assert said(MemoryError("as it is")) == said(KeyError("as it is"), passes=KeyError).strip("'")
    assert list(map(blame.place_of, (names["Mine"], names["Bare"]))) == ["<cell>, line 2", "Bare"]
    assert blame.place_of(property(names["inner"])) == "<cell>, line 3"
