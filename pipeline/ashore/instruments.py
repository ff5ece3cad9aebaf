"""The instrument table: per instrument, the function of each stage."""

from functools import partial
from pathlib import Path

from ashore.assemble.casts import assemble_cast
from ashore.assemble.floats import assemble_cycles
from ashore.assemble.solo import assemble_solo_cycles
from ashore.assemble.waves import assemble_buoy, join_half_hours
from ashore.calibrate.apex import calibrate_cycle as calibrate_apex
from ashore.calibrate.seabird.cast import calibrate_cast
from ashore.calibrate.seabird.profile.making import make_profile
from ashore.calibrate.solo.cycle import calibrate_cycle as calibrate_solo
from ashore.calibrate.waverider.buoy import calibrate_buoy
from ashore.decode.apex import decode_surfacing
from ashore.decode.seabird import decode_scans
from ashore.decode.solo.bgc_packets import decode_bgc_packets
from ashore.decode.solo.x_packets import decode_x_packets
from ashore.decode.waverider.buoy import decode_buoy
from ashore.detect.apex import recognise as apex
from ashore.detect.apex.gathering import gather_surfacing
from ashore.detect.apex.planning import plan_float
from ashore.detect.seabird import recognise as seabird
from ashore.detect.seabird.pairing import companions
from ashore.detect.seabird.planning import CAST_NARROWING, plan_casts
from ashore.detect.solo import recognise as solo
from ashore.detect.solo.gathering import gather_messages
from ashore.detect.waverider import recognise as waverider
from ashore.detect.waverider.argos import detect_argos as detect_waverider_argos
from ashore.detect.waverider.frames import read_frames as read_buoy_frames
from ashore.detect.waverider.planning import BUOY_NARROWING, plan_buoy
from ashore.model import Record, Work
from ashore.model.apex import INSTRUMENT as APEX_APF9
from ashore.model.instrument import AnyInstrument, Detector, Instrument
from ashore.model.seabird import Scans
from ashore.model.solo import BGC_SOLO, SOLO2
from ashore.qc.casts import flag_profile, flag_scans
from ashore.qc.floats import flag_cycles
from ashore.qc.waverider.buoy import flag_buoy
from ashore.registry import Registry, load_registry
from ashore.registry.apex import ApexEntry
from ashore.registry.seabird import CastEntry
from ashore.registry.solo import BgcSoloEntry, SoloEntry
from ashore.registry.waverider import BuoyEntry
from ashore.simulate.apex import simulate_float
from ashore.simulate.seabird import simulate_casts
from ashore.simulate.solo.bgc import simulate_bgc_solo
from ashore.simulate.solo.solo2 import simulate_solo2
from ashore.simulate.waverider.files import simulate_buoy
from ashore_conventions.floats.apex import APEX

DETECTORS = (
    Detector(10, seabird.detect_marked),
    Detector(20, solo.detect_text),
    Detector(20, waverider.detect_text),
    Detector(30, apex.detect_apex),
    Detector(30, detect_waverider_argos),
    Detector(50, solo.detect_binary),
    Detector(60, waverider.detect_binary),
    Detector(80, seabird.detect_capture),
)


def _with_profile(records: list[Record], work: Work) -> list[Record]:
    (scans,) = records
    assert isinstance(scans, Scans)
    profile = make_profile(scans, work)
    return [scans, flag_profile(profile, work)] if profile else [scans]


_ROWS: tuple[AnyInstrument, ...] = (
    Instrument(
        name=seabird.INSTRUMENT,
        entry=CastEntry,
        plan=plan_casts,
        narrowing=CAST_NARROWING,
        frames=seabird.read_frames,
        decode=decode_scans,
        calibrate=calibrate_cast,
        qc=flag_scans,
        derive=_with_profile,
        assemble=assemble_cast,
        simulate=simulate_casts,
        companions=companions,
    ),
    Instrument(
        name=SOLO2,
        entry=SoloEntry,
        plan=solo.plan_solo,
        frames=gather_messages,
        decode=decode_x_packets,
        calibrate=calibrate_solo,
        qc=flag_cycles,
        assemble=assemble_solo_cycles,
        simulate=simulate_solo2,
        chained=True,
    ),
    Instrument(
        name=BGC_SOLO,
        entry=BgcSoloEntry,
        plan=solo.plan_bgc_solo,
        frames=gather_messages,
        decode=decode_bgc_packets,
        calibrate=calibrate_solo,
        qc=flag_cycles,
        assemble=assemble_solo_cycles,
        simulate=simulate_bgc_solo,
        chained=True,
    ),
    Instrument(
        name=APEX_APF9,
        entry=ApexEntry,
        plan=plan_float,
        frames=gather_surfacing,
        decode=decode_surfacing,
        calibrate=calibrate_apex,
        qc=flag_cycles,
        assemble=partial(assemble_cycles, family=APEX),
        simulate=simulate_float,
        chained=True,
    ),
    Instrument(
        name=waverider.INSTRUMENT,
        entry=BuoyEntry,
        plan=plan_buoy,
        narrowing=BUOY_NARROWING,
        frames=read_buoy_frames,
        decode=decode_buoy,
        calibrate=calibrate_buoy,
        qc=flag_buoy,
        assemble=assemble_buoy,
        simulate=simulate_buoy,
        join=join_half_hours,
    ),
)
INSTRUMENTS = {row.name: row for row in _ROWS}


def read_registry(folder: Path | None) -> Registry:
    return load_registry(folder, {name: row.entry for name, row in INSTRUMENTS.items()})
