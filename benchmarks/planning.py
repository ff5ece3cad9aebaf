"""Planning one new cast or buoy day among many and among few, on made-up claims."""

from collections.abc import Callable
from itertools import count

from benchmarks.measure import best_times, report
from tests.operation.planning import Planning, buoy_day, cast

FEW, MANY = 100, 10_000


def next_night(files: Callable[[int], list], size: int) -> Callable[[], None]:
    """Both archives end on the same day, so that they are given the same nights."""
    planning, nights = Planning(), count()
    planning.night([file for number in range(-size, 0) for file in files(number)])

    def night() -> None:
        assert planning.night(files(next(nights)))

    return night


def main() -> None:
    for what, files in (
        ("cast", lambda number: cast("inbox", f"st{number}")),
        ("day of a buoy", lambda number: buoy_day(1, number)),
    ):
        times = best_times(next_night(files, MANY), next_night(files, FEW))
        report(
            f"Finding the work for one new {what}: among {MANY:,} / among {FEW}",
            *times,
            at_most=1.5,
        )
