"""What a person sees: progress on stderr, results on stdout."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)

if TYPE_CHECKING:
    from ashore.archive.dry_run import DryRun
    from ashore.archive.summary import Finding, Summary

_HEADINGS = {
    "fault": ("ashore failed", "bold red"),
    "refused": ("Set aside", "bold red"),
    "waiting": ("Waiting", "bold yellow"),
    "needs_registry": ("The registry could add to these", "bold yellow"),
    "incomplete": ("Incomplete", "bold yellow"),
    "alarm": ("Alarms", "bold red"),
    "damage": ("Damaged records", "bold"),
    "notice": ("Notices", "bold"),
}
_LINES_PER_HEADING = 25


def console(stderr: bool = False) -> Console:
    """Return a console.

    Text from raw files is shown as it is, never read as markup.
    """
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(message: str) -> None:
    console(stderr=True).print(message)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))


@contextmanager
def progress_bar(name: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes how much is done, and of how much."""
    columns = (
        TextColumn("{task.description:8}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    progress = Progress(*columns, console=Console(stderr=True), speed_estimate_period=300)
    bar = progress.add_task(name)

    def advance(done: int, total: int) -> None:
        progress.update(bar, completed=done, total=total)
        if total and not progress.live.is_started:
            # A log shows the bar only when it ends, and should tell where a stopped run was.
            if not progress.console.is_terminal:
                say(f"{name}: {total} to do")
            progress.start()

    try:
        yield advance
    finally:
        if progress.live.is_started:
            progress.stop()


def problem_sections(problems: "Sequence[Finding]") -> Iterator[tuple[str, str, list[str]]]:
    """Yield heading, style and lines for each kind of problem."""
    for kind, group in groupby(problems, lambda problem: problem.kind):
        lines = [str(problem) for problem in group]
        heading, style = _HEADINGS[kind]
        more = len(lines) - _LINES_PER_HEADING
        rest = [f"and {more} more; --json lists them all"] if more > 0 else []
        yield f"{heading} ({len(lines)})", style, lines[:_LINES_PER_HEADING] + rest


def print_problems(problems: "Sequence[Finding]") -> None:
    _print_sections(problem_sections(problems))


def print_cautions(summary: "Summary") -> None:
    """Write to stderr what a person should see even when the result goes to a program."""
    for traceback in summary.tracebacks[:_LINES_PER_HEADING]:
        say(traceback)
    print_warnings(summary.warnings)
    for platform, since in summary.silent.items():
        say(f"warning: {platform} is silent. {since}")


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def print_summary(summary: "Summary") -> None:
    _print_sections(_summary_sections(summary))
    console().print("\n".join(_totals(summary)))


def print_dry_run(dry_run: "DryRun") -> None:
    print_problems(dry_run.problems)
    out = console()
    for platform, jobs in groupby(dry_run.jobs, lambda job: job["platform"]):
        first, *rest = (job["job"] for job in jobs)
        out.print(
            f"{platform}: {first}" + (f" to {rest[-1]} ({len(rest) + 1} jobs)" if rest else "")
        )
    removal = (
        f" It would remove at least {len(dry_run.removed)} products." if dry_run.removed else ""
    )
    out.print(
        f"Nothing was written. A backfill would store {dry_run.new_files} new files and run "
        f"{len(dry_run.jobs)} jobs.{removal}"
    )


def summary_markdown(summary: "Summary") -> str:
    parts = _totals(summary)
    for heading, _, lines in _summary_sections(summary):
        parts.append("\n".join([f"### {heading}", "", *(f"    {line}" for line in lines)]))
    return "\n\n".join(parts)


def _print_sections(sections: Iterator[tuple[str, str, list[str]]]) -> None:
    out = console()
    for heading, style, lines in sections:
        out.print(heading, style=style)
        out.print("\n".join(f"  {line}" for line in lines), end="\n\n")


def _summary_sections(summary: "Summary") -> Iterator[tuple[str, str, list[str]]]:
    others = sorted(
        (file.format or "", file.path) for file in summary.files if file.status == "not_raw_data"
    )
    if others:
        lines = []
        for name, group in groupby(others, lambda other: other[0]):
            paths = [path for _, path in group]
            more = f" and {len(paths) - 3} more" if len(paths) > 3 else ""
            lines.append(f"{name}: {', '.join(paths[:3])}{more}")
        yield f"Not raw data ({len(others)})", "bold", lines
    yield from problem_sections(summary.problems)


def _totals(summary: "Summary") -> list[str]:
    statuses = Counter(file.status.replace("_", " ") for file in summary.files)
    breakdown = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    return [
        f"Files: {breakdown or 'none'} ({summary.new_files} new).",
        product_totals(summary),
    ]


def product_totals(summary: "Summary") -> str:
    return (
        f"Products in {summary.archive}: {len(summary.written)} written, "
        f"{summary.unchanged} checked and unchanged, {len(summary.removed)} removed."
    )
