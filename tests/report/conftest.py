import shutil

import pytest

from tests.report.reading import MARKUP
from tests.support.commands import SAMPLE, contents, deliver, run


@pytest.fixture(scope="package")
def archive(tmp_path_factory):
    """A simulated float, buoy and cast, and a cast with markup in its name that must wait."""
    folder = tmp_path_factory.mktemp("report")
    files = contents(SAMPLE / "inbox")
    files = {
        name: data for name, data in files.items() if name.startswith(("apex", "buoy", "casts"))
    }
    cast = next(data for name, data in files.items() if name.endswith(".hex"))
    files[f"other/{MARKUP}.hex"] = (
        cast.partition(b"*END*")[0].replace(b"SN = ", b"SN = 9") + b"*END*\r\n" + b"0A" * 60
    )
    run(deliver(folder / "inbox", files), folder / "archive", SAMPLE / "registry", report=True)
    return folder / "archive"


@pytest.fixture
def copy(archive, tmp_path):
    return shutil.copytree(archive, tmp_path / "archive")
