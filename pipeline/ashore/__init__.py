"""Raw ocean telemetry to CF NetCDF. Importing this module loads nothing heavy."""

from typing import TYPE_CHECKING, Any

from ashore.errors import AshoreError

if TYPE_CHECKING:
    from ashore.opening import open_raw

__all__ = ["AshoreError", "open_raw"]


def __getattr__(name: str) -> Any:
    if name == "open_raw":
        from ashore.opening import open_raw

        return open_raw
    if name == "__version__":
        from ashore.software import version

        return version()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
