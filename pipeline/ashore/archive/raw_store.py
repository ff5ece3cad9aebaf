"""Every delivered file, once per content, with the paths under which it came."""

import hashlib
import io
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ashore.archive import files
from ashore.limits import MIB, check_size
from ashore.model import Source

_README = """\
Every file delivered to this archive, byte for byte.

ab/ab12...        the content; its name is its SHA-256
ab/ab12....paths  each path under which it was delivered, one a line, in UTF-8

To find a file by name: grep -rl NAME --include='*.paths' .
"""
_BLOCK = 8 * MIB
_BY_HASH = [threading.Lock() for _ in range(256)]
"""Two copies of one content may be stored at once, and both add to its list of paths."""


@dataclass(frozen=True)
class RawStore:
    folder: Path

    def locate(self, sha256: str) -> Path:
        return self.folder / sha256[:2] / sha256

    def create(self) -> None:
        files.write_if_changed(self.folder / "README.txt", _README.encode())

    def add(
        self, stream: IO[bytes], path: str, confirm: Callable[[], None] | None = None
    ) -> Source:
        """Store a stream. `confirm` may raise, after the last byte, to have nothing stored.

        A stored copy that no longer matches its hash is mended by the new one.
        """
        partial = files.partial_path(self.folder)
        try:
            sha256, size, whole = self._take(stream, partial)
            if confirm:
                confirm()
            with _BY_HASH[int(sha256[:2], 16)]:
                self._keep(sha256, path, partial if whole is None else whole)
        finally:
            with suppress(OSError):
                partial.unlink()
        return Source(sha256, size, (path,))

    def _keep(self, sha256: str, path: str, content: bytes | Path) -> None:
        # The path goes first: content without one could not be paired or named in a rebuild.
        self._note_path(sha256, path)
        target = self.locate(sha256)
        if files.sha256_of(target) != sha256:
            with files.replacing(target) as beside:
                if isinstance(content, Path):
                    content.replace(beside)
                else:
                    beside.write_bytes(content)
                beside.chmod(beside.stat().st_mode & 0o444)

    def holds(self, sha256: str) -> bool:
        return files.sha256_of(self.locate(sha256)) == sha256

    def sources(self) -> Iterator[Source]:
        for content in sorted(self.folder.glob("??/*")):
            if re.fullmatch(r"[0-9a-f]{64}", content.name):
                paths = self._paths(content.name) or [content.name]
                yield Source(content.name, content.stat().st_size, tuple(paths))

    def _take(self, stream: IO[bytes], spill: Path) -> tuple[str, int, bytes | None]:
        """Hash and size, with the bytes if they are few; more are written to `spill`."""
        digest, size, held = hashlib.sha256(), 0, io.BytesIO()
        spilled = False
        while block := stream.read(MIB):
            size += len(block)
            check_size(size)
            digest.update(block)
            held.write(block)
            if held.tell() >= _BLOCK:
                self._append(spill, held.getvalue())
                held, spilled = io.BytesIO(), True
        if spilled:
            self._append(spill, held.getvalue())
        return digest.hexdigest(), size, None if spilled else held.getvalue()

    def _append(self, spill: Path, data: bytes) -> None:
        with files.writing_to(self.folder), spill.open("ab") as file:
            file.write(data)

    def _paths(self, sha256: str) -> list[str]:
        try:
            listed = self.locate(sha256).with_suffix(".paths").read_bytes()
        except FileNotFoundError:
            return []
        return [line for line in listed.decode(errors="replace").split("\n") if line]

    def _note_path(self, sha256: str, path: str) -> None:
        listed = "".join(f"{line}\n" for line in sorted({*self._paths(sha256), path}))
        files.write_if_changed(self.locate(sha256).with_suffix(".paths"), listed.encode())
