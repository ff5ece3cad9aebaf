"""Which platforms of an Argos download may be APEX floats."""

from ashore.detect.apex.attribution import own_traffic
from ashore.detect.apex.facts import describe, in_sequence, is_good, whole_frames
from ashore.detect.argos import merge_traffic, read_download
from ashore.model import Claim, Detection, Kind, Problem, RawFile, tally
from ashore.model.apex import INSTRUMENT
from ashore.model.apex.frames import FRAME_SIZES, MESSAGE_NUMBERS
from ashore.model.argos import Traffic

_LEAST_GOOD_SHARE = 0.1
"""Far below the three quarters of a real float, and far above chance."""
_MOST_IN_A_PASS = 24


def detect_apex(raw: RawFile) -> Detection | None:
    download = raw.parsed(read_download)
    if download is None:
        return None
    own = {number: own_traffic(raw, number, t) for number, t in download.platforms.items()}
    platforms = {number: merge_traffic([t]) for number, t in sorted(own.items())}
    floats = {number: traffic for number, traffic in platforms.items() if _may_be_apex(traffic)}
    if not floats:
        message = (
            f"holds no message of an APEX float or a Waverider ({tally(list(platforms), 'id')}). "
            "Other Argos platforms are not read."
        )
        return Detection(download.format, problems=[Problem(Kind.REFUSED, message)])
    claims = [Claim(INSTRUMENT, str(number), describe(t)) for number, t in floats.items()]
    problems = [*download.problems, *_cut_messages(floats), *_other_platforms(platforms, floats)]
    if count := sum(len(download.platforms[n].receptions) - len(own[n].receptions) for n in floats):
        message = (
            f"passed over {count} Argos message{'s' * (count > 1)} of other passes than the header "
            "above them, which are not seen to be that float's. Download this period again."
        )
        problems.append(Problem(Kind.NOTICE, message, count=count))
    return Detection(download.format, claims, problems)


def _may_be_apex(traffic: Traffic) -> bool:
    """Generous with a few failed copies, since they may help to rebuild another file's message."""
    frames = whole_frames(traffic.receptions)
    if not frames:
        return not traffic.receptions
    if sum(is_good(frame.data) for frame in frames) >= _LEAST_GOOD_SHARE * len(frames):
        return True
    numbered = sum(frame.data[1] in MESSAGE_NUMBERS for frame in frames)
    return 2 * numbered > len(frames) and (
        len(frames) <= _MOST_IN_A_PASS or bool(in_sequence(frames))
    )


def _cut_messages(floats: dict[int, Traffic]) -> list[Problem]:
    offsets = [
        heard.offset
        for traffic in floats.values()
        for heard in traffic.receptions
        if heard.satellite and len(heard.data) not in FRAME_SIZES
    ]
    if not offsets:
        return []
    count = len(offsets)
    message = f"skipped {count} Argos message{'s' * (count > 1)} of other than 31 or 32 bytes."
    return [Problem(Kind.DAMAGE, message, offset=min(offsets), count=count)]


def _other_platforms(platforms: dict[int, Traffic], floats: dict[int, Traffic]) -> list[Problem]:
    """Only those without a frame of full length, which no other instrument reads either."""
    others = [
        number
        for number, traffic in platforms.items()
        if number not in floats and not whole_frames(traffic.receptions)
    ]
    message = f"passed over Argos {tally(others, 'id')}, whose messages are not a float's."
    return [Problem(Kind.NOTICE, message, count=len(others))] if others else []
