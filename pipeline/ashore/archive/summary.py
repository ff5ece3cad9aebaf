"""What became of every file of a run."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from ashore.archive.ledger_reader import AMONG, LedgerReader
from ashore.archive.update import Update
from ashore.model import Kind, Problem
from ashore.model.problems import BLOCKING


class Status(StrEnum):
    ARCHIVED = "archived"
    """It is in at least one product."""
    STORED = "stored"
    """Recognised, but in no product: a configuration without a cast, say."""
    WAITING = "waiting"
    SET_ASIDE = "set_aside"
    NOT_RAW = "not_raw_data"
    LEFT = "left_for_next_run"
    WITHDRAWN = "withdrawn"


@dataclass(frozen=True)
class FileResult:
    path: str
    status: Status
    format: str | None = None
    sha256: str | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Finding:
    """A problem with its file's name."""

    kind: Kind
    file: str | None
    platform: str | None
    message: str
    offset: int | None = None
    count: int = 1

    def __str__(self) -> str:
        subject = self.file or self.platform
        place = "" if self.offset is None else f" (byte {self.offset})"
        return f"{subject}{place}: {self.message}" if subject else self.message


@dataclass(frozen=True)
class Summary:
    archive: str
    files: list[FileResult]
    new_files: int
    written: list[str]
    unchanged: int
    removed: list[str]
    problems: list[Finding]
    silent: dict[str, str] = field(default_factory=dict)
    """A sentence for each platform that is overdue."""
    warnings: Sequence[str] = ()
    """About the registry."""
    tracebacks: Sequence[str] = ()

    @property
    def counts(self) -> dict[str, int]:
        statuses = Counter(file.status for file in self.files)
        return {
            "files": len(self.files),
            "new_files": self.new_files,
            **{status.value: statuses[status] for status in Status},
            "products_written": len(self.written),
            "products_unchanged": self.unchanged,
            "products_removed": len(self.removed),
        }

    def failed(self, strict: bool) -> bool:
        fatal = BLOCKING if strict else (Kind.FAULT,)
        return any(problem.kind in fatal for problem in self.problems)

    def as_json(self) -> dict[str, Any]:
        return {
            "archive": self.archive,
            "counts": self.counts,
            "files": [vars(file) for file in self.files],
            "written": self.written,
            "removed": self.removed,
            "problems": [asdict(problem) for problem in self.problems],
            "silent": [{"platform": name, "message": text} for name, text in self.silent.items()],
            "warnings": list(self.warnings),
        }


def summarise(update: Update, warnings: Sequence[str] | None = None) -> Summary:
    """List the problems met in this run, and those that still keep a delivered file out.

    `warnings` stand in for those of a registry that was not read.
    """
    ledger = update.ledger
    delivered = json.dumps(sorted(set(update.delivered.values())))
    new = ledger.database.column("SELECT sha256 FROM paths WHERE run = ?", update.run)
    standing = ledger.problems(
        f"source {AMONG} OR (source {AMONG} AND kind IN ('refused', 'waiting')) OR "
        f"(source IS NULL AND owner LIKE 'plan %' AND kind {AMONG})",
        json.dumps(new),
        delivered,
        json.dumps(BLOCKING),
    )
    problems = list(dict.fromkeys([*standing, *update.problems]))
    findings = name_files(ledger, problems) + [
        Finding(kind, path, None, reason) for path, (kind, reason) in update.passed_over.items()
    ]
    passed_over = [
        FileResult(path, Status.SET_ASIDE if kind is Kind.REFUSED else Status.LEFT, reason=reason)
        for path, (kind, reason) in update.passed_over.items()
    ]
    results = _results(ledger, update.delivered, [*problems, *ledger.problems("kind = 'fault'")])
    traced = [problem for problem in update.problems if problem.traceback]
    return Summary(
        archive=str(update.root),
        files=sorted([*results, *passed_over], key=lambda file: file.path),
        new_files=len(new),
        written=sorted(update.written),
        unchanged=update.unchanged,
        removed=update.removed,
        problems=sorted(findings, key=lambda f: (list(Kind).index(f.kind), str(f))),
        silent=update.silent,
        warnings=update.registry.warnings if warnings is None else tuple(warnings),
        tracebacks=[
            f"{finding}\n{problem.traceback}"
            for finding, problem in zip(name_files(ledger, traced), traced, strict=True)
        ],
    )


def name_files(ledger: LedgerReader, problems: Sequence[Problem]) -> list[Finding]:
    sources = ledger.sources(problem.source for problem in problems)
    return [
        Finding(
            problem.kind,
            sources[problem.source].paths[0] if problem.source in sources else None,
            problem.platform,
            problem.message,
            problem.offset,
            problem.count,
        )
        for problem in problems
    ]


def _results(
    ledger: LedgerReader, delivered: dict[str, str], problems: Iterable[Problem]
) -> Iterable[FileResult]:
    rows = ledger.database.rows(
        "SELECT sha256, format, EXISTS (SELECT 1 FROM claims WHERE sha256 = sources.sha256), "
        "EXISTS (SELECT 1 FROM job_sources JOIN products USING (job) "
        "WHERE job_sources.sha256 = sources.sha256) "
        f"FROM sources WHERE sha256 {AMONG}",
        json.dumps(list(delivered.values())),
    )
    known = {sha256: facts for sha256, *facts in rows}
    obstacles: dict[str | None, list[Problem]] = defaultdict(list)
    for problem in problems:
        if problem.kind in BLOCKING:
            obstacles[problem.source].append(problem)
    withdrawn = dict(ledger.database.rows("SELECT sha256, reason FROM withdrawals"))
    for path, sha256 in delivered.items():
        found, claimed, used = known[sha256]
        if sha256 in withdrawn:
            yield FileResult(path, Status.WITHDRAWN, found, sha256, withdrawn[sha256])
            continue
        obstacle = None if used else next(iter(obstacles[sha256]), None)
        if obstacle:
            status = Status.WAITING if obstacle.kind is Kind.WAITING else Status.SET_ASIDE
        elif used:
            status = Status.ARCHIVED
        else:
            status = Status.STORED if claimed or not found else Status.NOT_RAW
        yield FileResult(path, status, found, sha256, obstacle.message if obstacle else None)
