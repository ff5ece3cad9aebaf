"""Sea-Bird casts."""

from ashore.assemble.casts import assemble_cast
from ashore.calibrate.seabird.cast import calibrate_cast
from ashore.calibrate.seabird.profile.making import make_profile
from ashore.decode.seabird import decode_scans
from ashore.detect.seabird import pairing, planning, recognise
from ashore.model import Record, Work
from ashore.model.instrument import Detector, Instrument
from ashore.model.seabird import Scans
from ashore.qc.casts import flag_profile, flag_scans
from ashore.registry.seabird import CastEntry
from ashore.simulate.seabird import simulate_casts


def _with_profile(records: list[Record], work: Work) -> list[Record]:
    (scans,) = records
    assert isinstance(scans, Scans)
    profile = make_profile(scans, work)
    return [scans, flag_profile(profile, work)] if profile else [scans]


DETECTORS = [Detector(10, recognise.detect_marked), Detector(80, recognise.detect_capture)]

INSTRUMENTS = [
    Instrument(
        name=recognise.INSTRUMENT,
        entry=CastEntry,
        plan=planning.plan_casts,
        frames=recognise.read_frames,
        decode=decode_scans,
        calibrate=calibrate_cast,
        qc=flag_scans,
        derive=_with_profile,
        assemble=assemble_cast,
        simulate=simulate_casts,
        companions=pairing.companions,
    )
]
