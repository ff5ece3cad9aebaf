"""The typed values that pass between stages. Those of one instrument have a module here.

Jobs and records are imported when first asked for. They need numpy, and the ledger must not.
"""

from typing import TYPE_CHECKING

from ashore.model.problems import Kind, Problem, tally
from ashore.model.sources import Claim, Claimed, Copies, Detection, RawFile, Source

if TYPE_CHECKING:
    from ashore.model.jobs import Job, Plan, Work
    from ashore.model.records import Flags, FloatArray, IntArray, Mask, Product, Record, Series
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ashore.model import records

        if hasattr(records, name):
            return getattr(records, name)
        from ashore.model import jobs

        return getattr(jobs, name)


__all__ = [
    "Claim",
    "Claimed",
    "Copies",
    "Detection",
    "Flags",
    "FloatArray",
    "IntArray",
    "Job",
    "Kind",
    "Mask",
    "Plan",
    "Problem",
    "Product",
    "RawFile",
    "Record",
    "Series",
    "Source",
    "Work",
    "tally",
]
