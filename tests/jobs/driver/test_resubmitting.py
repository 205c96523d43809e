import pytest

from jobs.driver.resubmitting import advice


def flags(missing):
    lines = (line.removeprefix("  on ").partition(": ") for line in advice(missing, 5000))
    return {system: flag for system, _, flag in lines}


def test_each_system_gets_a_form_that_it_takes():
    assert advice([2, 5, 6, 7], 9)[0] == "Missing parts, of 9: 2,5-7"
    assert flags([2, 5, 6, 7]).items() >= {
        ("SLURM", "--array=2,5-7"),
        ("LSF", "-J 'rankmod[2,5-7]'"),
        ("SGE", "-t 2-7"),
        ("PBS", "-J 2-7"),
        ("Torque", "-t 2,5-7"),
    }
    assert (flags([4])["PBS"], flags([4])["SGE"]) == ("-J 3-4", "-t 4-4")


def test_a_list_that_is_too_long_for_lsf_becomes_a_range():
    hundreds = list(range(100, 222, 2))
    assert len(flags([10, *hundreds])["LSF"]) == len("-J ''") + 255
    assert flags([98, 100, *range(102, 220, 2), 1000])["LSF"] == "-J 'rankmod[98-1000]'"


@pytest.mark.parametrize("last", [1000, 1001])
def test_an_offset_is_advised_past_the_usual_largest_index(last):
    assert ("auto+OFFSET/5000" in advice([3, last], 5000)[-1]) == (last > 1000)
