import threading
from types import SimpleNamespace

import pytest

from rmcore.compiled import allowance, waits


@pytest.fixture
def moment(monkeypatch):
    moment = SimpleNamespace(now=100.0)
    monkeypatch.setattr(waits, "time", SimpleNamespace(monotonic=lambda: moment.now))
    monkeypatch.setattr(waits, "_wait", waits._Wait())
    return moment


def test_a_wait_is_told_once_and_again_after_a_lull(moment, caplog):
    told = []
    for gap in 0, 15, 15, 21:
        moment.now += gap
        waits.tell()
        told.append(len(caplog.messages))
    assert told == [1, 1, 1, 2]


def test_kernels_in_a_row_make_one_wait_and_leave_no_timer(moment):
    timers = []
    for lull in 0, 1, 19, 21:
        moment.now += lull
        with waits.told_by(print), waits.compiling():
            ours = (one for one in threading.enumerate() if vars(one).get("function") is print)
            timers += (one for one in ours if not one.finished.is_set())
            moment.now += 0.25
    assert [timer.interval for timer in timers] == [2, 1.75, 1.5, 2]
    assert all(timer.daemon and timer.finished.is_set() for timer in timers)
    assert waits._teller.get() is waits.tell


def test_python_s_allowance_is_spent_for_good():
    own = allowance.Allowance()
    covered = list(map(own.covers, (0.125, 0.125, 0.125, 0)))
    assert covered == [True, True, False, False]
