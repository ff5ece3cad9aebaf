"""Which kind of float sent 'X' messages. SOLO-II, Deep SOLO and ALAMO share the frame."""

from collections.abc import Collection, Mapping

from ashore.model.solo import Model

_MISSION = 0xF0
_MODEL_BYTE_BY_LENGTH = {25: 16, 37: 16, 41: 16, 66: 32}
_MODEL_BY_CODE = {0: Model.SOLO2, 1: Model.DEEP, 3: Model.ALAMO}
_SOLO2_ENGINEERING = {
    0xE0: (76, 80, 82),
    0xE2: (98, 100, 102, 104),
    0xE3: (28, 30),
    0xE5: (58, 60),
    0xE6: (60, 62),
}
_SOLO2_VERSIONS = range(7)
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
    if len(packet) in _SOLO2_ENGINEERING.get(packet[0], ()) and packet[3] in _SOLO2_VERSIONS:
        return Model.SOLO2
    return None


def choose_model(
    cycle: int, stated: Mapping[int, Model], registered: str | None, hints: Collection[str]
) -> Model:
    """The cycle's own word, else the registry's, else the nearest cycle's, else the hints."""
    if cycle in stated and (stated[cycle] is not Model.FOREIGN or not registered):
        return stated[cycle]
    if registered:
        return Model(registered)
    if stated:
        known = [other for other in stated if stated[other] is not Model.FOREIGN] or stated
        return stated[min(known, key=lambda other: (abs(other - cycle), other))]
    return next((model for model in _HINTS_BY_WEIGHT if model in hints), Model.UNKNOWN)
