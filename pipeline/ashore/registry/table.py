"""What every table of the registry has in common."""

import difflib
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict


class Table(BaseModel):
    """A TOML table. Unknown keys are errors, since a misspelt one would be silently ignored."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def _in_utc(value: Any) -> datetime:
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.strip())
    if not isinstance(value, date):
        raise ValueError("write a time as 2024-01-31T12:00:00Z, or a day as 2024-01-31")
    if not isinstance(value, datetime):
        value = datetime.combine(value, time())
    aware: datetime = value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
    return aware


Instant = Annotated[datetime, BeforeValidator(_in_utc)]
"""In UTC unless it has an offset. A day stands for its first moment."""


def instant_text(instant: datetime) -> str:
    """Write a time in UTC as TOML does."""
    return f"{instant:%Y-%m-%dT%H:%M:%S}Z"


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.0) -> str | None:
    """Return the choice that is spelt most like a word, whatever the letter case."""
    spellings = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower(), spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None
