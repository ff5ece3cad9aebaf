"""Asking the detectors what a file is."""

from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from ashore.detect import other_files
from ashore.errors import DataError
from ashore.instruments import DETECTORS
from ashore.model import Detection, Kind, Problem, RawFile
from ashore.processing.faults import fault


def detect(raw: RawFile) -> Detection:
    """Never raises for any content. Each problem names the file."""
    try:
        found = _ask_detectors(raw)
    except DataError as error:
        found = Detection("damaged file", problems=[Problem(Kind.REFUSED, str(error))])
    except Exception as error:
        found = Detection("unknown", problems=[fault(error, "detect", raw.sha256)])
    return replace(found, problems=[replace(p, source=raw.sha256) for p in found.problems])


def _ask_detectors(raw: RawFile) -> Detection:
    if name := other_files.by_signature(raw.data):
        return Detection(name)
    rank = attrgetter("rank")
    for _, detectors in groupby(sorted(DETECTORS, key=rank), rank):
        answers = [answer for detector in detectors if (answer := detector.detect(raw))]
        answers = [answer for answer in answers if answer.claims] or answers[:1]
        if answers:
            return Detection(
                answers[0].format,
                [claim for answer in answers for claim in answer.claims],
                list(dict.fromkeys(p for answer in answers for p in answer.problems)),
            )
    return Detection(other_files.by_appearance(raw.data))
