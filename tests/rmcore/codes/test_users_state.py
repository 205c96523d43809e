"""What a fingerprint sees of a code in memory, and how that code travels."""

import logging
import sys
import threading
from types import ModuleType

import cloudpickle
import pytest
from own_codes import SOURCE
from seeded import assert_unchanged

from rmcore import InputError, Size
from rmcore.codes.users import origins, pickling, trial
from rmcore.codes.users.old_fingerprint import old_fingerprint
from rmcore.codes.users.state import Digests


def defined(source, name="thing"):
    exec(f"import functools\n{source}", names := {"__name__": "__main__"})
    return names[name]


DEFINITIONS = [
    "def thing(): return {}",
    "def thing(a={}): pass",
    "N = {}\ndef thing(): return lambda: N",
    "N = ({}, 'a')\ndef helper(): return N\ndef thing(): return helper() + thing()",
    "def outer(n):\n def inner(): return n\n return inner\nthing = outer({})",
    "@functools.cache\ndef thing(): return {}",
    "@property\ndef thing(_): return {}",
    "class thing: n = {}",
    "class thing:\n def __len__(_): return {}",
    "def thing(n): return n in {{{}, 'a'}}",
]
BEYOND_RELEASE_0_5 = [
    "def thing(*, a={}): pass",
    "N = [{}]\ndef thing(): return N",
    "@functools.cached_property\ndef thing(_): return {}",
    "@classmethod\ndef thing(_): return {}",
    "class Base: n = {}\nclass thing(Base): pass",
    "class Own(list): pass\nthing = Own([{}])",
    "class Own:\n def __getstate__(self): return [self.n]\nthing = Own(); thing.n = {}",
]


@pytest.mark.parametrize("source", DEFINITIONS + BEYOND_RELEASE_0_5)
def test_each_part_of_a_definition_is_in_its_digest(source):
    one, again, other = (Digests([], live=True).of(defined(source.format(n))) for n in (1, 1, 2))
    assert one == again != other


@pytest.mark.parametrize("source", DEFINITIONS)
def test_and_most_were_in_the_fingerprint_of_release_0_5(source):
    whole = f"{source}\n{SOURCE}\n    def unused(self): return thing"
    one, again, other = (old_fingerprint(defined(whole.format(n), "Even")(3, 2)) for n in (1, 1, 2))
    assert one == again != other


def test_the_fingerprint_of_release_0_5_has_only_public_constants():
    def fingerprint(**held):
        vars(code := defined(SOURCE, "Even")(3, 2)).update(held)
        return old_fingerprint(code)

    assert fingerprint() == fingerprint(_own=1, listed=[1], mixed=(1, [1])) != fingerprint(own=None)
    assert fingerprint(own=10**5000) != fingerprint(own=10**5001)


def test_bytecode_counts_only_for_a_code_in_memory():
    one, other = (Digests([], live=False).of(defined(DEFINITIONS[0].format(n))) for n in (1, 2))
    assert one == other


def test_a_path_loses_the_innermost_of_the_code_s_folders():
    digests = Digests(["/a", "/a/b", "/"], live=False)
    paths = "/a/b/book", "/a/book", "/ab/book", "/a"
    assert list(map(digests._relative, paths)) == ["book", "book", "/ab/book", ""]


def test_sequence_in_a_dict_a_logger_and_a_lock_tell_nothing():
    def digest(keys):
        held = [dict.fromkeys(keys), logging.getLogger(keys), threading.Lock()]
        held.append(held)
        return Digests([], live=True).of(held)

    assert digest("ab") == digest("ba") != digest("bc")


@pytest.fixture
def module(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "beside", module := ModuleType("beside"))
    module.__file__ = str(tmp_path / "beside.py")
    exec(f"{SOURCE}\n    def mark(self): return MARK\nMARK = 'by value'", vars(module))
    return module


def test_a_user_s_module_travels_by_value_or_else_by_name(module):
    digests = Digests([], live=True)
    before = digests.of(module)
    assert digests.modules == {module}
    assert b"by value" in pickling.pickled(module.Even(3, 2), {module}, [])
    assert "beside" not in cloudpickle.list_registry_pickle_by_value()
    module.MARK = threading.Lock()
    assert Digests([], live=True).of(module) != before
    code = module.Even(3, 2)
    assert b"order_for" not in pickling.pickled(code, {module}, [])
    code.lock = module.MARK
    with pytest.raises(InputError, match="cannot be sent to workers"):
        pickling.pickled(code, {module}, [])


def test_a_process_keeps_the_last_four_codes_and_each_call_loads_anew(module, monkeypatch):
    monkeypatch.setattr(origins, "_loaded", {})
    monkeypatch.setattr("sys.path", list(sys.path))
    origin = origins.of_object(module.Even(3, 2))
    calls = [origins.renewed(origin) for _ in range(5)]
    loaded = [origins.loaded_from(one, "", Size(3, 2), 1) for one in calls]
    assert list(origins._loaded) == [one.call for one in calls[1:]]
    assert origins.loaded_from(calls[1], "", Size(3, 2), 1) is loaded[1] is not loaded[2]
    assert origin.as_json()["held"] is None


def test_the_trial_has_both_ends_and_swaps_all_along_an_order(module):
    code, swapped = module.Even(3, 2), []
    messages = trial.trial_messages(code)
    assert (messages[:2], len(messages)) == ([0, 15119], 10)
    assert_unchanged("trial-messages", messages)
    code.decode = swapped.append
    trial._try_swaps(code, 0, tuple(range(9)))
    assert swapped == [(*range(at), at + 1, at, *range(at + 2, 9)) for at in (0, 2, 4, 6)]
