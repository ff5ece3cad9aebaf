"""The files in which messages come: Iridium mails, cycle hex files, and bare frames."""

import email
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_tz
from functools import cached_property

from ashore import text
from ashore.detect.solo.frames import Loss, find_frames, resembles_frame
from ashore.model.solo import Message, Session

_HEAD_BYTES = 1 << 16
_HEX_HEADER = re.compile(rb'^[ \t"]*(?:SBD|RUDICS)[ "]*[,;\t][ "]*\d+[ "]*[,;\t]', re.I | re.M)
_HEX_BREAK = re.compile(rb'#.*|^[ \t"]*(?:SBD|RUDICS).*|^[^,\n]*,[^\d\n]*\d.*', re.I | re.M)
_MAIL_START = re.compile(rb"\s*(?:From |[!-9;-~]+:)", re.I)
_MAIL_MARK = re.compile(rb"^MOMSN:|SBD Msg From Unit|name=.{0,200}\.sbd", re.I | re.M)
_MAIL_BREAK = re.compile(rb"^From .*\n|^--\S+--\n\s*(?=[A-Za-z][!-9;-~]*: )", re.I | re.M)
_NUMBER = r"([-+]?\d{1,9}(?:\.\d+)?)"
_POSITION_REJECTED = 2
"""The session status of a good transfer whose location Iridium does not trust."""


@dataclass
class Delivery:
    format: str
    messages: list[Message] = field(default_factory=list)
    losses: list[Loss] = field(default_factory=list)

    @cached_property
    def cycles(self) -> dict[tuple[str, int, int], list[Message]]:
        """By instrument, serial number and cycle."""
        grouped = defaultdict(list)
        for message in self.messages:
            grouped[message.instrument, message.serial, message.cycle].append(message)
        return dict(grouped)

    def add_block(self, data: bytes, offset: int, session: Session | None) -> None:
        frames, losses = find_frames(data)
        # A second frame in a block has lost its own header, so the session is not its own.
        self.messages += [Message(f, offset, None if at else session) for at, f in frames]
        self.losses += [Loss(offset, loss.cause) for loss in losses]


def read_text(data: bytes) -> Delivery | None:
    head = text.unix_lines(text.narrow(data[:_HEAD_BYTES]))
    if _HEX_HEADER.search(head):
        return _read_hex(_clean(data))
    if _MAIL_START.match(head) and (head.startswith(b"From ") or _MAIL_MARK.search(head)):
        return _read_mails(_clean(data))
    return None


def read_binary(data: bytes) -> Delivery | None:
    frames, losses = find_frames(data)
    # One in 256 chance frames passes the checksum, but none is filled exactly by a packet too.
    if not any(frame[-5] == ord(";") for _, frame in frames) and not resembles_frame(data):
        return None
    return Delivery("SOLO messages", [Message(frame, at) for at, frame in frames], losses)


def _clean(data: bytes) -> bytes:
    lines = text.unix_lines(text.narrow(data)).rstrip(b"\x1a\x00").split(b"\n")
    return b"\n".join(line.rstrip(b" \t") for line in lines)


def _read_hex(data: bytes) -> Delivery:
    delivery = Delivery("SOLO cycle hex file")
    breaks = list(_HEX_BREAK.finditer(data))
    starts = [0, *(match.end() for match in breaks)]
    stops = [*(match.start() for match in breaks), len(data)]
    headers = [b"", *(match[0] for match in breaks)]
    for header, start, stop in zip(headers, starts, stops, strict=True):
        digits = data[start:stop].translate(None, b' \t\n,;"')
        sound = re.match(rb"(?:[0-9A-Fa-f]{2})*+", digits)
        block = bytes.fromhex(sound[0].decode()) if sound else b""
        before = len(delivery.losses)
        delivery.add_block(block, start - len(header), _hex_session(header))
        if len(digits) > 2 * len(block) + 1:
            delivery.losses[before:] = [Loss(start - len(header), "text that is not hexadecimal")]
        elif _HEX_HEADER.match(header) and not block:
            delivery.losses.append(Loss(start - len(header), "a message cut short"))
    return delivery


