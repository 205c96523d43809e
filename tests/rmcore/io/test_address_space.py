import ctypes
import os
import resource
from types import SimpleNamespace

import psutil
import pytest

from rmcore.errors import RankmodError
from rmcore.io import address_space


def limit_to(monkeypatch, limit):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (limit, resource.RLIM_INFINITY))


def test_with_no_limit_nothing_changes(monkeypatch):
    limit_to(monkeypatch, resource.RLIM_INFINITY)
    assert (address_space.frugal_environment(), address_space.limit_in_words()) == ({}, "")


def test_a_limit_is_named_as_ulimit_sets_it_and_leaves_room_for_scipy(monkeypatch):
    limit_to(monkeypatch, 2_000_000 * 1024)
    assert "ulimit -v 2000000)" in address_space.limit_in_words()
    assert address_space.frugal_environment()["MALLOC_ARENA_MAX"] == "1"
    used = psutil.Process().memory_info().vms
    limit_to(monkeypatch, used + 300_000_000)
    address_space.check_room_for_scipy()
    limit_to(monkeypatch, used + 100_000_000)
    with pytest.raises(RankmodError, match="no room to load SciPy"):
        address_space.check_room_for_scipy()


@pytest.mark.parametrize("limit", [resource.RLIM_INFINITY, 2**31])
def test_only_a_limit_makes_a_process_frugal(monkeypatch, limit):
    limit_to(monkeypatch, limit)
    calls = []
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(
        ctypes, "CDLL", lambda _: SimpleNamespace(mallopt=lambda *a: calls.append(a))
    )
    address_space.be_frugal()
    assert (os.environ, calls) == (address_space.frugal_environment(), [(-8, 1)] * (limit == 2**31))
