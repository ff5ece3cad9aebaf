"""Datawell Waverider Mk4 buoys."""

from ashore.assemble.waves import assemble_buoy, join_half_hours
from ashore.calibrate.waverider.buoy import calibrate_buoy
from ashore.decode.waverider.buoy import decode_buoy
from ashore.detect.waverider import argos, frames, planning, recognise
from ashore.model.instrument import Detector, Instrument
from ashore.qc.waverider.buoy import flag_buoy
from ashore.registry.waverider import BuoyEntry
from ashore.simulate.waverider.files import simulate_buoy

DETECTORS = [
    Detector(20, recognise.detect_text),
    Detector(30, argos.detect_argos),
    Detector(60, recognise.detect_binary),
]

INSTRUMENTS = [
    Instrument(
        name=recognise.INSTRUMENT,
        entry=BuoyEntry,
        plan=planning.plan_buoy,
        frames=frames.read_frames,
        decode=decode_buoy,
        calibrate=calibrate_buoy,
        qc=flag_buoy,
        assemble=assemble_buoy,
        simulate=simulate_buoy,
        join=join_half_hours,
    )
]
