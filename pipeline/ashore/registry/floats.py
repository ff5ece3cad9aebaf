"""What the registry entry of every float has. Each family adds its key and its calibrations."""

from pydantic import Field

from ashore.registry.argo import ArgoMetadata
from ashore.registry.entries import Entry
from ashore.registry.float_qc import FloatQcSettings


class FloatEntry(ArgoMetadata, FloatQcSettings, Entry):
    wmo: int | None = Field(None, ge=10_000, le=9_999_999, description="The float's WMO number.")
