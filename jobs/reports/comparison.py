"""The comparison of codes: a row for each code and channel, from its errors at each coverage."""

from itertools import groupby, takewhile

from jobs.reports.pooling import channel_of, curve_of, name_of, scheme_of
from jobs.reports.rows import Row

MOST_LOST = 0.01  # a share of the strings, which must not be reached


def is_enough(wrong: int, tested: int) -> bool:
    return wrong < MOST_LOST * tested


def _row(curve: list[Row]) -> Row:
    """At the least coverage from which on all are enough; or at the highest, if that is not."""
    enough = list(takewhile(lambda row: is_enough(row["wrong"], row["tested"]), curve[::-1]))
    row = enough[-1] if enough else curve[-1]
    return {
        "channel": channel_of(row),
        "code": name_of(row),
        "scheme": scheme_of(row),
        "bits": row["bits"],
        "letters": row["mean_length"],
        "bits_per_letter": row["bits_per_letter"],
        "is_enough": bool(enough),
        "coverage": row["coverage"],
        "letters_read": round(row["coverage"] * row["mean_length"]),
        "loss": row["wrong"] / row["tested"],
        **{key: row[key] for key in ("ci_low", "ci_high", "tested", "wrong", "undetected")},
    }


def compared(errors: list[Row]) -> list[Row]:
    """The errors must be sorted by channel, curve and coverage."""
    curves = groupby(errors, lambda row: (channel_of(row), curve_of(row)))
    return [_row(list(curve)) for _, curve in curves]
