import numpy as np
import pytest

from rmcore import Size
from rmcore.channel import bias


def test_with_no_substitutions_counts_stay_as_they_are():
    counts = np.arange(16)[np.newaxis]
    assert bias.for_substitutions(Size(4, 2), 0)(counts).tolist() == counts.tolist()
    assert bias.for_matrix(2, np.zeros((4, 4)))(counts).tolist() == (10**12 * counts).tolist()


def test_a_matrix_is_undone_by_three_terms_of_its_series():
    rates = np.array([[0, 0.1, 0.02], [0.03, 0, 0], [0, 0.2, 0]])
    change = rates - np.diag(rates.sum(axis=1))
    series = np.identity(3) - change + change @ change
    found = bias.for_matrix(2, rates)(np.identity(9, np.int64)).astype(float) / 10**12
    assert found == pytest.approx(np.kron(series, series))


def test_a_free_map_needs_four_strings_a_gram():
    counts = np.random.default_rng(0).integers(1, 50, (12, 3))
    assert bias.learned(counts[:11], counts[:11], np.ones(11)) is None
    assert (
        bias.learned(7 * counts, counts, np.ones(12))(counts).tolist() == (10**6 * counts).tolist()
    )


def test_a_free_map_is_a_ridge_fit_in_which_no_string_weighs_over_four_typical_ones():
    rng = np.random.default_rng(0)
    seen, true = rng.integers(1, 50, (2, 13, 3))
    reads = np.array([1, 2, 3, *[10] * 8, 39, 500])
    scaled = seen / seen.sum(axis=1, keepdims=True) * true.sum(axis=1, keepdims=True)
    roots = np.sqrt(np.minimum(reads, 40) / reads.sum())[:, np.newaxis]
    ridge = np.sqrt(1e-4 * scaled.var(axis=0).mean()) * np.identity(3)
    rows, wanted = np.vstack([roots * scaled, ridge]), np.vstack([roots * true, ridge])
    expected = 10**6 * np.linalg.lstsq(rows, wanted, rcond=None)[0]
    assert bias.learned(seen, true, reads)(np.identity(3)) == pytest.approx(expected, abs=1)
