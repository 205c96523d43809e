"""What is said of a construct's reads, on both sides of each threshold."""

from types import SimpleNamespace

import numpy as np
import pytest

from rmcore import Size
from rmcore.codes import make_code
from rmcore.dna.constructs import confirming, reading, writing
from rmcore.dna.constructs.diagnosis import cause_of_failure
from rmcore.dna.constructs.template import Template

PRIMERS = Template("A" * 20, "C" * 20)
GOOD_READS = {
    "least": 100,
    "grams": 30_000,
    "letters_read": 720,
    "starts": 150,
    "ends": 150,
    "spanning": 15,
    "empty": 0,
    "sample": [("A" * 179, 1)],
    "are_telling": True,
    "typical": 150,
    "error_rate": 0.001,
    "common": range(200),
    "common_counts": [150] * 200,
}
UNEVEN = [89] * 20 + [150] * 180


@pytest.mark.parametrize(
    "change, cause",
    [
        ({}, "many and clean"),
        ({"grams": 29_999}, "cover the string 150 times, and about 0.1% of"),
        ({"grams": 3000}, "may be too few"),
        ({"grams": 2980}, "too few reads: they cover the string about 14.9 times"),
        ({"grams": 1490, "are_telling": False}, "about 14.9 times"),
        ({"are_telling": False, "common_counts": UNEVEN}, "few of their words recur"),
        ({"error_rate": 0.015}, "about 1.5% of their letters start an error, and they cover"),
        ({"empty": 151}, "In 151 reads"),
        ({"empty": 150, "ends": 20}, "many and clean"),
        ({"starts": 0, "ends": 0}, "another template."),
        ({"starts": 0, "ends": 0, "are_telling": False}, "another template, or are too noisy."),
        ({"starts": 0, "ends": 0, "are_telling": False, "grams": 0}, "another template."),
        ({"starts": 0, "ends": 0, "letters_read": 719}, "reaches its start"),
        ({"starts": 0}, "reaches its start"),
        ({"ends": 14}, "reaches its end"),
        ({"ends": 15}, "many and clean"),
        ({"ends": 14, "spanning": 16}, "many and clean"),
        ({"ends": 14, "template": Template("A" * 20)}, "many and clean"),
        ({"common_counts": UNEVEN}, "read much less"),
        ({"common_counts": [90] * 20 + [150] * 180}, "many and clean"),
        ({"common_counts": UNEVEN, "sample": [("A" * 180, 1)]}, "many and clean"),
        ({"common_counts": UNEVEN, "template": Template("A" * 178, "A" * 200)}, "read much less"),
        ({"common_counts": UNEVEN, "template": Template("A" * 179, "A" * 200)}, "many and clean"),
        ({"common": range(89)}, "cover about 89 letters well, and a string of this code has 100"),
        ({"common": range(90)}, "many and clean"),
        ({"common": range(301), "template": Template()}, "about 301 letters of DNA"),
        ({"common": range(300), "template": Template()}, "may be too few"),
        ({"common": range(301)}, "may be too few"),
        ({"common": range(301), "template": Template(), "are_telling": False}, "words recur"),
    ],
)
def test_the_cause_of_a_failure(change, cause):
    facts = SimpleNamespace(**{"template": PRIMERS} | GOOD_READS | change)
    assert cause in cause_of_failure(facts, facts.template, facts)


def a_code(max_length=None, shortfall=0, mirrored=False, fold=False):
    """Its strings have 100 letters for each unit of margin, less `shortfall` after the first."""

    def codeword(message, shortest, margin=1):
        assert shortest
        return SimpleNamespace(length=100 * margin - shortfall * (margin - 1), margin=margin)

    shape = SimpleNamespace(fold=fold)
    return SimpleNamespace(codeword=codeword, max_length=max_length, mirrored=mirrored, shape=shape)


@pytest.mark.parametrize(
    "code, length, margins",
    [
        (a_code(), 10, [1, 2]),
        (a_code(), 200, [2, 1, 3]),
        (a_code(), 700, [7, 6, 8, 1]),
        (a_code(), 800, [8, 7, 9, 6, 10, 1]),
        (a_code(shortfall=50), 300, [4, 3, 5, 1]),
        (a_code(shortfall=50), 240, [2, 1, 3]),
        (a_code(max_length=130), 800, [1]),
    ],
)
def test_the_margins_that_are_tried(code, length, margins):
    tried = [word.margin for word in confirming._codewords(code, 0, length)]
    assert (tried[0], sorted(tried)) == (margins[0], sorted(margins))


@pytest.mark.parametrize("share, is_confirmed", [(0.95, True), (0.94, False)])
def test_one_string_with_nearly_all_its_words_confirms_a_message(share, is_confirmed):
    code, shares = make_code("systematic", 4, 2), iter([0, share, *[0] * 200])
    words = SimpleNamespace(common=[], share_seen=lambda string: next(shares))
    length = code.codeword(5, shortest=True).length
    assert confirming.confirmed_length(code, 5, words) == (length if is_confirmed else None)


@pytest.mark.parametrize("common, telling, length", [(10, 1, 100), (290, 1, 300), (290, 0, 100)])
def test_an_unconfirmed_string_is_a_multiple_of_the_shortest(common, telling, length):
    words = SimpleNamespace(common=range(common), are_telling=telling)
    assert reading._likely_length(a_code(), 0, words) == length


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("fold", [False, True])
@pytest.mark.parametrize("template", [Template(), PRIMERS])
def test_strands_are_in_doubt_only_with_no_fold_and_no_template(mirrored, fold, template):
    code, facts = a_code(mirrored=mirrored, fold=fold), SimpleNamespace(**GOOD_READS)
    is_doubted = (mirrored, fold, template) == (True, False, Template())
    assert ("Both strands" in reading._doubt(code, facts, template, facts)) == is_doubted
    assert ("both strands" in " ".join(writing._notes(code, template))) == is_doubted


@pytest.mark.parametrize("flank, notes", [(14, 2), (15, 1), (99, 1), (100, 0)])
def test_short_flanks_get_advice(flank, notes):
    assert len(writing._notes(a_code(), Template("A" * flank, "C" * 200))) == notes


@pytest.mark.parametrize("error_rate, undone", [(0.01, 0.01), (0.03, 0.03), (0.09, 0.06)])
def test_errors_besides_lone_substitutions_count_half(error_rate, undone):
    tallies = np.where(np.identity(4), 969, 9)  # 3% are substitutions, once 1 is added to each
    words = SimpleNamespace(substitutions=lambda: tallies, error_rate=error_rate)
    letter = np.where(np.identity(4), 1 - undone, undone / 3)
    true = np.arange(16.0)[None] * 1000
    corrected = reading._correction(Size(4, 2), words)(true @ np.kron(letter, letter))
    assert corrected / corrected.sum() == pytest.approx(true / true.sum(), abs=1e-4)
