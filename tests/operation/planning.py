"""Planning on made-up claims, without files or products."""

import hashlib
from dataclasses import replace
from pathlib import Path

from ashore.archive.arrivals import ArrivalLog
from ashore.archive.batches import BatchResult, Detections
from ashore.archive.database import Database
from ashore.archive.entries import JobEntry, Outcome
from ashore.archive.ledger import Ledger
from ashore.archive.production import Production
from ashore.archive.raw_store import RawStore
from ashore.archive.update import Update
from ashore.instruments.seabird.model.facts import BottleFacts, SeabirdFacts
from ashore.instruments.waverider.model import BuoyFacts
from ashore.model import Claim, Detection, RawFile, Source
from ashore.registry import Registry
from ashore.stages import detect
from tests.instruments.seabird.builders import scans, seasave, xmlcon
from tests.instruments.waverider.builders import NOON


class Planning:
    """A ledger that is given claims, and takes each planned job as done without running it."""

    def __init__(self, registry=None):
        self.ledger, self.registry = Ledger(Database(None)), registry or Registry()
        self.claims_read = 0
        claims = self.ledger.claims

        def counting(*arguments):
            found = claims(*arguments)
            self.claims_read += len(found)
            return found

        self.ledger.claims = counting

    def note(self, files, nightly):
        """Take files in as one delivery, and leave the planning to the next night."""
        read = {path: hash_of(claim) for path, claim in files}
        ArrivalLog(self.ledger, RawStore(Path())).note(read, {}, nightly)
        self.ledger.add_sources([Source(sha, 1, (path,)) for path, sha in read.items()], 1)

    def night(self, files, stopped=False):
        """`files` are paths with claims. Returns the keys of the jobs that were due."""
        production = Production(Update(Path(), self.ledger, lambda: self.registry, Path, run=1))
        claims = {hash_of(claim): claim for _, claim in files}
        self.ledger.add_sources([Source(hash_of(claim), 1, (path,)) for path, claim in files], 1)
        found = {sha: Detection("test", [claims[sha]]) for sha, _ in self.ledger.undetected()}
        production.record_detections(Detections(found, {}))
        self.claims_read = 0
        production.plan()
        parts = [part for batch in production.job_batches(1) for part in batch.sequences]
        outcomes = [self._done(part.stream, step) for part in parts for step in part.steps]
        production.record_outcomes(BatchResult(outcomes[::2] if stopped else outcomes, {}, []))
        if not stopped:
            production.settle()
        return sorted(outcome.key for outcome in outcomes)

    def _done(self, stream, step):
        sources = [source.sha256 for source in step.job.sources]
        return Outcome(stream, step.job.key, JobEntry(step.inputs, "", "", ""), sources, [], [], [])

    def state(self):
        jobs = "SELECT key, inputs, sha256 FROM jobs JOIN job_sources ON job = id ORDER BY 1, 3"
        return self.ledger.database.rows(jobs), self.ledger.problems()


def hash_of(claim):
    return hashlib.sha256(repr(claim).encode()).hexdigest()


def claim_of(content):
    (claim,) = detect(RawFile.of(content.encode() if isinstance(content, str) else content)).claims
    return claim


def varied(claim, **changes):
    ((kind, facts),) = ((kind, facts) for kind, facts in vars(claim.facts).items() if facts)
    return replace(claim, facts=SeabirdFacts(**{kind: type(facts)(**vars(facts) | changes)}))


HEX, XMLCON = claim_of(seasave(scans())), claim_of(xmlcon())
LOG = replace(
    HEX, facts=SeabirdFacts(bottles=BottleFacts(started="2017-02-27T17:50:00", first_scans=[1]))
)


def cast(folder, name):
    return [
        (f"{folder}/{name}.hex", varied(HEX, cruise=folder, scans_digest=name)),
        (f"{folder}/{name}.xmlcon", varied(XMLCON, core=f"{folder} {name}")),
        (f"{folder}/{name}.bl", varied(LOG, first_scans=list(f"{folder} {name}".encode()))),
    ]


def buoy_day(number, day):
    spans = {number: [(NOON + day * 86400, NOON + day * 86400)]}
    return [(f"{number}/{day}.bva", Claim("waverider-mk4", "dwr", BuoyFacts(spans)))]
