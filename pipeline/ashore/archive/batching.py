"""Packing work into batches that are bounded in bytes."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from ashore.archive.batches import JobSequence, OutputBatch, PlatformOutput, Step, carry_digest
from ashore.archive.entries import Stream
from ashore.limits import MIB
from ashore.stages import Carry

T = TypeVar("T")

JOB_BYTES = MIB // 2
"""A job costs about what this much raw data does, however small it is."""
SMALLEST_BATCH = 4 * MIB
"""Below this, handing a batch to a worker and recording its tasks cost more than its work."""
LARGEST_BATCH = 24 * MIB
"""All of a batch's arrays are in memory together. Only a single job may be larger."""


class JobQueue:
    """Hands out due jobs in rounds, as a float's cycles need the carry of its earlier ones."""

    def __init__(self, sequences: Sequence[JobSequence] = ()) -> None:
        self._ready = list(sequences)
        self._waiting: dict[Stream, JobSequence] = {}
        steps = [step for sequence in sequences for step in sequence.steps]
        self.due = [step for step in steps if step.due]
        self._users = Counter(source.sha256 for step in self.due for source in step.job.sources)

    def next_round(self, workers: int) -> list[list[JobSequence]]:
        ready, self._ready = self._ready, []
        heads = [self._take_head(sequence) for sequence in ready]
        return pack(heads, lambda head: sum(map(self._weight, head.steps)), workers)

    def resume(self, stream: Stream, carry: Carry) -> None:
        """Queue the rest of a float, from its first cycle that is due or has a new carry."""
        rest = self._waiting.pop(stream, None)
        for position, step in enumerate(rest.steps if rest else ()):
            if step.due or not step.before or step.before.carry_in != carry_digest(carry):
                assert rest
                # A change that keeps spreading would otherwise cost a round for each cycle.
                ahead = 1 if position or step.due else 2 * rest.ahead
                self._ready.append(JobSequence(stream, rest.steps[position:], carry, ahead))
                return
            carry = json.loads(step.before.carry_out)

    def _take_head(self, sequence: JobSequence) -> JobSequence:
        count, total = 0, 0
        for step in sequence.steps:
            total += self._weight(step)
            if count and (total > LARGEST_BATCH or not (step.due or count < sequence.ahead)):
                break
            count += 1
        if rest := sequence.steps[count:]:
            self._waiting[sequence.stream] = replace(sequence, steps=rest)
        return replace(sequence, steps=sequence.steps[:count])

    def _weight(self, step: Step) -> int:
        # A file that many jobs share is parsed once in a batch, so each job bears only its part.
        read = (source for source in step.job.sources if not source.read_from)
        return JOB_BYTES + sum(source.size // (self._users[source.sha256] or 1) for source in read)


def pack_outputs(step: str, outputs: Iterable[PlatformOutput], workers: int) -> list[OutputBatch]:
    """Weigh each in the raw bytes that would take as long to process."""
    groups = pack(outputs, lambda output: MIB + len(output.products) * MIB // 16, workers)
    return [OutputBatch(step, group) for group in groups]


def pack(items: Iterable[T], weight: Callable[[T], int], workers: int) -> list[list[T]]:
    """Group consecutive items. The heaviest groups come first, so that workers end together."""
    weighed = [(item, weight(item)) for item in items]
    left = sum(size for _, size in weighed)
    groups: list[list[T]] = []
    totals: list[int] = []
    target = 0
    for item, size in weighed:
        if not groups or totals[-1] >= target or totals[-1] + size > LARGEST_BATCH:
            target = max(left // (2 * max(workers, 2)), SMALLEST_BATCH)
            groups.append([])
            totals.append(0)
        groups[-1].append(item)
        totals[-1] += size
        left -= size
    return [groups[n] for n in sorted(range(len(groups)), key=lambda n: -totals[n])]
