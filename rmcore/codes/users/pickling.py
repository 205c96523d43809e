"""A code in memory as bytes for a worker. They travel with its tasks, and are never stored."""

import io
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

from rmcore.codes.code import Code
from rmcore.codes.users.blame import blaming


def _with_cache(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It also takes the caches of `functools`, which arrive empty."""

    def __init__(self, file: io.BytesIO, caches: list[Any]) -> None:
        super().__init__(file)
        self._caches = set(map(id, caches))

    def reducer_override(self, thing: Any) -> Any:
        if id(thing) in self._caches:
            return _with_cache, (thing.__wrapped__, thing.cache_parameters())
        if type(thing) is cached_property:
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        return super().reducer_override(thing)


def _dumped(code: Code, by_value: Iterable[ModuleType], caches: list[Any]) -> bytes:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in by_value if module.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(file := io.BytesIO(), caches).dump(code)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


def pickled(code: Code, modules: set[ModuleType], caches: list[Any]) -> bytes:
    """The user's modules go too. If they cannot, the workers will import them."""
    try:
        return _dumped(code, modules, caches)
    except Exception:
        advice = "keep that out of it with __getstate__, or name the code as MODULE:NAME"
        with blaming(type(code), f"the code cannot be sent to workers ({advice})"):
            return _dumped(code, (), caches)
