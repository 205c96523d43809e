"""How another process makes a user's code again, and knows that it is the same code."""

import base64
import copy
import hashlib
import json
import os
import sys
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from rmcore.codes.code import Code
from rmcore.codes.users.blame import blaming
from rmcore.codes.users.loading import afresh, forget_modules, load_code, on_the_path
from rmcore.codes.users.old_fingerprint import old_fingerprint
from rmcore.codes.users.ownership import file_of, is_users
from rmcore.codes.users.pickling import pickled
from rmcore.codes.users.state import Digests
from rmcore.codes.users.trial import trial_messages, try_code
from rmcore.codes.users.watching import Watch
from rmcore.errors import InputError
from rmcore.orders.grams import Size

_DIGITS = 20
_KEPT = 4  # codes in a process


class Loaded(NamedTuple):
    code: Code
    watch: Watch


class _Held(NamedTuple):
    """A copy of an object, in the process that it came from."""

    code: Code
    caches: list[Any]  # its functions that have one
    names: set[str]  # in its functions. Some are of the modules that they import


@dataclass(frozen=True)
class Origin:
    """A module to import from the first folder, or else an object that travels whole."""

    folders: list[str]
    parts: dict[str, str]  # of the fingerprint, by what each is of
    old_fingerprint: str
    home: str = ""  # an object's
    packed: str = ""  # its pickle, in base 64
    held: _Held | None = None
    call: str = field(default_factory=lambda: uuid.uuid4().hex)  # each call loads the code anew

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"held": None}

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.parts, sort_keys=True).encode()).hexdigest()[:_DIGITS]


_loaded: dict[str, Loaded] = {}  # by `Origin.call`
_lock = threading.RLock()


def _kept(origin: Origin, loaded: Loaded) -> Origin:
    with _lock:
        _loaded[origin.call] = loaded
        for call in list(_loaded)[:-_KEPT]:
            del _loaded[call]
    return origin


def _parts(code: Code, digests: Digests) -> dict[str, str]:
    orders = [code._order_of(message) for message in trial_messages(code)]
    with blaming(type(code), "the code's state cannot be read"):
        state = digests.by_attribute(code)
    return {"its orders": digests.of(orders)} | {f"its {name}": state[name] for name in state}


def _imported(name: str, shape: Size, distance: int, folder: str) -> tuple[Origin, Loaded]:
    with _lock, afresh():
        code, watch = load_code(name, shape, distance, folder)
        parts = _parts(code, Digests([folder, str(watch.home)], live=False))
        parts |= {file.removeprefix("CODE/"): str(digest) for file, digest in watch.read}
        origin = Origin([folder], parts, old_fingerprint(code, name.partition(":")[0]))
    return origin, Loaded(code, watch)


def of_module(name: str, shape: Size, distance: int) -> Origin:
    return _kept(*_imported(name, shape, distance, os.getcwd()))


def of_object(code: Code) -> Origin:
    """As it is now. What happens to it later changes nothing."""
    file = file_of(sys.modules.get(type(code).__module__))
    home = os.path.dirname(os.path.abspath(file)) if file else os.getcwd()
    folders = [os.getcwd(), *filter(is_users, map(os.path.abspath, sys.path))]
    with Watch(home).on():  # which marks the modules that it imports, to be imported afresh
        try_code(code)
    old = old_fingerprint(code)
    digests = Digests([home, os.getcwd()], live=True)
    parts = _parts(code, digests)
    packed = base64.b64encode(pickled(code, digests.modules, digests.caches)).decode()
    with suppress(Exception):
        code = copy.deepcopy(code)
    held = _Held(code, digests.caches, digests.names)
    return Origin(list(dict.fromkeys(folders)), parts, old, home, packed, held)


def renewed(origin: Origin) -> Origin:
    """For a call with an object, which may find other files than the last call did."""
    return replace(origin, call=uuid.uuid4().hex)


def _as_held(held: _Held, watch: Watch) -> Loaded:
    """Unpickling it here would rewrite the user's own class. What it has read is read again."""
    for function in held.caches:
        function.cache_clear()
    for file in filter(is_users, (file_of(sys.modules.get(name)) for name in held.names)):
        watch.note(Path(file))
    return Loaded(held.code, watch)


def _unpacked(origin: Origin) -> Loaded:
    forget_modules()
    watch = Watch(origin.home)
    if origin.held:
        return _as_held(origin.held, watch)
    sys.path += [folder for folder in origin.folders if folder not in sys.path]
    with on_the_path(origin.home), watch.on():
        return Loaded(cloudpickle.loads(base64.b64decode(origin.packed)), watch)


def _imported_again(origin: Origin, name: str, shape: Size, distance: int) -> Loaded:
    here, loaded = _imported(name, shape, distance, origin.folders[0])
    if changed := [one for one in here.parts | origin.parts if _differ(one, here, origin)]:
        raise InputError(
            f"the code {name} is not the one that the run began with, in {', '.join(changed)}. "
            "It has been edited, or a worker sees another copy, or it differs each time that it "
            "is made. __getstate__ can leave out what does not matter"
        )
    return loaded


def _differ(part: str, one: Origin, other: Origin) -> bool:
    return one.parts.get(part) != other.parts.get(part)


def loaded_from(origin: Origin, name: str, shape: Size, distance: int) -> Loaded:
    with _lock:
        if origin.call not in _loaded and origin.packed:
            _kept(origin, _unpacked(origin))
        elif origin.call not in _loaded:
            _kept(origin, _imported_again(origin, name, shape, distance))
        return _loaded[origin.call]
