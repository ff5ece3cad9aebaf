"""Keeping the report in step with the ledger."""

from collections.abc import Sequence

from ashore.archive.update import Update


def refresh_pages(update: Update, platforms: Sequence[str]) -> None:
    """Not built yet."""
