"""Finding the code that MODULE:NAME names. A user's own words may lead here, and no file may."""

import ast
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rmcore.codes.code import Code
from rmcore.codes.users.blame import blaming, is_users, mistake_in
from rmcore.codes.users.trial import check_class, try_code
from rmcore.errors import InputError
from rmcore.orders.grams import Size

_imported: dict[str, dict[str, bytes]] = {}  # by module: its `sources_of` when we imported it


@contextmanager
def on_the_path(folder: str) -> Iterator[None]:
    """For the time of an import, which leaves no bytecode in the user's folder."""
    before = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = before
        if folder not in sys.path:
            sys.path.append(folder)  # for imports inside its methods; last, it hides nothing


def _file_of(module: str) -> str:
    return getattr(sys.modules.get(module), "__file__", None) or ""


def _imports(module: str, source: bytes) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            parent = importlib.util.resolve_name(relative, sys.modules[module].__package__)
            yield from (parent, *(f"{parent}.{alias.name}" for alias in node.names))


def sources_of(module: str) -> dict[str, bytes]:
    """By name, the text of a module and of the user's other modules that it has imported."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        file = _file_of(name)
        if name not in sources and file and (name == module or is_users(file)):
            with suppress(OSError, SyntaxError, ValueError, ImportError):
                sources[name] = Path(file).read_bytes().replace(b"\r\n", b"\n")
                waiting += _imports(name, sources[name])
    return sources


def _import(module: str, folder: str) -> Any:
    """A notebook or a worker may outlive an edit, and then imports the module again."""
    if module in _imported and _imported[module] != sources_of(module):
        for name in _imported.pop(module):
            sys.modules.pop(name, None)
    local = Path(folder, f"{module}.py")
    if module in sys.modules and local.is_file() and not is_users(_file_of(module) or "<frozen"):
        raise InputError(f"{local} has the name of a module that Python has loaded; rename it")
    with on_the_path(folder):
        if not _exists(module):
            raise InputError(f"there is no module {module} in {folder}, and none is installed")
        with blaming(module, "the module cannot be imported"):
            found = importlib.import_module(module)
    _imported.setdefault(module, sources_of(module))
    return found


def _exists(module: str) -> bool:
    top = module.partition(".")[0]
    return top in sys.modules or importlib.util.find_spec(top) is not None


def _called(make: Callable[..., Any], shape: Size, distance: int) -> Any:
    """With as many of `Code`'s own arguments as it takes."""
    model = {} if shape.is_plain else {"forbid": shape.forbid, "fold": shape.fold}
    attempts: list[tuple[tuple[int, ...], dict[str, Any]]] = [
        ((shape.q, shape.l), {"distance": distance, **model}),
        ((shape.q, shape.l), model),
        ((), {}),
    ]
    for given, named in attempts:
        try:
            inspect.signature(make).bind(*given, **named)
        except TypeError:
            continue
        with blaming(make, f"the code cannot be made at {shape}"):
            return make(*given, **named)
    wanted = ", ".join(["q", "l", "distance", *model])
    raise mistake_in(make, f"a code is made with the arguments ({wanted})")


def load_code(name: str, shape: Size, distance: int, folder: str) -> Code:
    """NAME is a subclass of `Code`, a function that makes a code, or a code."""
    module, _, attribute = name.partition(":")
    imported = _import(module, folder)
    if not hasattr(imported, attribute):
        raise InputError(f"{_file_of(module) or module} has nothing called {attribute}")
    code = getattr(imported, attribute)
    if inspect.isclass(code):
        check_class(code)
    if callable(code) and not isinstance(code, Code):
        code = _called(code, shape, distance)
    if not isinstance(code, Code):
        raise InputError(f"{name} gives {code!r:.60}, and not a rankmod.Code")
    with on_the_path(folder):
        try_code(code)
    if code.shape != shape or code.distance < distance:
        raise mistake_in(
            type(code),
            f"the code is at {code.shape} with distance {code.distance}, and {shape} with distance "
            f"{distance} was asked for",
        )
    return code
