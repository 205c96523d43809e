import resource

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
