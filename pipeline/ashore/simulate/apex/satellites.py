"""What passing satellites hear of a float at the surface."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ashore.model.argos import Fix, Reception
from ashore.model.instrument import Simulation
from ashore.simulate.argos import ds_pass

_PASS_SECONDS = (600, 840)
_GAP_SECONDS = (3000, 6600)
_METRES_PER_DEGREE = 111_000
_ERROR_METRES = {"3": 100, "2": 250, "1": 600}


@dataclass(frozen=True)
class Broadcast:
    argos_id: int
    start: int
    end: int
    repetition: int
    frame_in: Callable[[int], bytes]
    """By slot, from 0 at the start."""
    position_at: Callable[[int], tuple[float, float]]


def listen(broadcast: Broadcast, simulation: Simulation, random: np.random.Generator) -> str:
    """DS text. The same seed gives the same passes, whatever the rates of loss and error."""
    passes = []
    rise = broadcast.start + int(random.integers(_GAP_SECONDS[0]))
    while (setting := rise + int(random.integers(*_PASS_SECONDS))) < broadcast.end:
        satellite = str(random.choice(list("AKLMNP")))
        slots = range(*((t - broadcast.start) // broadcast.repetition for t in (rise, setting)))
        sent = np.array([list(broadcast.frame_in(slot)) for slot in slots], np.uint8)
        flips = random.random((*sent.shape, 8)) < simulation.bit_error_rate
        heard = [
            Reception(broadcast.start + slot * broadcast.repetition, satellite, row.tobytes())
            for slot, row in zip(slots, sent ^ np.packbits(flips, axis=-1)[..., 0], strict=True)
        ]
        fix = _locate(broadcast, heard[len(heard) // 2], random)
        if random.random() >= simulation.drop_rate:
            passes.append(ds_pass(broadcast.argos_id, heard, fix))
        rise = setting + int(random.integers(*_GAP_SECONDS))
    return "".join(passes)


def _locate(broadcast: Broadcast, middle: Reception, random: np.random.Generator) -> Fix:
    location_class = str(random.choice(list(_ERROR_METRES)))
    error = random.normal(0, _ERROR_METRES[location_class] / _METRES_PER_DEGREE, 2)
    latitude, longitude = broadcast.position_at(middle.time) + error
    return Fix(middle.time, middle.satellite, location_class, latitude, longitude)
