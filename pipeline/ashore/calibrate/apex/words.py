"""Transmitted words as variables, with the cause of each value that is missing or in doubt."""

import numpy as np

from ashore.calibrate.times import instants
from ashore.model import Mask, Series
from ashore.model.apex.cycles import DISPUTED, LOST, REPAIRED, Words
from ashore.model.apex.fields import UNIX_TIME
from ashore_conventions.units import quantity

_CAUSES = {LOST: "message_lost", DISPUTED: "message_disputed", REPAIRED: "message_repaired"}


def along(dimension: str, words: Words, step: int = 1) -> Series:
    """A step of -1 reverses the order."""
    words = Words(words.coding, np.ravel(words.codes)[::step], np.ravel(words.states)[::step])
    values = quantity(words.values(), words.coding.unit or "1")
    return Series((dimension,), values, faults=_faults(words))


def scalar(words: Words) -> Series:
    """Has faults, and so gets flags, only where its own value is special or disputed."""
    coding, code = words.coding, int(words.codes)
    faults = _faults(words) if code in coding.sentinels or words.states & DISPUTED else {}
    if coding is UNIX_TIME:
        return Series((), instants(words.values()), faults=faults)
    if coding.unit is None or (coding.unit == "1" and coding.divisor == 1):
        return Series((), words.codes, faults=faults)
    return Series((), quantity(words.values(), coding.unit), faults=faults)


def _faults(words: Words) -> dict[str, Mask]:
    faults = {cause: words.states & bit != 0 for bit, cause in _CAUSES.items()}
    for code, cause in words.coding.sentinels.items():
        faults[cause] = (words.codes == code) & ~faults["message_lost"]
    return {cause: np.asarray(where) for cause, where in faults.items() if where.any()}
