import copy
from functools import lru_cache

import pytest

from tests.solo.builders import frames_of


@pytest.fixture(scope="session")
def solo2_frames(real):
    return frames_of(real / "solo/s2_decoder/hex/3383_006.hex")


@pytest.fixture(scope="session")
def bgc_frames(real):
    return frames_of(real / "solo/s2bgc_decoder/4007_005.hex")


@pytest.fixture(scope="session")
def alamo_frames(real):
    """In the order of their indices."""
    return [path.read_bytes() for path in sorted(real.glob("solo/xmtps_alamo/sbd/*"))][::-1]


@pytest.fixture
def quick_checker(monkeypatch):
    """The CF checker lists a file's coordinates anew for each variable: minutes for a BGC cycle."""
    from compliance_checker.cf import util

    kinds = ("auxiliary_coordinate", "z", "axis", "geophysical", "coordinate", "time", "latitude")
    names = [f"get_{kind}_variables" for kind in (*kinds, "longitude", "cell_boundary")]
    for name in (*names, "coordinate_dimension_matrix"):
        kept = lru_cache(1)(getattr(util, name))
        monkeypatch.setattr(util, name, lambda dataset, kept=kept: copy.copy(kept(dataset)))
