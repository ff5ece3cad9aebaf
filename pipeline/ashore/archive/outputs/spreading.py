"""Sharing out the work on several platforms' exports or pages."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ashore.archive.batches import CallBatch
from ashore.archive.planning import pack
from ashore.limits import MIB


class Call(NamedTuple):
    action: Callable[[], Any]
    """It may run in another process, so it has no ledger."""
    products: int
    """How many it may have to read."""


Spread: TypeAlias = Callable[[Mapping[str, Call]], dict[str, Any]]
"""Makes each platform's call, and gives the results by platform."""


def in_turn(calls: Mapping[str, Call]) -> dict[str, Any]:
    return {platform: call.action() for platform, call in calls.items()}


def pack_calls(calls: Mapping[str, Call], workers: int) -> list[CallBatch]:
    """Weighed in the raw bytes that would take as long to process."""
    groups = pack(calls, lambda name: MIB + calls[name].products * MIB // 16, workers)
    return [CallBatch([(name, calls[name].action) for name in group]) for group in groups]
