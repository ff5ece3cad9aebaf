"""Mails of any form, reduced to their text, their attachments and the mails inside them."""

import base64
import email
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from email.header import decode_header, make_header
from email.message import Message
from html.parser import HTMLParser
from io import BytesIO

from olefile import MAGIC, OleFileIO

from ashore import text

MAIL_START = re.compile(rb"\s*(?:From |[!-9;-~]+:)")

_MAIL_BREAK = re.compile(
    rb"^From(?: \S*| .*\d:\d\d.*)?\n(?=[!-9;-~]+:)|^--\S+--\n\s*(?=[A-Za-z][!-9;-~]*: )", re.M
)
_MULTIPART = re.compile(
    rb"^Content-Type:\s*(?:multipart|message|application/\S*pkcs7)", re.I | re.M
)
_SIGNED_DATA = re.compile(rb"(?s)\x30.{1,5}\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02")
"""How CMS signed data begin: a sequence, and the object identifier 1.2.840.113549.1.7.2."""
_DEEPEST_NESTING = 20

_PROPERTY = "__substg1.0_"
"""Begins the name of each stream of an Outlook message. The property and its type follow."""
_SUBJECT, _BODY, _HTML = "0037", "1000", "1013"
_CONTENT, _LONG_NAME, _SHORT_NAME = "3701", "3707", "3704"


@dataclass
class Mail:
    text: str = ""
    """The subject and every body."""
    attachments: list[tuple[str, bytes]] = field(default_factory=list)
    """Name and content."""
    enclosed: list["Mail"] = field(default_factory=list)
    depth: int = 0

    def enclose(self) -> "Mail":
        if self.depth >= _DEEPEST_NESTING:
            raise ValueError("mails are nested too deeply")
        self.enclosed.append(Mail(depth=self.depth + 1))
        return self.enclosed[-1]

    def attach(self, name: str, content: bytes) -> None:
        """Add an attachment, and open it if it is a mail or has a signature around one."""
        if _SIGNED_DATA.match(content):
            from asn1crypto.cms import ContentInfo  # Slow to import, and seldom needed.

            if signed := ContentInfo.load(content)["content"]["encap_content_info"]["content"]:
                _add_mime(self.enclose(), email.message_from_bytes(signed.native))
        elif is_outlook(content):
            _add_outlook(self.enclose(), OleFileIO(BytesIO(content)), [])
        elif MAIL_START.match(content) and _MULTIPART.search(content):
            for _, one in split_mails(text.clean_lines(content)):
                _add_mime(self.enclose(), email.message_from_bytes(one.lstrip()))
        elif content:
            self.attachments.append((name, content))

    def add_text(self, body: str, is_html: bool = False) -> None:
        if is_html:
            page = _PageText()
            page.feed(body)
            page.close()
            body = "".join(page.parts)
        self.text += body.replace("\xa0", " ").replace("\0", "") + "\n"


def split_mails(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Split an mbox, or mails simply joined, into each mail's offset and bytes."""
    start = 0
    for match in _MAIL_BREAK.finditer(data):
        yield start, data[start : match.end() if match[0].startswith(b"--") else match.start()]
        start = match.end()
    yield start, data[start:]


def is_outlook(data: bytes) -> bool:
    """Say whether a file is an Outlook message, and not another of Office's compound files."""
    return data.startswith(MAGIC) and _PROPERTY.encode("utf-16-le") in data


def parse_mail(data: bytes) -> Mail:
    """Parse an Outlook message, a MIME mail, or a mail's text as a mail program saves it."""
    mail = Mail()
    if is_outlook(data):
        _add_outlook(mail, OleFileIO(BytesIO(data)), [])
        return mail
    message = email.message_from_bytes(data.lstrip())
    if "Content-Type" in message or "Content-Transfer-Encoding" in message:
        _add_mime(mail, message)
    else:
        mail.add_text(text.decode(data), is_html=data.lstrip().startswith(b"<"))
    return mail


def _add_mime(mail: Mail, part: Message) -> None:
    mail.add_text(_decoded(part.get("Subject", "")))
    kind, name = part.get_content_maintype(), _decoded(part.get_filename(""))
    if not part.is_multipart():
        content = part.get_payload(decode=True)
        content = content if isinstance(content, bytes) else b""
        if kind == "application" or name.lower().endswith((".sbd", ".eml", ".msg", ".mbox")):
            mail.attach(name, content)
        elif kind in ("text", "multipart"):
            mail.add_text(text.decode(content), part.get_content_subtype() == "html")
        return
    for inner in part.get_payload():
        assert isinstance(inner, Message)
        # Some programs encode an enclosed mail, though MIME forbids it.
        if kind == "message" and "base64" in str(part["Content-Transfer-Encoding"]).lower():
            mail.attach(name, base64.b64decode(str(inner.get_payload())))
        else:
            _add_mime(mail.enclose() if kind == "message" else mail, inner)


def _decoded(header: object) -> str:
    try:
        return str(make_header(decode_header(str(header))))
    except (ValueError, LookupError, email.errors.HeaderParseError):
        return str(header)


def _add_outlook(mail: Mail, file: "OleFileIO[str]", folder: list[str]) -> None:
    """Add the message in one storage of a compound file, as Microsoft's MS-OXMSG lays it out."""

    def binary(place: list[str], tag: str) -> bytes:
        path = [*place, _PROPERTY + tag]
        return bytes(file.openstream(path).read()) if file.exists(path) else b""

    def string(place: list[str], tag: str) -> str:
        wide = binary(place, f"{tag}001F").decode("utf-16-le", "replace")
        narrow = binary(place, f"{tag}001E") or binary(place, f"{tag}0102")
        return (wide or text.decode(narrow)).rstrip("\0")

    mail.add_text(string(folder, _SUBJECT))
    body = string(folder, _BODY)
    mail.add_text(body or string(folder, _HTML), is_html=not body)
    for place in file.listdir(streams=False, storages=True):
        if place[:-1] == folder and place[-1].startswith("__attach"):
            if file.exists(inner := [*place, f"{_PROPERTY}{_CONTENT}000D"]):
                _add_outlook(mail.enclose(), file, inner)
            else:
                name = string(place, _LONG_NAME) or string(place, _SHORT_NAME)
                mail.attach(name, binary(place, f"{_CONTENT}0102"))


class _PageText(HTMLParser):
    """Collects the text of an HTML body, in the lines that a reader sees."""

    _BREAKS = frozenset(("br", "p", "div", "tr", "li", "pre", "blockquote"))

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.keeps_lines = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.keeps_lines |= tag == "pre"
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        self.parts.append("\n" if tag in self._BREAKS else " " * (tag == "td"))

    def handle_data(self, data: str) -> None:
        self.parts.append(data if self.keeps_lines else data.replace("\n", " "))
