"""What a float's entry says of its deployment."""

from datetime import UTC, datetime

from pydantic import Field, field_validator

from ashore.registry.entries import Table


class ArgoMetadata(Table):
    launch_date: datetime | None = Field(None, description="UTC, unless it has an offset.")
    launch_latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north.")
    launch_longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east.")

    @field_validator("launch_date")
    @classmethod
    def _in_utc(cls, time: datetime | None) -> datetime | None:
        return time.astimezone(UTC).replace(tzinfo=None) if time and time.tzinfo else time
