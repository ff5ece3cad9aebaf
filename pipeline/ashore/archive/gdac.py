"""Keeping the GDAC tree in step with the cycle products."""

from collections.abc import Sequence

from ashore.archive.update import Update


def refresh_gdac(update: Update, platforms: Sequence[str]) -> None:
    """Not built yet."""
