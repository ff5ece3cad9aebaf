"""One platform's traffic from several downloads, which repeat each other's passes."""

from collections.abc import Iterable

from ashore.model.argos import LOCATION_CLASSES, Fix, Reception, Traffic

_SAME_FIX_SECONDS = 5
_SAME_PASS_SECONDS = 600


def merge_traffic(parts: Iterable[Traffic]) -> Traffic:
    """In time order, whatever the order of `parts`, with each reception and each fix once.

    The same transmission heard by two satellites stays twice: those are independent copies.
    """
    receptions: dict[tuple[int, str, bytes], Reception] = {}
    fixes: dict[tuple[int, str], Fix] = {}
    parts = list(parts)
    for reception in sorted(reception for part in parts for reception in part.receptions):
        receptions[reception[:3]] = reception
    for fix in sorted((fix for part in parts for fix in part.fixes), key=_best_first):
        fixes.setdefault((fix.time, fix.satellite), fix)
    from_ds = [fix for fix in fixes.values() if fix.satellite]
    from_diag = [
        fix
        for fix in fixes.values()
        if not fix.satellite and not any(_is_same(fix, other) for other in from_ds)
    ]
    return Traffic(list(receptions.values()), sorted(from_ds + from_diag))


def _best_first(fix: Fix) -> tuple[int, Fix]:
    return LOCATION_CLASSES.index(fix.location_class), fix


def _is_same(one: Fix, other: Fix) -> bool:
    """DIAG names no satellite, and its time for a fix can differ from that in DS."""
    same_place = (one.latitude, one.longitude) == (other.latitude, other.longitude)
    return abs(one.time - other.time) <= (_SAME_PASS_SECONDS if same_place else _SAME_FIX_SECONDS)
