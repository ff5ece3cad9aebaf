"""Our own failures, as problems."""

import logging
import traceback
from pathlib import Path

from ashore.model import Kind, Problem

_PACKAGE = Path(__file__).parents[1]
_log = logging.getLogger("ashore")


def fault(error: Exception, doing: str, source: str | None, platform: str | None = None) -> Problem:
    """The traceback goes to the log. The problem, which outlasts it, keeps the place."""
    _log.error("ashore failed in %s", doing, exc_info=error)
    frames = traceback.extract_tb(error.__traceback__)
    ours = [f for f in frames if _PACKAGE in Path(f.filename).parents] or frames
    place = f" at {Path(ours[-1].filename).name}:{ours[-1].lineno}" if ours else ""
    cause = f"{type(error).__name__}{place}: {error}"
    message = f"ashore failed in {doing} ({cause}). Please report this."
    return Problem(Kind.FAULT, message, source, platform=platform)
