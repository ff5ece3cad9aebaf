import pytest
import xarray as xr

import ashore
from tests.support.commands import convert, deliver


@pytest.fixture
def opened(tmp_path):
    """`open_raw` on a cast beside its configuration."""

    def open_cast(cast, configuration, entry=None):
        folder = deliver(tmp_path / "in", {"cast.hex": cast, "cast.xmlcon": configuration})
        registry = None
        if entry:
            content = f'id = "ctd"\ninstrument = "sbe911"\n{entry}'
            registry = deliver(tmp_path / "registry", {"ctd.toml": content})
        return ashore.open_raw(folder / "cast.hex", registry)

    return open_cast


@pytest.fixture
def converted(tmp_path):
    """The scans product of a cast, with its flags, and the summary."""

    def convert_cast(cast, configuration):
        folder = deliver(tmp_path / "in", {"cast.hex": cast, "cast.xmlcon": configuration})
        summary = convert(folder, tmp_path / "out")
        (product,) = (tmp_path / "out").glob("casts/*/cast_scans.nc")
        return xr.load_dataset(product), summary

    return convert_cast
