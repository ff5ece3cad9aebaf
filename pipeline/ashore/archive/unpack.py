"""The files inside tar, zip and gzip, as streams. No member's name ever becomes a path on disk."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any, Self

from ashore import limits
from ashore.errors import DataError
from ashore.signatures import OFFICE_DOCUMENT
from ashore.text import path_text

_COMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP = b"PK\x03\x04"
_TAR = rb"(?s).{257}ustar"
_SUFFIXES = re.compile(r"\.(gz|bz2|xz|tgz|tbz2?|txz)$", re.IGNORECASE)
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
_ZIP_DAMAGE = (NotImplementedError, RuntimeError, ValueError)
_MEMBER_BYTES = 512
"""Charged for each member, so that empty ones are not free."""


class TooLarge(DataError):
    """Ends the unpacking of the outermost file."""


@dataclass(frozen=True)
class Member:
    path: str
    stream: IO[bytes] | None = None
    refusal: str = ""


def is_packed(opening: bytes) -> bool:
    if re.match(OFFICE_DOCUMENT, opening):
        return False
    return opening.startswith(_ZIP) or any(re.match(m, opening) for m in (*_COMPRESSORS, _TAR))


class Unpacker:
    """Unpacks one delivered file. Reading a member's stream raises DataError if it is damaged."""

    def __init__(self, packed_size: int) -> None:
        self._allowance = limits.FREE_EXPANSION + limits.GREATEST_EXPANSION * packed_size

    def members(self, file: IO[bytes], path: str, depth: int = 0) -> Iterator[Member]:
        stream = _Metered(file, self._charge)
        try:
            opening = stream.peek(512)
            if not is_packed(opening):
                yield Member(path, io.BufferedReader(stream))
            elif depth == limits.DEEPEST_NESTING:
                yield Member(path, refusal=f"is packed more than {depth} layers deep.")
            elif re.match(_TAR, opening):
                yield from self._tar(io.BufferedReader(stream), path, depth + 1)
            else:
                unpack = self._zip if opening.startswith(_ZIP) else self._compressed
                with _rewound(file if depth == 0 else stream) as rewound:
                    yield from unpack(rewound, path, depth + 1)
        except TooLarge:
            raise
        except (*_DAMAGE, *_ZIP_DAMAGE) as error:
            yield Member(path, refusal=_damaged(error))

    def _tar(self, stream: IO[bytes], path: str, depth: int) -> Iterator[Member]:
        unread = []

        class Header(tarfile.TarInfo):
            """tarfile takes a damaged header for the end, and would hide the members after it."""

            @classmethod
            def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> Self:
                try:
                    return super().frombuf(buf, encoding, errors)
                except tarfile.HeaderError:
                    unread.append(any(buf))
                    raise

        with tarfile.open(fileobj=stream, mode="r|", tarinfo=Header, ignore_zeros=True) as packed:
            for info in packed:
                content = packed.extractfile(info) if info.isreg() else None
                if not info.isdir():
                    yield from self._member(content, path, info.name, info.size, depth)
        if any(unread):
            yield Member(path, refusal="has a damaged or cut header, so a member may be lost.")

    def _compressed(self, file: IO[bytes], path: str, depth: int) -> Iterator[Member]:
        """Yield the members of a gzip, bzip2 or xz file.

        The checksum comes last, so all is read once before any member is trusted.
        """
        opening = file.read(16)
        opener = next(opener for mark, opener in _COMPRESSORS.items() if re.match(mark, opening))
        allowance = self._allowance
        file.seek(0)
        try:
            trial = _Metered(opener(file), self._charge)
            while trial.read(limits.MIB):
                pass
        except DataError as error:
            # What comes before a cut is sound.
            if not isinstance(error.__cause__, EOFError):
                raise
        self._allowance = allowance
        file.seek(0)
        yield from self.members(opener(file), _SUFFIXES.sub("", path), depth)

    def _zip(self, file: IO[bytes], path: str, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(file) as packed:
            for info in packed.infolist():
                if not info.filename.endswith("/"):
                    yield from self._zip_member(packed, info, path, depth)

    def _zip_member(
        self, packed: zipfile.ZipFile, info: zipfile.ZipInfo, path: str, depth: int
    ) -> Iterator[Member]:
        is_link = info.external_attr >> 28 == 0xA
        try:
            content = None if is_link else packed.open(info)
        except (*_DAMAGE, *_ZIP_DAMAGE) as error:
            yield Member(f"{path}/{path_text(info.filename)}", refusal=_damaged(error))
        else:
            yield from self._member(content, path, info.filename, info.file_size, depth)

    def _member(
        self, content: IO[bytes] | None, container: str, name: str, size: int, depth: int
    ) -> Iterator[Member]:
        self._charge(_MEMBER_BYTES)
        parts = PurePosixPath(name.replace("\\", "/")).parts
        # Only a label, but one that climbs would let a file pair with another folder's.
        inside = [part for part in parts if part.strip("./")] or ["unnamed"]
        path = f"{container}/{path_text('/'.join(inside))}"
        if size > self._allowance:
            self._charge(size)
        if content is None:
            yield Member(path, refusal="is a link or a device, which is never followed.")
        else:
            yield from self.members(content, path, depth)

    def _charge(self, size: int) -> None:
        self._allowance -= size
        if self._allowance < 0:
            raise TooLarge(
                f"unpacks to more than {limits.GREATEST_EXPANSION} times its size. "
                "If it is real data, unpack it first."
            )


@contextmanager
def _rewound(stream: Any) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:
        if not stream.seekable():
            spool = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, spool)
            stream = spool
        stream.seek(0)
        yield stream


def _damaged(error: Exception) -> str:
    return str(error) if isinstance(error, DataError) else f"cannot be unpacked ({error})."


class _Metered(io.RawIOBase):
    """Counts what is read, and gives every decompressor's complaint as DataError."""

    def __init__(self, file: IO[bytes], charge: Callable[[int], None]) -> None:
        self._file, self._charge, self._ahead = file, charge, b""

    def readable(self) -> bool:
        return True

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._read(size - len(self._ahead))):
            self._ahead += more
        return self._ahead

    def readinto(self, buffer: Any) -> int:
        size = len(buffer)
        data, self._ahead = self._ahead[:size] or self._read(size), self._ahead[size:]
        buffer[: len(data)] = data
        return len(data)

    def _read(self, size: int) -> bytes:
        try:
            data = self._file.read(size)
        except (*_DAMAGE, OSError) as error:
            if isinstance(error, OSError) and error.errno:
                raise
            raise DataError(_damaged(error)) from error
        self._charge(len(data))
        return data
