"""SOLO-II floats with their relatives, and BGC-SOLO floats."""

from ashore.assemble.solo import assemble_solo_cycles
from ashore.calibrate.solo.cycle import calibrate_cycle
from ashore.decode.solo.bgc_packets import decode_bgc_packets
from ashore.decode.solo.x_packets import decode_x_packets
from ashore.detect.solo import recognise
from ashore.detect.solo.gathering import gather_messages
from ashore.model.instrument import Detector, Instrument
from ashore.model.solo import BGC_SOLO, SOLO2
from ashore.qc.floats import flag_cycles
from ashore.registry.solo import BgcSoloEntry, SoloEntry
from ashore.simulate.solo.bgc import simulate_bgc_solo
from ashore.simulate.solo.solo2 import simulate_solo2

DETECTORS = [Detector(20, recognise.detect_text), Detector(50, recognise.detect_binary)]

INSTRUMENTS = [
    Instrument(
        name=name,
        entry=entry,
        plan=plan,
        frames=gather_messages,
        decode=decode,
        calibrate=calibrate_cycle,
        qc=flag_cycles,
        assemble=assemble_solo_cycles,
        simulate=simulate,
        chained=True,
    )
    for name, entry, plan, decode, simulate in (
        (SOLO2, SoloEntry, recognise.plan_solo, decode_x_packets, simulate_solo2),
        (BGC_SOLO, BgcSoloEntry, recognise.plan_bgc_solo, decode_bgc_packets, simulate_bgc_solo),
    )
]
