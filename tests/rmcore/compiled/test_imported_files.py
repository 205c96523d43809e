"""A kernel's seal covers all that it can reach, and no reader of files."""

import ast
import importlib
import inspect
from pathlib import Path

import pytest

from rmcore.compiled.caching.imported_files import PACKAGE, reach_of, read_package

SOURCES = read_package()
KERNEL_FILES = sorted(path for path, source in SOURCES.items() if b"\n@compiled\n" in source)
by_kernel_file = pytest.mark.parametrize("file", KERNEL_FILES, ids=lambda path: path.stem)


def module_of(file):
    parts = file.relative_to(PACKAGE.parent).with_suffix("").parts
    return importlib.import_module(".".join(parts).removesuffix(".__init__"))


def imported_files(file):
    """By Python's own parser and importer."""
    for node in ast.walk(ast.parse(SOURCES[file])):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("rmcore") for alias in node.names)
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "the seal does not follow relative imports"
            if node.module.startswith("rmcore"):
                module = importlib.import_module(node.module)
                named = (getattr(module, alias.name, None) for alias in node.names)
                modules = module, *filter(inspect.ismodule, named)
                yield from (Path(one.__file__) for one in modules)


def files_behind(thing, seen):
    """The files of all that a function names, and of all that those name."""
    thing = getattr(thing, "py_func", None) or getattr(thing, "_defn", thing)
    if not inspect.isfunction(thing) or thing in seen:
        return
    seen.add(thing)
    if PACKAGE not in Path(thing.__code__.co_filename).parents:
        return
    yield Path(thing.__code__.co_filename)
    names = thing.__code__.co_names
    for named in (thing.__globals__.get(name) for name in names):
        members = [getattr(named, name, None) for name in names] if inspect.ismodule(named) else []
        for one in (named, *members):
            yield from files_behind(one, seen)


@by_kernel_file
def test_the_seal_covers_every_import_of_every_file_in_it(file):
    covered = set(reach_of(file, SOURCES))
    assert {other for path in covered for other in imported_files(path)} <= covered


@by_kernel_file
def test_the_seal_covers_every_function_that_a_kernel_calls(file):
    kernels = [one for one in vars(module_of(file)).values() if hasattr(one, "py_func")]
    called = {path for kernel in kernels for path in files_behind(kernel, set())}
    assert file in called
    assert called <= set(reach_of(file, SOURCES))


@by_kernel_file
def test_no_seal_covers_a_reader_of_files(file):
    readers = {
        path
        for path in SOURCES
        if path.parent.name in ("reads", "io", "checks")
        and path.stem not in ("__init__", "line_scan", "seeds")
    }
    assert not readers & set(reach_of(file, SOURCES))
