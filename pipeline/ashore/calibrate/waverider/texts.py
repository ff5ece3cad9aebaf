"""What does not change during a deployment, and the buoy's settings, as global attributes."""

from collections.abc import Iterator

import numpy as np

from ashore.calibrate.waverider.grid import Grid
from ashore.model.waverider import messages
from ashore.model.waverider.codings import Character, Hexadecimal, Lookup
from ashore.model.waverider.records import Decoded
from ashore.model.waverider.timebase import time_text
from ashore_conventions import waves

_PURPOSES = {
    messages.CONFIGURATION: "configuration",
    messages.CONFIGURATION_REQUEST: "configuration request",
    messages.LOGGED_MESSAGE_REQUEST: "request for a logged message",
}
_USED_ELSEWHERE = {"density_scale", "relative_density", "displacement", *waves.HALF_HOURS}


def texts_of(grid: Grid, decoded_messages: list[Decoded]) -> list[dict[str, list[str]]]:
    texts: list[dict[str, list[str]]] = [{} for _ in grid.starts]
    for everywhere in decoded_messages:
        names = [name for name in everywhere.codes if name not in _USED_ELSEWHERE]
        if not names:
            continue
        decoded, rows = grid.locate(everywhere)
        columns = [list(_worded(decoded, name)) for name in names]
        for row, time, sources, *words in zip(
            rows, decoded.times, decoded.sources, *columns, strict=True
        ):
            given = {name: word for name, word in zip(names, words, strict=True) if word}
            if purpose := _PURPOSES.get(decoded.message):
                listed = ", ".join(f"{name} {word}" for name, word in given.items())
                given = {"communication_log": f"{time_text(time, 's')}Z {purpose}: {listed}"}
            for name, word in given.items():
                texts[row].setdefault(name, []).append(word)
            grid.behind[row] |= sources
    return texts


def _worded(decoded: Decoded, name: str) -> Iterator[str]:
    coding = decoded.message.fields[name].coding
    if isinstance(coding, Character | Hexadecimal | Lookup):
        return map(coding.text, decoded.codes[name])
    return ("" if np.isnan(value) else f"{value:.0f}" for value in decoded.values(name))
