"""APEX messages to counts."""

from ashore.decode.apex.cycle import decode_surfacing

__all__ = ["decode_surfacing"]
