"""Reads the examples of a page, and runs them as a reader would: in order, in one shell."""

import os
import re
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_NEXT = "--- next example ---"
_DEADLINE_S = 600


@dataclass
class Example:
    language: str
    code: str
    shown: str = ""
    """What the page says that it prints: the `text` block after it."""


def blocks(page: Path, language: str) -> list[str]:
    """Return a page's fenced blocks of one language."""
    return [code for name, code in _BLOCK.findall(page.read_text("utf-8")) if name == language]


def examples(page: Path) -> list[Example]:
    """Return a page's `sh` and `python` blocks."""
    found = []
    for language, code in _BLOCK.findall(page.read_text("utf-8")):
        if language in ("sh", "python"):
            found.append(Example(language, code))
        elif language == "text":
            found[-1].shown += code
    return found


def follow(steps: Sequence[Example], folder: Path, environment: Mapping[str, str]) -> list[str]:
    """Run examples in a folder, and return what each printed. Any command that fails raises."""
    script = f"echo '{_NEXT}'\n".join(
        step.code if step.language == "sh" else f"python - <<'PYTHON'\n{step.code}PYTHON\n"
        for step in steps
    )
    with TemporaryFile("w+", encoding="utf-8") as log:
        shell = subprocess.Popen(
            ["sh", "-ec", script],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            with suppress(subprocess.TimeoutExpired):
                shell.wait(_DEADLINE_S)
        finally:
            # Examples may leave servers in the background.
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGTERM)
        log.seek(0)
        printed = log.read()
    if shell.wait():
        failed = steps[printed.count(_NEXT)]
        raise RuntimeError(f"this failed, or did not end:\n{failed.code}\nAfter:\n{printed}")
    return printed.split(f"{_NEXT}\n")
