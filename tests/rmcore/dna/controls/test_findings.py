from dataclasses import replace

import pytest

from rmcore.channel import Channel
from rmcore.dna.controls.findings import Fitted

FOUND = Fitted(
    Channel(),
    reads=9,
    reads_used=7,
    letters_used=1200,
    substitutions=0.1,
    insertions=0.0123,
    deletions=0.04,
    worst_contexts={"ACGTA": 0.5},
    count_error=0.1,
    predicted_count_error=0.2,
    held_out_count_error=0.3,
    held_out_predicted_count_error=0.4,
    held_out_correlation=None,
)


def test_the_figures_in_words():
    used, errors, worst, whole, halves, _ = str(FOUND).splitlines()
    assert used == "Used 7 of 9 reads: 1,200 letters."
    assert errors == "Errors: 15% of letters; 10% substituted, 1.2% inserted, 4% deleted."
    assert worst.endswith("ACGTA 50%.")
    assert "0.10 in the reads, and the channel predicts 0.20" in whole
    assert "0.40 for the other, where the reads have 0.30" in halves
    assert halves.endswith("correlation of 0.00.")
    assert "channel" not in FOUND.as_dict()


def test_what_is_unknown_is_left_out():
    assert "one half" not in str(replace(FOUND, held_out_count_error=None))
    assert len(str(replace(FOUND, count_error=None, worst_contexts={})).splitlines()) == 3


@pytest.mark.parametrize(
    "error, advice",
    [(0.14, "hardly ever"), (0.15, "some neigh"), (0.45, "many neigh"), (0.9, "loses the order")],
)
def test_the_advice_follows_the_count_error(error, advice):
    assert f"stay about {error:.2f} from the truth. In a code" in str(
        replace(FOUND, count_error=error)
    )
    assert advice in str(replace(FOUND, count_error=error))
