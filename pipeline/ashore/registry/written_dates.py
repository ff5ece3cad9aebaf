"""Dates as people and spreadsheets write them. One that can be read in two ways is refused."""

import re
from contextlib import suppress
from datetime import date

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME_OF_DAY = re.compile(r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|\+00:?00)?$")
_ADVICE = "Write it as YYYY-MM-DD"


def read_date(written: str) -> date:
    readings = set()
    for year, month, day in _readings(_TIME_OF_DAY.sub("", written.lower())):
        with suppress(ValueError):
            readings.add(date(int(year), int(month), int(day)))
    if len(readings) > 1:
        raise ValueError(f"{written!r} could be {min(readings)} or {max(readings)}. {_ADVICE}")
    if not readings:
        raise ValueError(f"{written!r} is not a date with a four-digit year. {_ADVICE}")
    return readings.pop()


def _readings(day: str) -> list[tuple[str, ...]]:
    """Each year, month and day that the text may mean."""
    if found := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)(?:[.,]0+)?", day):
        return [found.groups()]
    if found := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", day):
        return [found.groups()]
    if found := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", day):
        return [(found[3], found[2], found[1])]
    if found := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d{4})", day):
        return [(found[3], found[2], found[1]), (found[3], found[1], found[2])]
    months = [word[:3] for word in re.findall(r"[a-z]+", day) if word[:3] in _MONTHS]
    numbers = sorted(re.findall(r"\d+", day), key=len)
    if len(months) == 1 and len(numbers) == 2 and len(numbers[0]) <= 2 and len(numbers[1]) == 4:
        return [(numbers[1], str(_MONTHS.index(months[0]) + 1), numbers[0])]
    return []
