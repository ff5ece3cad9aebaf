"""Argo's flags, and the causes that set them."""

from ashore_conventions.flags import BAD, GOOD, MISSING, SUSPECT, Scheme

NOT_TESTED, PROBABLY_GOOD, CHANGED, ESTIMATED = 0, 2, 5, 8

REPORTED = {
    "message_lost": MISSING,
    "bad_scan": MISSING,
    "bad_bin": BAD,
    "not_finite": MISSING,
    "below_range": MISSING,
    "above_range": MISSING,
    "fill_value": MISSING,
    "remapped_code": GOOD,
    "message_repaired": GOOD,
    "message_disputed": SUSPECT,
    "input_missing": MISSING,
    "no_fix": MISSING,
    "no_time": MISSING,
    "nominal_gains": GOOD,
}
"""What the float or the link says of a value, before any test."""

FLAGS = Scheme(
    "Argo reference table 2",
    {
        NOT_TESTED: "no_qc_performed",
        GOOD: "good_data",
        PROBABLY_GOOD: "probably_good_data",
        CHANGED: "value_changed",
        ESTIMATED: "estimated_value",
        SUSPECT: "probably_bad_data",
        BAD: "bad_data",
        MISSING: "missing_value",
    },
    REPORTED,
)
