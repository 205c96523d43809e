import os
import threading

import pytest

from rmcore.io import threads


@pytest.mark.parametrize(
    "grants, cores",
    [({}, 6), ({"NSLOTS": "4", "NCPUS": "9"}, 4), ({"NSLOTS": "0", "NCPUS": "x"}, 6)],
)
def test_the_cores_are_the_fewest_that_are_allowed(monkeypatch, grants, cores):
    monkeypatch.setattr(os, "environ", grants)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(6 + pid), raising=False)
    assert threads.given_cores() == cores


def test_with_no_mask_they_are_the_machine_s(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    for known, cores in (5, 5), (None, 1):
        monkeypatch.setattr(os, "cpu_count", lambda known=known: known)
        assert threads.given_cores() == cores


@pytest.mark.parametrize("cores", [1, 2])
def test_items_keep_their_sequence_and_one_core_gets_no_thread(monkeypatch, cores):
    def work(item):
        return -item, threading.current_thread() is threading.main_thread()

    monkeypatch.setattr(threads, "given_cores", lambda: cores)
    expected = [(-item, cores == 1) for item in range(60)]
    with threads.spreading() as spread:
        assert spread(work, range(60)) == expected
    assert list(threads.ahead(map(work, range(60)))) == expected
    assert list(threads.with_results(work, range(60))) == list(enumerate(expected))


def test_only_a_few_items_are_begun_ahead_of_the_caller(monkeypatch):
    monkeypatch.setattr(threads, "given_cores", lambda: 2)
    items = iter(range(99))
    next(threads.with_results(abs, items))
    assert next(items) == 5
    next(coming := threads.ahead(items))
    coming.close()
    assert next(items) <= 6 + 25
