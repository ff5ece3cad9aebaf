"""Our own failures, as problems."""

import logging

from ashore.model import Kind, Problem

_log = logging.getLogger("ashore")


def fault(error: Exception, doing: str, source: str | None, platform: str | None = None) -> Problem:
    """Logs the traceback, which is for us; the problem says only what a user needs."""
    _log.error("ashore failed in %s", doing, exc_info=error)
    message = f"ashore failed in {doing} ({type(error).__name__}: {error}). Please report this."
    return Problem(Kind.FAULT, message, source, platform=platform)
