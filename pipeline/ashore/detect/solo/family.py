"""Which kind of float sent 'X' messages. SOLO-II, Deep SOLO and ALAMO share the frame."""

from collections.abc import Collection, Mapping

from ashore.model.solo import Model

_MISSION = 0xF0
_MODEL_BYTE_BY_LENGTH = {25: 16, 37: 16, 41: 16, 66: 32}
_MODEL_BY_CODE = {0: Model.SOLO2, 1: Model.DEEP, 3: Model.ALAMO}
_ENGINEERING_FORMS = {
    Model.SOLO2: {0xE0: (80, 82), 0xE2: (98, 100, 102), 0xE5: (60,), 0xE6: (62,)},
    Model.DEEP: {0xE0: (78,), 0xE2: (103, 106), 0xE5: (62,), 0xE6: (64,)},
}
"""By ID, the lengths that only one of the two sends."""
_MODEL_BY_VERSION_AT_104_BYTES = {5: Model.DEEP, 6: Model.SOLO2}
_VERSIONS = range(8)
_SURFACE_COUNTS = {Model.DEEP: range(75, 176), Model.SOLO2: range(200, 301)}
"""0 dbar is 100 counts on a Deep SOLO and 250 on the others."""
_FIRST_PRESSURE_AT = {(0x10, 0): 4, (0x10, 1): 7, (0x40, 0): 9, (0x40, 1): 10}
"""By ID and format, the low two bytes of the pressure that starts a profile or the fall."""
_HINTS_BY_WEIGHT = (Model.DEEP, Model.ALAMO, Model.FOREIGN, Model.SOLO2)
"""SOLO-II is last because its relatives inherited some of its engineering layouts."""


def stated_model(packet: bytes) -> Model | None:
    """What a mission packet says."""
    place = _MODEL_BYTE_BY_LENGTH.get(len(packet)) if packet[0] == _MISSION else None
    return None if place is None else _MODEL_BY_CODE.get(packet[place], Model.FOREIGN)


def hinted_model(packet: bytes) -> Model | None:
    """What the form of any other packet gives away."""
    kind, part, form = packet[0] >> 4, packet[0] & 15, packet[1] >> 4
    is_series = kind in (0x1, 0x2, 0x3, 0x9, 0xA, 0xB)
    if form == 2 and (is_series or kind in (0x4, 0x5)):
        return Model.DEEP
    if form == 1 and is_series and part not in (0, 8) and packet[3] == 0:
        return Model.DEEP  # A series that starts under an ID where a SOLO-II's can only go on.
    if form == 2 and kind == 0x6:
        size = len(packet) - 4
        if (size % 15 == 0) != (size % 11 == 0):
            return Model.DEEP if size % 15 == 0 else Model.ALAMO
    if 0xE7 <= packet[0] <= 0xEC or (kind, form) in ((0x2, 3), (0x7, 1)):
        return Model.ALAMO
    if packet[0] == _MISSION and len(packet) not in _MODEL_BYTE_BY_LENGTH:
        return Model.FOREIGN
    return _engineering_model(packet) if kind == 0xE and packet[3] in _VERSIONS else None


def _engineering_model(packet: bytes) -> Model | None:
    """By its form and by the two surface pressures in e0 and e2, unless they disagree."""
    kind, size = packet[0], len(packet)
    models = {model for model, sizes in _ENGINEERING_FORMS.items() if size in sizes.get(kind, ())}
    if (kind, size) == (0xE2, 104) and packet[3] in _MODEL_BY_VERSION_AT_104_BYTES:
        models.add(_MODEL_BY_VERSION_AT_104_BYTES[packet[3]])
    if kind in (0xE0, 0xE2) and size >= 76:
        surface = [int.from_bytes(packet[at : at + 2]) for at in (35, 37)]
        models |= {m for m, near in _SURFACE_COUNTS.items() if any(p in near for p in surface)}
    return models.pop() if len(models) == 1 else None


def suspected_model(packet: bytes) -> Model | None:
    """A dive that starts 3 dbar or more above the sea on a SOLO-II's scale is a Deep SOLO's."""
    at = _FIRST_PRESSURE_AT.get((packet[0], packet[1] >> 4), len(packet))
    return (
        Model.DEEP if int.from_bytes(packet[at : at + 2]) in _SURFACE_COUNTS[Model.DEEP] else None
    )


def choose_model(
    cycle: int,
    stated: Mapping[int, Model],
    registered: str | None,
    *hints: Collection[str],
) -> Model:
    """The cycle's own word, else the registry's, else the nearest cycle's, else the best hint."""
    if cycle in stated and (stated[cycle] is not Model.FOREIGN or not registered):
        return stated[cycle]
    if registered:
        return Model(registered)
    if stated:
        known = [other for other in stated if stated[other] is not Model.FOREIGN] or stated
        return stated[min(known, key=lambda other: (abs(other - cycle), other))]
    return next((m for given in hints for m in _HINTS_BY_WEIGHT if m in given), Model.UNKNOWN)
