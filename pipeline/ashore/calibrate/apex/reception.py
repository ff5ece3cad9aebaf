"""The record of how each message was obtained, and what an operator should know of it."""

import numpy as np

from ashore.model import Kind, Record, Series, Work, tally
from ashore.model.apex.cycles import Counts, Message, Recovery

_ALONG = ("MESSAGE",)
_UNHEARD = Message(Recovery.LOST, [], 0, 0)


def add_reception(record: Record, counts: Counts, work: Work) -> None:
    surfacing = counts.surfacing
    heard = surfacing.lost | surfacing.messages
    numbers = range(1, (counts.block_length or max(surfacing.messages)) + 1)
    block = [heard.get(number, _UNHEARD) for number in numbers]
    columns = {
        "MESSAGE_NUMBER": list(numbers),
        "MESSAGE_RECOVERY": [message.recovery for message in block],
        "MESSAGE_COPIES": [message.received for message in block],
        "MESSAGE_COPIES_CRC_OK": [message.passed for message in block],
        "MESSAGE_COPIES_AGREEING": [message.agreeing for message in block],
    }
    for name, column in columns.items():
        record[name] = Series(_ALONG, np.array(column))
    record["ENG_RECEPTIONS"] = Series((), np.array(surfacing.received))
    record["ENG_RECEPTIONS_CRC_OK"] = Series((), np.array(surfacing.passed))

    def obtained_by(recovery: Recovery) -> list[int]:
        return [number for number in numbers if block[number - 1].recovery is recovery]

    lost = obtained_by(Recovery.LOST)
    missing = [tally(lost, "message")] if lost else []
    if not counts.has_whole_length:
        missing.append("perhaps the top of the profile")
    record.attrs["missing_data"] = " and ".join(missing)
    if missing:
        message = f"{work.job.key} lacks {' and '.join(missing)}. A later pass may complete it."
        work.report(Kind.INCOMPLETE, message, count=max(len(lost), 1))
    if tied := obtained_by(Recovery.TIED):
        message = (
            f"{work.job.key}: good copies of {tally(tied, 'message')} disagree, and nothing "
            "settles the vote. The values that differ are flagged."
        )
        work.report(Kind.DAMAGE, message, count=len(tied))
