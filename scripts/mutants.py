"""Break lines of the given files one at a time, and list the breaks that no quick test catches.

Tools that put all their mutants in one module cannot serve, since numba must compile each kernel
from plain source. So each mutant is written to a copy of the repository, and tested there.
"""

import argparse
import ast
import os
import queue
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = "rmcore", "jobs", "cli"
_PATIENCE = 400  # seconds, after which a mutant is taken to have hung the tests
_SWAPS: dict[type, type] = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.FloorDiv: ast.Mult},
    **{ast.Div: ast.Mult, ast.And: ast.Or, ast.Or: ast.And},
    **{ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is},
    **{ast.In: ast.NotIn, ast.NotIn: ast.In},
}
_NAMES = {"min": "max", "max": "min", "any": "all", "all": "any"}


class Mutant(NamedTuple):
    file: Path  # from the root
    line: int
    start: int  # bytes into the line
    stop: int
    text: str  # in their place

    def applied(self, source: bytes) -> bytes:
        lines = source.splitlines(keepends=True)
        line = lines[self.line - 1]
        lines[self.line - 1] = line[: self.start] + self.text.encode() + line[self.stop :]
        return b"".join(lines)

    def __str__(self) -> str:
        line = (ROOT / self.file).read_bytes().splitlines()[self.line - 1]
        return f"{self.file}:{self.line}: {line[self.start : self.stop].decode()}  ->  {self.text}"


def _changed(node: ast.AST) -> str | None:
    match node:
        case ast.BinOp(left, op, right) if type(op) in _SWAPS:
            return f"({ast.unparse(ast.BinOp(left, _SWAPS[type(op)](), right))})"
        case ast.BoolOp(op, values):
            return f"({ast.unparse(ast.BoolOp(_SWAPS[type(op)](), values))})"
        case ast.Compare(left, [op], others):
            return f"({ast.unparse(ast.Compare(left, [_SWAPS[type(op)]()], others))})"
        case ast.UnaryOp(ast.Not(), operand):
            return f"({ast.unparse(operand)})"
        case ast.Constant(bool(flag)):
            return str(not flag)
        case ast.Constant(int(number)):
            return str(number + 1)
        case ast.Name(name) if name in _NAMES:
            return _NAMES[name]
        case ast.AugAssign() | ast.Expr(ast.Call()) | ast.Raise() | ast.Continue() | ast.Break():
            return "pass"
    return None


def mutants_of(file: Path) -> Iterator[Mutant]:
    """Those of one line, inside a function."""
    tree = ast.parse((ROOT / file).read_bytes())
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    nodes = {node for function in functions for part in function.body for node in ast.walk(part)}
    for node in nodes:
        text = _changed(node)
        if text and node.lineno == node.end_lineno:
            yield Mutant(file, node.lineno, node.col_offset, node.end_col_offset, text)


def _module_of(file: Path) -> str:
    return ".".join(file.with_suffix("").parts)


def _users_of(file: Path) -> list[Path]:
    """The source files that name its module."""
    sources = (one for folder in _PACKAGES for one in (ROOT / folder).rglob("*.py"))
    package, _, name = _module_of(file).rpartition(".")
    names = re.compile(rf"{package}(\.| import .*\b){name}\b")
    return sorted(one.relative_to(ROOT) for one in sources if names.search(one.read_text()))


def _own_tests(file: Path) -> list[str]:
    """Those that name its folder or lie in the folder's mirror, the likeliest first."""
    module = _module_of(file)
    mirror = Path("tests", file.parent)
    while not any((ROOT / mirror).glob("test_*.py")):
        mirror = mirror.parent
    ranked = []
    for folder in _PACKAGES:
        for test in (ROOT / "tests" / folder).rglob("test_*.py"):
            text = test.read_text()
            signs = file.stem in test.stem, module in text, test.parent == ROOT / mirror
            if any(signs) or f"{module.rpartition('.')[0]} " in text:
                ranked.append((signs, "assert_unchanged" in text, str(test.relative_to(ROOT))))
    return [test for *_, test in sorted(ranked, reverse=True)]


def tests_for(file: Path) -> list[str]:
    """Its own, and then those of the files that use it."""
    tests = (test for one in (file, *_users_of(file)) for test in _own_tests(one))
    return list(dict.fromkeys(tests))


def tests_pass(copy: Path, tests: list[str]) -> bool:
    words = sys.executable, "-m", "pytest", "-x", "-m", "not long", "-p", "no:cacheprovider"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    process = subprocess.Popen(
        [*words, *tests], cwd=copy, env=environment, process_group=0, **quiet
    )
    try:
        return process.wait(_PATIENCE) == 0
    except subprocess.TimeoutExpired:
        return False
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def survives(mutant: Mutant, copies: "queue.Queue[Path]") -> bool:
    copy = copies.get()
    source = (copy / mutant.file).read_bytes()
    for bytecode in (copy / mutant.file.parent).glob(f"__pycache__/{mutant.file.stem}.*.pyc"):
        bytecode.unlink()
    try:
        (copy / mutant.file).write_bytes(mutant.applied(source))
        has_survived = tests_pass(copy, tests_for(mutant.file))
    finally:
        (copy / mutant.file).write_bytes(source)
        copies.put(copy)
    print("SURVIVED" if has_survived else "caught  ", mutant, flush=True)
    return has_survived


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="+", type=lambda name: Path(name).resolve().relative_to(ROOT)
    )
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    every = sorted(mutant for file in asked.files for mutant in mutants_of(file))
    chosen = random.Random(asked.seed).sample(every, min(asked.sample, len(every)))
    cores = os.cpu_count() or 1
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(cores) as threads:
        copies: queue.Queue[Path] = queue.Queue()
        left_out = shutil.ignore_patterns(".venv", ".git", "runs", "site", ".*_cache")
        for number in range(cores):
            copies.put(shutil.copytree(ROOT, Path(folder, str(number)), ignore=left_out))
        survivors = sum(threads.map(lambda mutant: survives(mutant, copies), chosen))
    print(f"{len(chosen) - survivors} of {len(chosen)} were caught. `make test` must pass first.")


if __name__ == "__main__":
    main()
