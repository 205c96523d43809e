"""A user's code on its way to the workers. It travels with the tasks, and is never stored."""

import base64
import json
import os
import sys
from dataclasses import dataclass
from functools import lru_cache

import cloudpickle

from rmcore.codes import Code
from rmcore.codes.users.blame import blaming
from rmcore.codes.users.fingerprint import fingerprint, has_a_file
from rmcore.codes.users.loading import load_code, on_the_path, sources_of
from rmcore.codes.users.trial import try_code
from rmcore.errors import InputError
from rmcore.orders.grams import Size


@dataclass(frozen=True)
class Shipment:
    code: Code
    fingerprint: str
    cargo: str  # from which `unpack` makes the code again


def _module_of(name: str) -> str:
    return name.partition(":")[0]


def pack_named(name: str, size: Size, distance: int) -> Shipment:
    """Each worker imports the module, from the same folder."""
    code = load_code(name, size, distance, os.getcwd())
    return Shipment(code, fingerprint(code, _module_of(name)), json.dumps({"folder": os.getcwd()}))


def pack_object(code: Code) -> Shipment:
    """The object goes by value, with its class and the user's modules that it needs."""
    try_code(code)
    kind = type(code)
    is_importable = has_a_file(kind) and not kind.__module__.startswith("rmcore.")
    names = set(sources_of(kind.__module__) if is_importable else ())
    modules = [sys.modules[name] for name in names - cloudpickle.list_registry_pickle_by_value()]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        with blaming(kind, "the code cannot be sent to workers"):
            packed = base64.b64encode(cloudpickle.dumps(code)).decode()
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return Shipment(code, fingerprint(code), json.dumps({"folder": os.getcwd(), "object": packed}))


@lru_cache(maxsize=4)
def unpack(cargo: str, name: str, size: Size, distance: int, expected: str) -> Shipment:
    fields = json.loads(cargo)
    if "object" in fields:
        with on_the_path(fields["folder"]):
            return Shipment(cloudpickle.loads(base64.b64decode(fields["object"])), expected, cargo)
    code = load_code(name, size, distance, fields["folder"])
    if fingerprint(code, _module_of(name)) != expected:
        raise InputError(
            f"the code {name} is not the one that the run began with. It has been edited, or a "
            "worker sees another copy, or it does not give the same orders every time"
        )
    return Shipment(code, expected, cargo)
