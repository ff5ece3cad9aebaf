"""Sensor equations that the vendor's files do not cover, and the flags of scans."""

import numpy as np
import pytest

from ashore.calibrate import seawater
from ashore_conventions.units import magnitude, quantity
from tests.casts.builders import FREQUENCIES, scans, seasave, xmlcon
from tests.support.flags import has_cause

TWO_VOLTS = "999999"


def test_published_check_values():
    # UNESCO technical paper 44, and Garcia and Gordon (1992).
    depth = seawater.depth(quantity(10000, "dbar"), quantity(30, "degree"))
    assert magnitude(depth, "m") == pytest.approx(9712.653, abs=5e-4)
    solubility = seawater.oxygen_solubility(quantity(10, "degC"), quantity(35, "1"))
    assert magnitude(solubility, "ml/l") == pytest.approx(6.315, abs=5e-4)


@pytest.mark.parametrize(
    ("sensor", "name", "expected"),
    [
        (("UserPolynomialSensor", {"A0": 1, "A1": 2, "A2": 3, "A3": 4}), "USER_POLYNOMIAL", 49),
        (
            ("FluoroChelseaAqua3Sensor", {"VB": 1, "V1": 1, "Vacetone": 0, "ScaleFactor": 1}),
            "CHLA",
            (100 - 10) / (10 - 1),
        ),
    ],
)
def test_auxiliary_equations_at_two_volts(opened, sensor, name, expected):
    cast = opened(seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=[sensor]))
    assert cast[name][0] == pytest.approx(expected)


def test_a_ph_electrode_follows_the_nernst_slope(opened):
    sensor = ("pH_Sensor", {"Slope": 4.5, "Offset": 1.75})
    cast = opened(seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=[sensor]))
    volts_per_ph = 8.31434 * (cast["TEMP"].values[0] + 273.15) * np.log(10) / 96486.7
    assert cast["PH"][0] == pytest.approx(7 + 0.25 / (4.5 * volts_per_ph), abs=1e-4)


def test_the_older_temperature_coefficients_give_ipts68(opened):
    older = xmlcon().replace("<UseG_J>1</UseG_J><G>0.00433", "<UseG_J>0</UseG_J><A>0.00433", 1)
    for new, old in (("G", "A"), ("H", "B"), ("I", "C"), ("J", "D"), ("F0", "F0_Old")):
        older = older.replace(f"</{new}>", f"</{old}>", 1)
        older = older.replace(f"<{new}>", f"<{old}>", new != "G")
    ratio = opened(seasave(scans()), xmlcon())["TEMP"] / opened(seasave(scans()), older)["TEMP"]
    np.testing.assert_allclose(ratio, 1.00024)


def test_an_unknown_sensor_keeps_its_volts_and_its_name(opened):
    sensor = ("FluoroSeapointSensor", {"GainSetting": 1})
    cast = opened(seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=[sensor]))
    assert cast["VOLTAGE_0"][0] == pytest.approx(2)
    assert cast["VOLTAGE_0"].attrs["sensor_type"] == "FluoroSeapointSensor"
    assert "CHLA" not in cast


def test_each_scan_test_flags_its_own_scans_and_changes_no_value(converted):
    lines = scans([*range(20), *range(25, 45)])
    lines[3] = lines[3].replace(FREQUENCIES[0], "000000")
    lines[6] = scans([6], status=2)[0]
    lines[9] = lines[9].replace(FREQUENCIES[0], "400000")
    cast, _ = converted(seasave(lines), xmlcon())
    expected = {"zero_frequency": 3, "pump_off": 6, "gross_range": 9, "scans_lost_before": 20}
    for cause, scan in expected.items():
        assert np.flatnonzero(has_cause(cast, "TEMP", cause)).tolist() == [scan]
    assert cast["TEMP_QC"].values[[0, 3, 6, 9, 20]].tolist() == [1, 9, 3, 4, 3]
    assert cast["TEMP"][9] > 40
    assert has_cause(cast, "PSAL", "zero_frequency")[3]
    assert cast["CNDC_QC"][9] == 4
    assert cast["PRES_QC"][6] == 1
