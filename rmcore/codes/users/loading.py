"""Finding the code that MODULE:NAME names. A user's own words may lead here, and no file may."""

import importlib
import importlib.util
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakSet

from rmcore.codes.code import Code
from rmcore.codes.users.blame import blaming, mistake_in
from rmcore.codes.users.ownership import file_of, is_users
from rmcore.codes.users.trial import check_class, try_code
from rmcore.codes.users.watching import Watch, digest_of, ever_read
from rmcore.errors import InputError
from rmcore.orders.grams import Size

_IMPORT = re.compile(rb"(?m)^\s*(?:import|from)\s+(\w+)")
_theirs: WeakSet[ModuleType] = WeakSet()  # those that the user's own program has imported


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


def _imported_by_us() -> list[str]:
    """A notebook or a worker may outlive an edit to one of these."""
    modules = list(sys.modules.items())
    read = (name for name, module in modules if Path(file_of(module)) in ever_read)
    return [name for name in read if name != "__main__" and sys.modules[name] not in _theirs]


def forget_modules() -> None:
    for name in _imported_by_us():
        del sys.modules[name]


def _users_modules() -> dict[str, ModuleType]:
    """Less any package with compiled parts, which cannot be imported twice."""
    files = {name: file_of(module) for name, module in list(sys.modules.items())}
    compiled = (name for name, file in files.items() if file.endswith(tuple(EXTENSION_SUFFIXES)))
    kept = {"__main__", "__mp_main__", *(name.partition(".")[0] for name in compiled)}
    names = (name for name in files if name.partition(".")[0] not in kept)
    return {name: sys.modules[name] for name in names if is_users(files[name])}


@contextmanager
def afresh() -> Iterator[None]:
    """Import as a fresh process would, so that a driver and its workers make the same code."""
    forget_modules()
    hidden = _users_modules()
    _theirs.update(hidden.values())
    for name in hidden:
        del sys.modules[name]
    try:
        yield
    finally:
        sys.modules.update(hidden)


def home_of(module: str, folder: str) -> str:
    """The folder of a module, or of the package that it is in. This imports nothing."""
    top = module.partition(".")[0]
    _refuse_hidden([top], Path(folder))
    with on_the_path(folder):
        found = getattr(sys.modules.get(top), "__spec__", None)
        found = found or (None if top in sys.modules else importlib.util.find_spec(top))
    if found is None and top not in sys.modules:
        raise InputError(f"there is no module {module} in {folder}, and none is installed")
    return str(Path(str(found.origin)).parent) if found and found.has_location else folder


def _refuse_hidden(names: Iterable[str], folder: Path) -> None:
    """Python can give a name to only one module, and `jobs` is one of ours."""
    for name in names:
        is_taken = name in sys.modules and not is_users(file_of(sys.modules[name]))
        for local in (folder / f"{name}.py", folder / name / "__init__.py"):
            if is_taken and local.is_file() and is_users(str(local)):
                raise InputError(
                    f"{local} has the name of a module that Python has loaded; rename it"
                )


@contextmanager
def _minding_names(watch: Watch, folder: str) -> Iterator[None]:
    """A hidden module is the cause of whatever else goes wrong."""
    try:
        yield
    finally:
        for path in [watch.path_of(name) for name, _ in watch.read if name.endswith(".py")]:
            _refuse_hidden(map(bytes.decode, _IMPORT.findall(path.read_bytes())), Path(folder))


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


def _made(name: str, shape: Size, distance: int, watch: Watch) -> Code:
    """NAME is a subclass of `Code`, a function that makes a code, or a code."""
    module, _, attribute = name.partition(":")
    with blaming(module, "the module cannot be imported"), watch.on():
        imported = importlib.import_module(module)
    if not is_users(file_of(imported)):  # it is installed, and so may have been loaded already
        watch.note(Path(file_of(imported)))
    if not hasattr(imported, attribute):
        raise InputError(f"{file_of(imported) or module} has nothing called {attribute}")
    code = getattr(imported, attribute)
    if inspect.isclass(code):
        check_class(code)
    with watch.on():
        if callable(code) and not isinstance(code, Code):
            code = _called(code, shape, distance)
        if not isinstance(code, Code):
            raise InputError(f"{name} gives {code!r:.60}, and not a rankmod.Code")
        try_code(code)
    return code


def load_code(name: str, shape: Size, distance: int, folder: str) -> tuple[Code, Watch]:
    """The code, which has been tried; and the files that it has read so far."""
    if any(digest_of(path) != digest for path, digest in list(ever_read.items())):
        forget_modules()
        ever_read.clear()
    watch = Watch(home_of(name.partition(":")[0], folder))
    with on_the_path(folder), _minding_names(watch, folder):
        code = _made(name, shape, distance, watch)
    if code.shape != shape or code.distance < distance:
        raise mistake_in(
            type(code),
            f"the code is at {code.shape} with distance {code.distance}, and {shape} with distance "
            f"{distance} was asked for",
        )
    return code, watch
