"""What the one writer records. Each change leaves a mark of what must follow from it.

A new path unsettles its streams, a job is void from when it is planned until its outcome is in,
and a changed product marks its platform. A run that is killed thus leaves the rest to the next.
"""

import json
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from ashore.archive.entries import JobEntry, Outcome, ProductEntry, Stream
from ashore.archive.ledger_reader import AMONG, PRODUCT_COLUMNS, LedgerReader
from ashore.model import Claim, Claimed, Detection, Kind, Problem, Source
from ashore.model.sources import Arrival
from ashore.model.stored import from_json, to_plain
from ashore.text import utc_text

if TYPE_CHECKING:
    from ashore.model import Plan
    from ashore.model.instrument import AnyInstrument

_UNSETTLE = "INSERT OR IGNORE INTO unsettled_streams SELECT DISTINCT instrument, stream FROM"
_MARK_CHANGED = "INSERT OR IGNORE INTO changed_platforms"
OF_STREAM = "instrument = ? AND stream = ?"


class Ledger(LedgerReader):
    def set(self, name: str, value: str) -> None:
        if self.setting(name) != value:
            self.database.rows("REPLACE INTO settings VALUES (?, ?)", name, value)

    def begin_run(self, command: str) -> int:
        sql = "INSERT INTO runs (command, started) VALUES (?, ?) RETURNING id"
        return int(self.database.column(sql, command, _now())[0])

    def end_run(self, run: int, counts: dict[str, int]) -> None:
        sql = "UPDATE runs SET finished = ?, counts = ? WHERE id = ?"
        self.database.rows(sql, _now(), json.dumps(counts), run)

    def has_work(self) -> bool:
        tables = (
            "sources WHERE format IS NULL",
            "unsettled_streams",
            "products WHERE job IS NULL",
            "changed_platforms",
        )
        return any(self.database.rows(f"SELECT 1 FROM {table} LIMIT 1") for table in tables)

    def add_sources(self, sources: Iterable[Source], run: int) -> None:
        database = self.database
        with database.transaction():
            for source in sources:
                sha256 = source.sha256
                sql = "INSERT OR IGNORE INTO sources (sha256, size) VALUES (?, ?)"
                database.rows(sql, sha256, source.size)
                for path in source.paths:
                    sql = "INSERT OR IGNORE INTO paths VALUES (?, ?, ?) RETURNING 1"
                    if database.rows(sql, sha256, path, run):
                        self.mark_fresh(sha256)
                        self._reconsider_stream(sha256)

    def _reconsider_stream(self, sha256: str) -> None:
        """Have a file detected again if its new path may name its stream."""
        names = self.database.column("SELECT instrument FROM claims WHERE sha256 = ?", sha256)
        if any(name in _instruments() and _instruments()[name].stream_in_paths for name in names):
            self.detect_again(sha256)

    def mark_fresh(self, sha256: str) -> None:
        """Have the jobs that a file could change planned again."""
        sql = "INSERT OR IGNORE INTO fresh_claims SELECT instrument, stream, sha256 FROM claims"
        self.database.rows(f"{sql} WHERE sha256 = ?", sha256)
        self.database.rows(f"{_UNSETTLE} claims WHERE sha256 = ?", sha256)

    def seen(self, location: bytes, stamp: str) -> dict[str, Any] | None:
        """Return what was noted of an inbox file, if it has not changed since."""
        sql = "SELECT contents FROM seen WHERE location = ? AND stamp = ?"
        return next(map(json.loads, self.database.column(sql, location, stamp)), None)

    def see(self, location: bytes, stamp: str, contents: dict[str, Any]) -> None:
        sql = "REPLACE INTO seen VALUES (?, ?, ?)"
        self.database.rows(sql, location, stamp, json.dumps(contents))

    def undetected(self) -> list[tuple[str, int]]:
        return self.database.rows("SELECT sha256, size FROM sources WHERE format IS NULL")

    def forget_older_detections(self, software: str) -> None:
        self.database.rows("UPDATE sources SET format = NULL WHERE software != ?", software)

    def record_detections(self, detections: dict[str, Detection], software: str) -> None:
        database, withdrawn = self.database, self.withdrawn()
        with database.transaction():
            for sha256, found in detections.items():
                # After our own failure the old claims stand, and the next backfill tries again.
                failed = any(problem.kind is Kind.FAULT for problem in found.problems)
                if not failed:
                    self._replace_claims(sha256, found.claims)
                sql = "UPDATE sources SET format = ?, software = ? WHERE sha256 = ?"
                database.rows(sql, str(found.format), "" if failed else software, sha256)
                unused = sha256 in withdrawn
                self.replace_problems(f"detect {sha256}", [] if unused else found.problems)

    def detect_again(self, sha256: str) -> None:
        """Have a file detected again, and with that its streams planned whole."""
        self.database.rows("UPDATE sources SET format = NULL WHERE sha256 = ?", sha256)
        self._replan_streams_of(sha256)

    def _replan_streams_of(self, sha256: str) -> None:
        self.database.rows(f"{_UNSETTLE} claims WHERE sha256 = ?", sha256)
        self.database.rows(
            "DELETE FROM indexed_streams WHERE (instrument, stream) IN "
            "(SELECT instrument, stream FROM claims WHERE sha256 = ?)",
            sha256,
        )

    def _replace_claims(self, sha256: str, claims: Iterable[Claim]) -> None:
        database = self.database
        self._replan_streams_of(sha256)
        database.rows("DELETE FROM claims WHERE sha256 = ?", sha256)
        rows = []
        for claim in claims:
            sql = "SELECT path FROM paths WHERE sha256 = ?"
            paths = [] if claim.stream else database.column(sql, sha256)
            stream = _instruments()[claim.instrument].stream_of(claim, paths)
            rows.append((sha256, claim.instrument, stream, _facts_json(claim)))
        database.each("INSERT INTO claims VALUES (?, ?, ?, ?)", rows)
        self.mark_fresh(sha256)

    def replan_everything(self) -> None:
        with self.database.transaction():
            self.database.rows(f"{_UNSETTLE} claims")
            self.database.rows(f"{_UNSETTLE} jobs")
            self.database.rows("DELETE FROM indexed_streams")

    def unsettled_streams(self) -> list[Stream]:
        sql = "SELECT * FROM unsettled_streams ORDER BY 1, 2"
        return [Stream(*row) for row in self.database.rows(sql)]

    def settle(self, streams: Collection[Stream]) -> None:
        with self.database.transaction():
            for table in ("unsettled_streams", "fresh_claims"):
                self.database.each(f"DELETE FROM {table} WHERE {OF_STREAM}", streams)

    def claims(self, stream: Stream, hashes: Collection[str] | None = None) -> list[Claimed[Any]]:
        """Return a stream's claims, or only those of some files."""
        chosen, values = f"WHERE {OF_STREAM}", []
        if hashes is not None:
            chosen = f"INDEXED BY claims_by_source {chosen} AND sha256 {AMONG}"
            values.append(json.dumps(list(hashes)))
        rows = self.database.rows(
            "SELECT sha256, facts, begins_with, superseded FROM "
            f"(SELECT rowid AS number, * FROM claims {chosen}) CROSS JOIN sources USING (sha256) "
            "ORDER BY sha256, number",
            *stream,
            *values,
        )
        sources = self.sources(sha256 for sha256, *_ in rows)
        instrument, withdrawn = _instruments()[stream.instrument], self.withdrawn()
        arrivals = self._arrivals(sources) if instrument.takes_corrections else {}
        return [
            Claimed(
                sources[sha256],
                from_json(facts, instrument.facts),
                begins_with,
                bool(superseded),
                arrivals.get(sha256, ()),
                sha256 in withdrawn,
            )
            for sha256, facts, begins_with, superseded in rows
            if instrument.takes_corrections or sha256 not in withdrawn
        ]

    def _arrivals(self, sources: dict[str, Source]) -> dict[str, tuple[Arrival, ...]]:
        """Return each file's arrivals. One that was not noted came before all that were."""
        noted: dict[str, list[Arrival]] = {sha256: [] for sha256 in sources}
        unnoted = {sha256: set(source.paths) for sha256, source in sources.items()}
        for sha256, turn, path, nightly, time, is_new in self.database.rows(
            f"SELECT sha256, turn, path, nightly, time, is_new FROM arrivals WHERE sha256 {AMONG}",
            json.dumps(list(sources)),
        ):
            noted[sha256].append(Arrival(turn, path, bool(nightly), time))
            if is_new:
                unnoted[sha256].discard(path)
        return {
            sha256: tuple(sorted([*noted[sha256], *(Arrival(0, path) for path in paths)]))
            for sha256, paths in unnoted.items()
        }

    def superseded(self, hashes: Iterable[str | None]) -> Collection[str]:
        """Return those of the files that are the beginning of a longer one."""
        sql = f"SELECT sha256 FROM sources WHERE +superseded AND sha256 {AMONG}"
        return frozenset(self.database.column(sql, json.dumps(list(hashes))))

    def jobs(self, stream: Stream, plan: "Plan") -> dict[str, JobEntry]:
        """Return the recorded jobs whose place a plan takes."""
        columns = f"SELECT key, {', '.join(JobEntry._fields)} FROM"
        if plan.only is None:
            rows = self.database.rows(f"{columns} jobs WHERE {OF_STREAM}", *stream)
        else:
            rows = self.database.rows(
                f"{columns} jobs WHERE {OF_STREAM} AND key {AMONG} UNION {columns} job_sources "
                f"CROSS JOIN jobs ON id = job WHERE {OF_STREAM} AND sha256 {AMONG}",
                *(*stream, json.dumps([job.key for job in plan.jobs])),
                *(*stream, json.dumps(list(plan.only))),
            )
        return {key: JobEntry(*rest) for key, *rest in rows}

    def products_of(self, stream: Stream, key: str) -> list[ProductEntry]:
        job = f"SELECT id FROM jobs WHERE {OF_STREAM} AND key = ?"
        sql = f"SELECT {PRODUCT_COLUMNS} FROM products WHERE job = ({job})"
        return [ProductEntry(*row) for row in self.database.rows(sql, *stream, key)]

    def invalidate_jobs(self, stream: Stream, keys: Sequence[str]) -> None:
        sql = f"UPDATE jobs SET inputs = '' WHERE {OF_STREAM} AND key {AMONG}"
        self.database.rows(sql, *stream, json.dumps(keys))

    def invalidate_jobs_of(self, paths: Sequence[str]) -> None:
        sql = (
            f"UPDATE jobs SET inputs = '' WHERE id IN (SELECT job FROM products WHERE path {AMONG})"
        )
        self.database.rows(sql, json.dumps(paths))

    def drop_jobs(self, stream: Stream, keys: Iterable[str]) -> None:
        for key in keys:
            self.database.rows(f"DELETE FROM jobs WHERE {OF_STREAM} AND key = ?", *stream, key)
            self.replace_problems(job_owner(stream, key), [])

    def record_outcomes(self, outcomes: Iterable[Outcome]) -> None:
        with self.database.transaction():
            for outcome in outcomes:
                self._record(outcome)

    def _record(self, outcome: Outcome) -> None:
        database = self.database
        (job,) = database.column(
            "INSERT INTO jobs VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT DO UPDATE "
            "SET inputs = ?4, software = ?5, carry_in = ?6, carry_out = ?7 RETURNING id",
            *outcome.stream,
            outcome.key,
            *outcome.entry,
        )
        database.rows("DELETE FROM job_sources WHERE job = ?", job)
        sources = [(job, sha256) for sha256 in outcome.sources]
        database.each("INSERT OR IGNORE INTO job_sources VALUES (?, ?)", sources)
        database.rows("DELETE FROM job_rules WHERE job = ?", job)
        database.each("INSERT INTO job_rules VALUES (?, ?, ?)", [(job, *r) for r in outcome.rules])
        self.replace_problems(job_owner(outcome.stream, outcome.key), outcome.problems)
        database.rows("UPDATE products SET job = NULL WHERE job = ?", job)
        for product in outcome.products:
            sql = "SELECT 1 FROM products WHERE path = ? AND sha256 = ?"
            if not database.rows(sql, product.path, product.sha256):
                database.rows(f"{_MARK_CHANGED} VALUES (?)", product.platform)
        slots = ", ".join("?" * len(ProductEntry._fields))
        database.each(
            f"REPLACE INTO products (job, {PRODUCT_COLUMNS}) VALUES (?, {slots})",
            [(job, *product) for product in outcome.products],
        )

    def replace_problems(
        self, owner: str, problems: Iterable[Problem], only: Collection[str] | None = None
    ) -> list[Problem]:
        """Replace all that `owner` found, or `only` those of some sources. Return the new ones."""
        problems = set(problems)
        chosen, values = "owner = ?", [owner]
        if only is not None:
            chosen, values = f"+owner = ? AND source {AMONG}", [owner, json.dumps(list(only))]
        with self.database.transaction():
            changed = problems ^ set(self.problems(chosen, *values))
            if not changed:
                return []
            self.mark_changed(problem.platform or "" for problem in changed)
            self.database.rows(f"DELETE FROM problems WHERE {chosen}", *values)
            self.database.each(
                "INSERT INTO problems VALUES (?, ?, ?, ?, ?, ?, ?)",
                [
                    (owner, p.kind, p.message, p.source, p.offset, p.count, p.platform)
                    for p in problems
                ],
            )
        return list(changed & problems)

    def record_exports(self, platform: str, checksums: dict[str, str]) -> None:
        with self.database.transaction():
            self.database.rows("DELETE FROM exports WHERE platform = ?", platform)
            rows = [(path, platform, sha256) for path, sha256 in checksums.items()]
            self.database.each("REPLACE INTO exports VALUES (?, ?, ?)", rows)

    def forget_exports(self, paths: Iterable[str]) -> None:
        self.database.rows(f"DELETE FROM exports WHERE path {AMONG}", json.dumps(list(paths)))

    def keep_exports_of(self, platforms: Iterable[str]) -> None:
        exported = self.database.column("SELECT DISTINCT platform FROM exports")
        for platform in {*exported}.difference(platforms):
            self.record_exports(platform, {})

    def withdrawn_products(self) -> list[str]:
        return sorted(self.database.column("SELECT path FROM products WHERE job IS NULL"))

    def forget_withdrawn_products(self) -> None:
        with self.database.transaction():
            self.database.rows(f"{_MARK_CHANGED} SELECT platform FROM products WHERE job IS NULL")
            self.database.rows("DELETE FROM products WHERE job IS NULL")

    def mark_changed(self, platforms: Iterable[str]) -> None:
        """Note that these platforms' outputs are out of date.

        The empty name stands for a change that belongs to no platform.
        """
        with self.database.transaction():
            self.database.each(f"{_MARK_CHANGED} VALUES (?)", [(name,) for name in set(platforms)])

    def changed_platforms(self) -> list[str]:
        return self.database.column("SELECT platform FROM changed_platforms ORDER BY platform")

    def clear_changed_platforms(self) -> None:
        self.database.rows("DELETE FROM changed_platforms")


def job_owner(stream: Stream, key: str) -> str:
    return f"job {stream.instrument} {stream.name} {key}"


def _instruments() -> "dict[str, AnyInstrument]":
    """Import the table late, since a quiet night keeps the ledger without it."""
    from ashore.instruments import INSTRUMENTS

    return INSTRUMENTS


def _facts_json(claim: Claim) -> str:
    return json.dumps(to_plain(claim.facts, _instruments()[claim.instrument].facts))


def _now() -> str:
    return utc_text(datetime.now(UTC))
