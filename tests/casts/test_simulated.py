import numpy as np

import ashore
from ashore.simulate import ocean
from tests.support.commands import cli


def test_a_simulated_cast_decodes_to_the_water_that_it_sampled(tmp_path):
    assert cli("simulate", tmp_path / "inbox", "--instrument", "sbe911").exit_code == 0
    cast = ashore.open_raw(tmp_path / "inbox/casts/simulated_001.hex", tmp_path / "registry")
    dbar = cast["PRES"].values
    np.testing.assert_allclose(cast["TEMP"], ocean.temperature(dbar), atol=0.003)
    np.testing.assert_allclose(cast["PSAL_2"], ocean.salinity(dbar), atol=0.003)
    np.testing.assert_allclose(cast["DOXY"], ocean.oxygen(dbar), atol=1)
    assert "simulated" in cast.attrs["operator_header"]
