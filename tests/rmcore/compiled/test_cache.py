"""The cache uses numba's private attributes. These tests fail if those move."""

import os
import shutil
import subprocess
import sys

import pytest
from shell import ROOT

pytestmark = pytest.mark.long

PROBE = """
from rmcore.constant import VALUE
from rmcore.compiled.jit import compiled

@compiled
def value():
    return VALUE

@compiled
def other():
    return VALUE
"""
ASK = "from rmcore.probe import value; print(value(), sum(value.stats.cache_hits.values()))"


@pytest.fixture
def ask(tmp_path):
    """The compiled value in a copy of rmcore, and whether it came from the cache."""
    shutil.copytree(ROOT / "rmcore", tmp_path / "rmcore", ignore=shutil.ignore_patterns("__py*"))
    (tmp_path / "rmcore/probe.py").write_text(PROBE)
    (tmp_path / "rmcore/constant.py").write_text("VALUE = 1")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    options = {"cwd": tmp_path, "env": environment, "text": True}

    def ask(before="pass", warnings=0):
        words = [sys.executable, "-B", "-c", f"{before}\n{ASK}"]
        done = subprocess.run(words, capture_output=True, check=True, **options)
        assert done.stderr.count("cannot keep its compiled code") == warnings
        return done.stdout.strip()

    return ask


def test_an_edit_of_an_imported_file_compiles_again(tmp_path, ask):
    assert [ask(), ask()] == ["1 0", "1 1"]
    (tmp_path / "rmcore/constant.py").write_text("VALUE = 2")
    assert ask() == "2 0"


def test_an_edit_of_a_file_reader_compiles_nothing(tmp_path, ask):
    ask()
    with (tmp_path / "rmcore/dna/reads/bam.py").open("a") as file:
        file.write("# edited\n")
    assert ask() == "1 1"


def test_a_damaged_file_compiles_again(tmp_path, ask):
    ask()
    for suffix in ("nbi", "nbc"):
        (file,) = tmp_path.rglob(f"*.{suffix}")
        data = file.read_bytes()
        file.write_bytes(data[:9] if suffix == "nbi" else data[:999] + bytes(50) + data[1049:])
        assert ask() == "1 0"
    assert ask() == "1 1"


def test_an_edit_after_the_import_is_not_sealed_as_the_old_code(ask):
    assert ask("import rmcore.probe; open('rmcore/constant.py', 'w').write('VALUE = 2')") == "1 0"
    assert ask() == "2 0"


@pytest.mark.parametrize(
    "change",
    [
        "c.FunctionCache.__init__ = lambda self, function, more: None",
        "c.FunctionCache.__init__ = lambda self, function: None",
        "c.IndexDataCacheFile.save = c.IndexDataCacheFile.load = lambda self: None",
        "c.CacheImpl._locator_classes = []",  # nowhere to write
    ],
)
def test_without_a_cache_the_answer_comes_with_one_warning(ask, change):
    before = f"import numba.core.caching as c; {change}; import rmcore.probe as p; p.other()"
    assert [ask(before, warnings=1), ask(before, warnings=1)] == ["1 0", "1 0"]


READ_ONLY = """
import tempfile
usual = tempfile.TemporaryFile
def refusing(*arguments, dir=None, **options):
    if {!r} in str(dir):
        raise PermissionError
    return usual(*arguments, dir=dir, **options)
tempfile.TemporaryFile = refusing
"""


@pytest.mark.parametrize("is_in_tree", [False, True])
def test_a_filled_cache_that_is_read_only_is_used(tmp_path, ask, is_in_tree):
    """Root can write anywhere, so the test that numba makes of a folder is made to fail."""
    place = "import numba; numba.config.CACHE_DIR = ''" * is_in_tree
    assert ask(place) == "1 0"
    filled = str(tmp_path / ("rmcore" if is_in_tree else "cache"))
    for refused in filled, "/":
        assert ask(READ_ONLY.format(refused)) == "1 1"