def _hex_session(header: bytes) -> Session | None:
    header = header.replace(b",", b".") if b";" in header else header
    cells = [*map(_cell, re.split(rb"[,;\t]", header.replace(b'"', b""))), *[math.nan] * 17]
    momsn, when, (latitude, longitude, radius) = cells[5], cells[8:14], cells[14:17]
    session = _session(
        [int(cell) for cell in when] if all(cell.is_integer() for cell in when) else None,
        int(momsn) if momsn.is_integer() else None,
        (latitude, longitude),
        radius,
    )
    return session if _HEX_HEADER.match(header) and session != Session() else None


def _cell(cell: bytes) -> float:
    """A cell that a spreadsheet has spoiled costs only itself."""
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _session(
    when: Sequence[int] | None,
    momsn: int | None,
    position: tuple[float, float] | None,
    radius: float | None,
) -> Session:
    time = None
    if when and 2000 <= when[0] < 2200:
        try:
            year, month, day, hour, minute, second = when[:6]
            time = int(datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp())
        except (ValueError, OverflowError):
            pass
    # RUDICS calls have no position, and are logged at 0, 0.
    if not (position and any(position) and abs(position[0]) <= 90 and abs(position[1]) <= 180):
        position = radius = None
    momsn = momsn if momsn is not None and 0 <= momsn < 1 << 31 else None
    return Session(time, momsn, position, radius if radius and 0 < radius < 1e5 else None)


def _read_mails(data: bytes) -> Delivery | None:
    """None for mails of other platforms, which Iridium sends in the same form."""
    if not _MAIL_MARK.search(data):
        return None
    delivery = Delivery("Iridium e-mail")
    foreign: list[int] = []
    for offset, mail in _mails(data):
        try:
            body, attachments = _parts(mail)
        except (RecursionError, ValueError, LookupError):
            delivery.losses.append(Loss(offset, "a mail that cannot be parsed"))
            continue
        for attachment in attachments:
            if read_binary(attachment):
                session = _mail_session(body) if len(attachments) == 1 else None
                delivery.add_block(attachment, offset, session)
            else:
                foreign.append(offset)
        announced = re.search(r"Status:\s*0?[012]\b.{0,300}\(bytes\): *[1-9]", body, re.I | re.S)
        if announced and not attachments:
            delivery.losses.append(Loss(offset, "a mail without the attachment it announces"))
    if foreign and not delivery.messages and not delivery.losses:
        return None
    delivery.losses += [Loss(offset, "an attachment that is no SOLO message") for offset in foreign]
    return delivery


def _mails(data: bytes) -> Iterator[tuple[int, bytes]]:
    """An mbox, or mails simply joined."""
    start = 0
    for match in _MAIL_BREAK.finditer(data):
        yield start, data[start : match.end() if match[0].startswith(b"--") else match.start()]
        start = match.end()
    yield start, data[start:]


def _parts(mail: bytes) -> tuple[str, list[bytes]]:
    body, attachments = "", []
    for part in email.message_from_bytes(mail.lstrip()).walk():
        content = part.get_payload(decode=True)
        if not isinstance(content, bytes) or not content:
            continue
        is_named = str(part.get_filename("")).lower().endswith(".sbd")
        if is_named or part.get_content_maintype() == "application":
            attachments.append(content)
        else:
            body += text.decode(content).replace("\xa0", " ").replace("\0", "")
    return body, attachments


def _mail_session(body: str) -> Session | None:
    def numbers(pattern: str) -> list[float]:
        match = re.search(pattern.replace(" ", r"\s*").replace("#", _NUMBER), body, re.I)
        return [float(group) for group in match.groups()] if match else []

    stated = re.search(r"Time of Session \(UTC\):(.{0,60})", body, re.I)
    when = parsedate_tz(stated[1]) if stated else None
    momsn, radius = numbers("MOMSN: #"), numbers("CEPradius = #")
    place = numbers("Lat = # Long = #")
    is_located = place and numbers("Session Status: #") != [_POSITION_REJECTED]
    session = _session(
        when[:6] if when else None,
        int(momsn[0]) if momsn else None,
        (place[0], place[1]) if is_located else None,
        radius[0] if radius else None,
    )
    return None if session == Session() else session
