import re
import sys
from contextlib import suppress

import numpy as np
import pytest
from own_codes import save

import rankmod
from rankmod import InputError, make_code
from rmcore.codes.catalogue import CODES

ORDER = "return rankmod.load_repository()[2 * message].order"
BACK = "return row and row.index // 2"
PROFILE = "def order_for", "def profile_for"


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [(ORDER, f"return list({ORDER[7:]})")],
        [PROFILE, ("].order", "].profile")],
        [("order_for", "_order"), ("message_in", "_read")],
        [("order_for", "_profile"), ("].order", "].profile"), ("message_in", "_read")],
        [
            (
                "    size = 15120",
                "    def __init__(s):\n        super().__init__(3, 2); s.size = 15120",
            )
        ],
        [(BACK, f"{BACK}\n\nEven = Even(3, 2)")],
        [(BACK, f"{BACK}\n\nEven = lambda q, l, kind=Even: kind(q, l)")],
    ],
)
def test_a_code_can_be_written_in_several_ways(tmp_path, changes):
    code = make_code(save(tmp_path, *changes)[0], 3, 2)
    row = rankmod.load_repository()[60]
    assert (code.codeword(30).order, code.encode(30)) == (row.order, row.profile)
    assert code.decode(row.order) == code.decode_counts(np.array(row.profile)) == 30
    with pytest.raises(rankmod.DecodeError):
        code.decode(rankmod.load_repository()[61].order)
    assert [file.suffix for file in tmp_path.iterdir()] == [".py"]


@pytest.mark.parametrize(
    "changes, line, fault",
    [
        ([(ORDER, "return (3, 6, 1, 2, 0, 4, 5, 7, 8)")], 7, "message 0 is infeasible"),
        ([(ORDER, "return (0,) * 9")], 7, "repeats AA"),
        ([(ORDER, "pass")], 7, "order"),
        ([(ORDER, "return 1 / 0")], 8, "ZeroDivisionError"),
        ([PROFILE, (ORDER, "return range(1, 10)")], 7, "do not balance"),
        ([PROFILE, (ORDER, "return [1] * 9")], 7, "must be distinct"),
        ([PROFILE, (ORDER, "return [1, 2]")], 7, "profile for message 0"),
        ([PROFILE, (ORDER, "return range(1, 11)")], 7, "9 grams, but 10 counts"),
        ([(BACK, "return 0")], 10, "message 15119 does not come back"),
        ([(BACK, "return row.index // 2")], 12, "AttributeError"),
        ([("def message_in", "def other")], 4, "define the method message_in"),
        ([("def order_for", "def other")], 4, "order_for or profile_for"),
        ([("size = 15120", "pass")], 4, "size must be"),
        ([("size = 15120", "size = 0")], 4, "size must be"),
        ([(BACK, "return row and row.index / 2")], 10, "its order gives 0.0"),
        ([PROFILE, (ORDER, "return range(-1, 8)")], 7, "not negative"),
        ([("size = 15120", "def __init__(self, q): pass")], 4, "arguments (q, l, distance)"),
        ([("size = 15120", "size = 15120; distance = 3")], 10, "corrects a swap"),
        ([("size = 15120", "def __init__(self, q, l): pass")], 4, "super().__init__"),
        ([("(rankmod.Code)", "")], 4, "subclass"),
        ([("size = 15120", "size =")], 5, "SyntaxError"),
        ([("import rankmod", "import rankmod, absent")], 1, "No module named"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, changes, line, fault):
    name, file = save(tmp_path, *changes)
    with pytest.raises(InputError, match=rf"{file.name}, line {line}: .*{re.escape(fault)}"):
        make_code(name, 3, 2)


@pytest.mark.parametrize(
    "name, fault",
    [
        ("absent:Code", "no module absent"),
        ("json:Code", "nothing called"),
        ("a.py:B", "a file"),
        ("os:sep", "not a rankmod.Code"),
    ],
)
def test_a_name_that_leads_nowhere(name, fault):
    with pytest.raises(InputError, match=fault):
        make_code(name, 3, 2)


def test_an_old_subclass_of_our_code_still_works_but_not_for_files():
    class Backwards(rankmod.SystematicCode):
        def _profile(self, message):
            return super()._profile(self.size - 1 - message)

        def _read(self, order):
            return self.size - 1 - super()._read(order)

    code = Backwards(4, 2)
    assert code.encode(0) == make_code("systematic", 4, 2).encode(code.size - 1)
    assert code.decode(code._order(5)) == 5
    with pytest.raises(InputError, match="without your module"):
        rankmod.encode_bytes(b"data", code)


def test_a_size_may_be_a_property_and_a_subclass_has_its_own_name(tmp_path):
    size = "@property\n    def size(self):\n        return __import__('numpy').int64({})"
    code = make_code(save(tmp_path, ("size = 15120", size.format(15120)))[0], 3, 2)
    assert (code.size, type(code.size)) == (15120, int)
    with pytest.raises(InputError, match="line 7: its size cannot be read: AttributeError"):
        make_code(save(tmp_path, ("size = 15120", size.format("self.absent")))[0], 3, 2)

    class Wider(rankmod.SystematicCode):
        pass

    assert (Wider.name, type("Odd", (type(code),), {}).name) == ("Wider", "Odd")
    assert list(rankmod.encode_bytes(b"data", Wider(4, 2))) == list(rankmod.encode_bytes(b"data"))


@pytest.mark.parametrize("model", [{}, {"fold": True}])
def test_bounds_lists_each_code_that_exists(model):
    existing = {}
    for name in CODES:
        with suppress(InputError):
            existing[name] = make_code(name, 4, 2, **model).bits
    assert rankmod.bounds(4, 2, **model).as_dict()["code_bits"] == pytest.approx(existing)


def test_a_distance_that_a_code_does_not_have_is_refused(tmp_path):
    name, _ = save(tmp_path, (BACK, f"{BACK}\n\nEven = Even(3, 2)"))
    with pytest.raises(InputError, match=r"with distance 1, and .* with distance 3 was asked for"):
        make_code(name, 3, 2, distance=3)


def test_a_code_may_have_one_message(tmp_path):
    assert make_code(save(tmp_path, ("size = 15120", "size = 1"))[0], 3, 2).size == 1
