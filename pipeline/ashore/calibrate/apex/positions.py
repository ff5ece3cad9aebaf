"""The Argos fixes of a surfacing, and which of them places the profile."""

import numpy as np

from ashore.calibrate.times import instants
from ashore.model import Record, Series
from ashore.model.apex.cycles import Surfacing
from ashore.model.track import ERROR_METRES, Track, questionable
from ashore_conventions.floats.cycle import FIX_CLASSES, FIX_PHASES
from ashore_conventions.units import quantity

_ALONG = ("FIX",)


def add_positions(record: Record, surfacing: Surfacing, max_speed: float) -> None:
    """`max_speed` is in m/s."""
    fixes = surfacing.fixes
    classes = np.array([FIX_CLASSES.index(f"argos_{fix.location_class}") for fix in fixes], int)
    seconds, north, east = np.reshape([(f.time, f.latitude, f.longitude) for f in fixes], (-1, 3)).T
    if fixes:
        phase = FIX_PHASES.index("other" if surfacing.is_prelude else "after_ascent")
        record["TIME_FIX"] = Series(_ALONG, instants(seconds))
        record["LATITUDE_FIX"] = Series(_ALONG, quantity(north, "degree"))
        record["LONGITUDE_FIX"] = Series(_ALONG, quantity(east, "degree"))
        record["FIX_CLASS"] = Series(_ALONG, classes)
        record["FIX_PHASE"] = Series(_ALONG, np.full(len(fixes), phase))
    usable = np.flatnonzero(classes != FIX_CLASSES.index("argos_Z"))
    track = Track(seconds, north, east, ERROR_METRES[classes])
    passing = usable[~questionable(track[usable], max_speed)]
    # If every fix is in doubt the first is still the best known, and QC will flag it.
    usable = passing if len(passing) else usable
    for name, degrees in (("LATITUDE", north), ("LONGITUDE", east)):
        if len(usable):
            record[name] = Series((), quantity(degrees[usable[0]], "degree"))
        else:
            record[name] = Series((), quantity(np.nan, "degree"), faults={"no_fix": np.array(True)})
