"""Telling Sea-Bird files apart, and reading them again for a job."""

import hashlib
import re
from collections.abc import Callable

import numpy as np

from ashore.detect.seabird import seasave
from ashore.detect.seabird.counter import counting_columns
from ashore.detect.seabird.facts import CastFacts, ConfigurationFacts, Container, layout_in
from ashore.detect.seabird.ieee488 import read_ieee488
from ashore.detect.seabird.rs232 import read_rs232, resembles_rs232
from ashore.detect.seabird.xmlcon import is_xmlcon, read_xmlcon
from ashore.errors import DataError
from ashore.model import Claim, Detection, Kind, Problem, RawFile, Work, tally
from ashore.model.seabird import CastFrames, ScanTable

INSTRUMENT = "sbe911"
STREAM = "casts"
"""One stream for all: a configuration may serve casts that share nothing else with it."""

_READERS: dict[Container, Callable[[bytes], ScanTable | None]] = {
    Container.SEASAVE: seasave.read_seasave,
    Container.RS232: read_rs232,
    Container.IEEE488: read_ieee488,
}


def detect_marked(raw: RawFile) -> Detection | None:
    """The files that say what they are."""
    if is_xmlcon(raw.data):
        return _refusing("Sea-Bird configuration", _configuration, raw)
    if not seasave.has_header(raw.data):
        return None
    if seasave.is_processed(raw.data):
        return Detection("Sea-Bird processed data (.cnv, .ros or .btl)")
    return _refusing(Container.SEASAVE, _seasave, raw)


def detect_capture(raw: RawFile) -> Detection | None:
    container = Container.RS232 if resembles_rs232(raw.data) else Container.IEEE488
    table = raw.parsed(_READERS[container])
    return _cast(container, table) if table else None


def read_frames(work: Work) -> CastFrames:
    cast, configuration_source = work.job.sources
    container = Container(work.job.details["container"])
    table = work.read(cast).parsed(_READERS[container])
    assert table is not None
    configuration = work.read(configuration_source).parsed(read_xmlcon)
    layout = layout_in(container, table.rows.shape[1], configuration.layout)
    return CastFrames(cast, table, configuration, layout)


def _refusing(name: str, detect: Callable[[RawFile], Detection], raw: RawFile) -> Detection:
    try:
        return detect(raw)
    except DataError as error:
        return Detection(name, problems=[Problem(Kind.REFUSED, str(error))])


def _configuration(raw: RawFile) -> Detection:
    configuration = raw.parsed(read_xmlcon)
    facts = ConfigurationFacts(
        layout=configuration.layout,
        temperature_serial=configuration.sensors[0].serial,
        conductivity_serial=configuration.sensors[1].serial,
        meaning=hashlib.sha256(repr(configuration).encode()).hexdigest()[:16],
    )
    claim = Claim(INSTRUMENT, STREAM, {"configuration": facts.model_dump(mode="json")})
    return Detection("Sea-Bird configuration", [claim])


def _seasave(raw: RawFile) -> Detection:
    table = raw.parsed(seasave.read_seasave)
    if not len(table.rows):
        return Detection("Sea-Bird header without scans (.hdr)")
    if not re.fullmatch(r"SBE *9(11)? *(plus)?", table.header.model, re.IGNORECASE):
        raise DataError(f"comes from an {table.header.model}, which ashore does not read.")
    if not table.readable.any():
        raise DataError("has no line of hex digits below its header.")
    return _cast(Container.SEASAVE, table)


def _cast(container: Container, table: ScanTable) -> Detection:
    header = table.header
    start = header.nmea_time or header.system_time or header.upload_time
    facts = CastFacts(
        container=container,
        scan_bytes=table.rows.shape[1],
        scans=len(table.rows),
        counting_columns=list(counting_columns(table.rows[np.flatnonzero(table.readable)[:500]])),
        temperature_serial=header.temperature_serial,
        conductivity_serial=header.conductivity_serial,
        voltage_words=header.voltage_words,
        appends_system_time=header.appends_system_time,
        cruise=header.cruise,
        start=start.isoformat() if start else "",
    )
    problems = []
    if len(lost := np.flatnonzero(~table.readable)):
        message = f"garbled or cut, and kept as missing: {tally(lost + 1, 'scan')}."
        offset = int(table.offsets[lost[0]])
        problems.append(Problem(Kind.DAMAGE, message, offset=offset, count=len(lost)))
    claim = Claim(INSTRUMENT, STREAM, {"cast": facts.model_dump(mode="json")})
    return Detection(container, [claim], problems)
