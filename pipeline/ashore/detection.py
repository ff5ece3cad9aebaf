"""Identify a file by its content: as an instrument's raw data, or as something else."""

import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import IO

from ashore import text
from ashore.instruments import INSTRUMENTS
from ashore.limits import MIB
from ashore.model import Detection, Kind, Problem, RawFile, tally
from ashore.signatures import by_signature
from ashore.telemetry.iridium import Container, read_iridium

UNKNOWN = ("text in no known format", "binary file in no known format")

_JUDGED_BY_SAMPLES = 8 * MIB
_SAMPLE = MIB // 4


def by_appearance(data: bytes) -> str:
    is_binary = re.search(rb"[\x00-\x08\x0e-\x19]", text.narrow(data[:4096]))
    return UNKNOWN[bool(is_binary)]


def opening_of_other_file(file: IO[bytes]) -> bytes | None:
    """Return the opening of a large file that is not raw data, so that it need not be read whole.

    Its start, middle and end decide. For any other file, return None and rewind it.
    """
    size = file.seek(0, os.SEEK_END)
    samples = []
    if size > _JUDGED_BY_SAMPLES:
        for start in (0, size // 2, size - _SAMPLE):
            file.seek(start - start % 4)
            samples.append(file.read(_SAMPLE))
    file.seek(0)
    # A mailbox may hold an Iridium mail anywhere.
    if not samples or samples[0].startswith(b"From "):
        return None
    if by_signature(samples[0]):
        return samples[0]
    # A detector that trips over a sample may yet read the whole.
    with suppress(Exception):
        if all(identify(RawFile.of(sample)).format in UNKNOWN for sample in samples):
            return samples[0]
    return None


def identify(raw: RawFile) -> Detection:
    """Ask the detectors in order of rank, until those of one rank recognise the file."""
    if name := by_signature(raw.data):
        return Detection(name)
    found, container = _ask_detectors(raw), raw.parsed(read_iridium)
    if container and (found is None or found.format == container.format):
        return _with_losses(found or Detection(container.format), container)
    return found or Detection(by_appearance(raw.data))


def _ask_detectors(raw: RawFile) -> Detection | None:
    rank = attrgetter("rank")
    every = [detector for row in INSTRUMENTS.values() for detector in row.detectors]
    for _, detectors in groupby(sorted(every, key=rank), rank):
        answers = [answer for detector in detectors if (answer := detector.detect(raw))]
        payloads = frozenset(place for answer in answers for place in answer.payloads)
        answers = [answer for answer in answers if answer.claims] or answers[:1]
        if answers:
            return Detection(
                answers[0].format,
                [claim for answer in answers for claim in answer.claims],
                list(dict.fromkeys(p for answer in answers for p in answer.problems)),
                payloads,
            )
    return None


def _with_losses(found: Detection, container: Container) -> Detection:
    """Add what no one instrument can say of an Iridium file: its damage, and what none reads."""
    problems = list(found.problems)
    if losses := container.losses:
        causes = Counter(loss.cause for loss in losses)
        listed = "; ".join(cause + f" ({n} times)" * (n > 1) for cause, n in causes.items())
        advice = "Nothing in it can be used; deliver a sound copy if there is one"
        if found.claims:
            advice = "The other messages were used; deliver a sound copy if there is one"
        elif container.detached:
            advice = "Deliver the whole mail, or its .sbd file in this folder under the same name"
        kind = Kind.DAMAGE if found.claims else Kind.REFUSED
        problems.append(Problem(kind, f"has {listed}. {advice}.", None, losses[0][0], len(losses)))
    unread = [p for at, p in enumerate(container.payloads) if p.is_sbd and at not in found.payloads]
    if unread and not found.payloads:
        return Detection(f"{found.format} of a platform that ashore does not read", (), problems)
    if unread:
        imeis = sorted({p.session.imei for p in unread if p.session and p.session.imei})
        whose = f" ({tally([int(imei) for imei in imeis], 'IMEI')})" * bool(imeis)
        message = f"passed over Iridium messages{whose} that are damaged or of another platform."
        problems.append(Problem(Kind.NOTICE, message, None, unread[0].offset, len(unread)))
    return replace(found, problems=problems)
