import random

import plain
import pytest

from rankmod import InputError, Model, Size, profile_files

READ = "".join(random.Random(0).choices("ACGT", k=3000))


def saved(tmp_path, text):
    (path := tmp_path / str(len(list(tmp_path.iterdir())))).write_text(text)
    return path


@pytest.mark.parametrize("l", [1, 2, 3])
def test_folded_counts_are_those_of_both_strands(tmp_path, l):
    one, other = (saved(tmp_path, f">r\n{read}\n") for read in (READ, plain.other_strand(READ)))
    found = profile_files(Model(4, l, fold=True), one)
    assert found.profile == profile_files(Size(4, l), [one, other]).profile
    assert len(found.order) == len(found.size.ranked)
    assert profile_files(found.size, saved(tmp_path, str(found))).order == found.order


def test_a_folded_table_is_refused_without_the_flag(tmp_path):
    folded = Model(4, 2, fold=True)
    table = saved(tmp_path, "\n".join(f"{folded.spell(gram)} {gram + 1}" for gram in folded.ranked))
    with pytest.raises(InputError, match="--fold"):
        profile_files(Size(4, 2), table)
    assert profile_files(folded, table).profile[:4] == (1, 2, 3, 8)


def test_forbidden_grams_are_reported_and_left_out(tmp_path):
    found = profile_files(Model(4, 2, "CG"), saved(tmp_path, f">r\n{READ}\n"))
    assert found.forbidden == {"CG": READ.count("CG")}
    assert found.profile[6] == 0
    assert "CG" not in found.order
    assert f"CG {READ.count('CG')}" in found.notes[0]
