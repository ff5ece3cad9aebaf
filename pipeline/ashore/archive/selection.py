"""The part of an archive that a backfill is asked for."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ashore.model import Job, Product


@dataclass(frozen=True)
class Selection:
    platforms: tuple[str, ...] = ()
    since: date | None = None
    until: date | None = None

    @property
    def is_partial(self) -> bool:
        return bool(self.platforms or self.since or self.until)

    def has_platform(self, platform: str) -> bool:
        return not self.platforms or platform.casefold() in map(str.casefold, self.platforms)

    def may_include(self, job: "Job") -> bool:
        return self.has_platform(job.platform) and (not job.dates or self._overlaps(*job.dates))

    def includes(self, job: "Job", products: "list[Product]") -> bool:
        """Say whether a job is chosen, going by its products where planning knew no dates."""
        if job.dates or not (self.since or self.until):
            return self.may_include(job)
        return any(
            self._overlaps(_day(attrs["time_coverage_start"]), _day(attrs["time_coverage_end"]))
            for attrs in (product.dataset.attrs for product in products)
            if "time_coverage_start" in attrs
        )

    def _overlaps(self, first: date, last: date) -> bool:
        return first <= (self.until or date.max) and last >= (self.since or date.min)


def _day(time: str) -> date:
    return date.fromisoformat(time[:10])
