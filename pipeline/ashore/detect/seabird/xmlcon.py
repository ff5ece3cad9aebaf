"""Sea-Bird's XML configuration files."""

import math
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from ashore import text
from ashore.errors import DataError
from ashore.model.seabird import Configuration, Layout, Sensor

_TYPE_911PLUS = "8"
_TEXT_ELEMENTS = ("SerialNumber", "CalibrationDate", "SensorName", "SensorUnits")
_EQUATION_SWITCHES = ("UseG_J", "Use2007Equation")


def is_xmlcon(data: bytes) -> bool:
    opening = text.narrow(data[:16384]).lstrip()
    return opening.startswith(b"<") and b"<SBE_InstrumentConfiguration" in opening


def read_xmlcon(data: bytes) -> Configuration:
    instrument = _root(data).find("Instrument")
    if instrument is None:
        raise DataError("has no Instrument element. Save it again from Seasave.")
    if instrument.get("Type") != _TYPE_911PLUS:
        model = text.printable(instrument.findtext("Name") or "an unnamed instrument")
        raise DataError(f"configures {model}, which ashore does not read.")
    layout = Layout(
        frequencies=5 - _setting(instrument, "FrequencyChannelsSuppressed", 2),
        voltage_words=4 - _setting(instrument, "VoltageWordsSuppressed", 4),
        surface_par=bool(_setting(instrument, "SurfaceParVoltageAdded", 1)),
        position=bool(_setting(instrument, "NmeaPositionDataAdded", 1)),
        nmea_depth=bool(_setting(instrument, "NmeaDepthDataAdded", 1)),
        nmea_time=bool(_setting(instrument, "NmeaTimeAdded", 1)),
        system_time=bool(_setting(instrument, "ScanTimeAdded", 1)),
    )
    sensors = tuple(_sensor(slot) for slot in instrument.iterfind("SensorArray/Sensor"))
    channels = layout.frequencies + 2 * (layout.voltage_words + layout.surface_par)
    if len(sensors) != channels:
        raise DataError(
            f"lists {len(sensors)} sensors for {channels} channels, so which is where is unknown. "
            "Save it again from Seasave."
        )
    return Configuration(layout, max(_setting(instrument, "ScansToAverage", 255), 1), sensors)


def _root(data: bytes) -> Element:
    # Editors change the encoding and leave the declaration, so the bytes decide.
    content = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text.decode(data))
    try:
        root: Element = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise DataError("declares XML entities, which ashore does not expand.") from None
    except ParseError as error:
        raise DataError(f"is not well-formed XML ({error}). Deliver a whole copy.") from None
    return root


def _setting(instrument: Element, name: str, highest: int) -> int:
    """Older files lack the elements of later options, which were then off."""
    value = (instrument.findtext(name) or "0").strip()
    if not re.fullmatch(r"[0-9]{1,3}", value) or int(value) > highest:
        raise DataError(f"{name} is {value!r}, not a number from 0 to {highest}.")
    return int(value)


def _sensor(slot: Element) -> Sensor:
    if len(slot) == 0:
        return Sensor("NotInUse")
    element = slot[0]
    coefficients = _numbers(element)
    equation = next((coefficients[key] for key in _EQUATION_SWITCHES if key in coefficients), 0)
    for block in element.iterfind(f"*[@equation='{equation:.0f}']"):
        coefficients |= _numbers(block)
    serial, date, *labels = (
        text.printable(element.findtext(name) or "").strip() for name in _TEXT_ELEMENTS
    )
    sensor_id = _number(element.get("SensorID", ""))
    return Sensor(
        element.tag,
        -1 if sensor_id is None else int(sensor_id),
        serial,
        date,
        " ".join(filter(None, labels)),
        coefficients,
    )


def _numbers(element: Element) -> dict[str, float]:
    """What is not a number is left out, and is named when an equation asks for it."""
    numbers = {child.tag: _number(child.text or "") for child in element}
    return {
        name: value
        for name, value in numbers.items()
        if value is not None and name not in _TEXT_ELEMENTS
    }


def _number(value: str) -> float | None:
    try:
        number = float(value)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
