"""APEX APF9 floats on Argos."""

from functools import partial

from ashore.assemble.floats import assemble_cycles
from ashore.calibrate.apex import calibrate_cycle
from ashore.decode.apex import decode_surfacing
from ashore.detect.apex.gathering import gather_surfacing
from ashore.detect.apex.planning import plan_float
from ashore.detect.apex.recognise import detect_apex
from ashore.model.apex import INSTRUMENT
from ashore.model.instrument import Detector, Instrument
from ashore.qc.floats import flag_cycles
from ashore.registry.apex import ApexEntry
from ashore.simulate.apex import simulate_float
from ashore_conventions.floats.apex import APEX

DETECTORS = [Detector(30, detect_apex)]

INSTRUMENTS = [
    Instrument(
        name=INSTRUMENT,
        entry=ApexEntry,
        plan=plan_float,
        frames=gather_surfacing,
        decode=decode_surfacing,
        calibrate=calibrate_cycle,
        qc=flag_cycles,
        assemble=partial(assemble_cycles, family=APEX),
        simulate=simulate_float,
        chained=True,
    )
]
