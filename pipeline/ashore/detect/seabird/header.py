"""The text above the scans of a Seasave file."""

import re
from datetime import datetime

from ashore import text
from ashore.model.seabird import Header

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CRUISE_KEYS = re.compile(r"cruise[ _]*(id|name|number|no\.?|#)?", re.IGNORECASE)


def parse_header(raw: bytes) -> Header:
    lines = [line.rstrip() for line in text.printable(text.decode(raw)).split("\n")]
    lines = [line for line in lines if line]
    settings: dict[str, str] = {}
    for line in lines:
        if not line.startswith("**"):
            key, _, value = line.lstrip("* ").partition("=")
            settings.setdefault(" ".join(key.lower().split()), value.strip())
    operator_lines = tuple(line[2:].strip() for line in lines if line.startswith("**"))
    model = re.search(r"Sea-Bird +(.*?) *Data File", "\n".join(lines), re.IGNORECASE)
    latitude = _degrees(settings.get("nmea latitude"), "NS", 90)
    longitude = _degrees(settings.get("nmea longitude"), "EW", 180)
    return Header(
        text="\n".join(lines),
        model=model[1] if model else "",
        temperature_serial=settings.get("temperature sn", ""),
        conductivity_serial=settings.get("conductivity sn", ""),
        scan_bytes=_count(settings.get("number of bytes per scan")),
        voltage_words=_count(settings.get("number of voltage words")),
        scans_averaged=_count(settings.get("number of scans averaged by the deck unit")),
        appends_system_time="append system time to every scan" in settings,
        nmea_time=parse_time(settings.get("nmea utc (time)")),
        system_time=parse_time(settings.get("system utc")),
        upload_time=parse_time(settings.get("system upload time")),
        position=None if latitude is None or longitude is None else (latitude, longitude),
        cruise=_cruise(operator_lines),
        operator_lines=operator_lines,
    )


def parse_time(value: str | None) -> datetime | None:
    """'Jul 11 2012  09:10:34'. Months are looked up here because strptime follows the locale."""
    match = re.match(r"(\w{3}) +(\d\d?) +(\d{4}) +(\d\d?):(\d\d):(\d\d)", value or "", re.ASCII)
    if not match:
        return None
    day, year, hour, minute, second = map(int, match.groups()[1:])
    try:
        time = datetime(year, _MONTHS.index(match[1].lower()) + 1, day, hour, minute, second)
    except ValueError:
        return None
    return time if 1970 <= year < 2200 else None


def _count(value: str | None) -> int | None:
    return int(value) if value and re.fullmatch(r"[0-9]{1,3}", value) else None


def _degrees(value: str | None, letters: str, limit: int) -> float | None:
    match = re.match(rf"(\d{{1,3}}) +(\d+(?:[.,]\d*)?) *([{letters}])", (value or "").upper())
    if not match:
        return None
    minutes = float(match[2].replace(",", "."))
    degrees = int(match[1]) + minutes / 60
    if minutes > 60 or degrees > limit:
        return None
    return degrees if match[3] == letters[0] else -degrees


def _cruise(operator_lines: tuple[str, ...]) -> str:
    for line in operator_lines:
        key, *value = re.split(r"[:=]", line, maxsplit=1)
        if value and value[0].strip() and _CRUISE_KEYS.fullmatch(key.strip()):
            return value[0].strip()
    return ""
