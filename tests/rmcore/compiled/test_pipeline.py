"""Our compiler in this process, where a full cache would otherwise leave it idle."""

import hashlib
import re
from typing import NamedTuple

import numba

from rmcore.compiled import compilers, waits
from rmcore.compiled.caching import folders
from rmcore.compiled.options import OPTIONS


class Range(NamedTuple):
    low: int
    high: int


class Nest(NamedTuple):
    scale: int
    range: Range


def test_a_nested_tuple_goes_by_reference_to_a_function_that_is_inlined(monkeypatch):
    def width(nest, more):
        return nest.scale * (nest.range.high - nest.range.low) + more

    assert compilers._chosen().pipeline.__name__ == "Pipeline"
    compilers.inner_functions.append(width)
    waited, compiling = [], waits.compiling
    monkeypatch.setattr(waits, "compiling", lambda: waited.append(1) or compiling())
    kernel = numba.njit(pipeline_class=compilers.pipeline, **OPTIONS)(lambda nest: width(nest, 1))
    assert (kernel(Nest(10, Range(3, 7))), waited) == (41, [1])
    assert not re.search("call .*width", kernel.inspect_llvm(kernel.signatures[0]))


def test_only_folders_that_exist_and_take_no_writes_are_read_only(tmp_path, monkeypatch):
    def refuse(dir):
        raise PermissionError

    (package := tmp_path / "package").mkdir()
    central = tmp_path / f"package_{hashlib.sha1(bytes(package)).hexdigest()}"
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    read_only = folders.read_only_folders.__wrapped__
    for folder in central, package / "__pycache__":
        folder.mkdir()
    assert read_only(package) == read_only(tmp_path) == []
    monkeypatch.setattr(folders.tempfile, "TemporaryFile", refuse)
    assert read_only(package) == [central, package / "__pycache__"]
