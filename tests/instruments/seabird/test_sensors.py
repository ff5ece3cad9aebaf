"""Sensor equations that the vendor's files do not cover."""

import numpy as np
import pytest

import ashore
from ashore.sensors import auxiliary, seawater
from ashore.sensors.coefficients import Coefficients, Sensor
from ashore_conventions.units import magnitude, quantity
from tests.instruments.seabird.builders import scans, seasave, xmlcon
from tests.instruments.seabird.vendor import read_cnv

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
        (("FluoroWetlabWetstarSensor", {"ScaleFactor": 6, "Vblank": 0.5}), "CHLA", 9),
        (("OBS_3plusSensor", {"A0": 1, "A1": 0.1, "A2": 1e-6}), "TURBIDITY", 205),
        (("OxidationReductionPotentialSensor", {"M": 0.4, "B": 2.5, "Offset": 3}), "ORP", -197),
    ],
)
def test_auxiliary_equations_at_two_volts(opened, sensor, name, expected):
    cast = opened(seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=[sensor]))
    assert cast[name][0] == pytest.approx(expected)


def test_an_eco_bb_gives_volume_scattering_and_leaves_turbidity_to_a_turbidity_meter(opened):
    meters = [("TurbidityMeter", {"ScaleFactor": s, "DarkVoltage": 0.5}) for s in (0.002, 5)]
    configuration = xmlcon(words=1, auxiliary=meters)
    # Seasave's numbers for the ECO-BB and the ECO-NTU.
    for sensor_id in (70, 67):
        tag = f'<TurbidityMeter SensorID="{sensor_id}">'
        configuration = configuration.replace("<TurbidityMeter>", tag, 1)
    cast = opened(seasave(scans(before=TWO_VOLTS)), configuration)
    assert cast["VOLUME_SCATTERING"][0] == pytest.approx(0.003)
    assert cast["VOLUME_SCATTERING"].attrs["units"] == "1/m/sr"
    assert cast["TURBIDITY"][0] == pytest.approx(7.5)
    assert "TURBIDITY_2" not in cast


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


@pytest.mark.parametrize(
    ("gain_range", "word", "expected"), [(0, "999999", 8), (0, "333333", 60), (2, "333333", 16)]
)
def test_a_haardt_fluorometer_follows_its_gain(opened, gain_range, word, expected):
    numbers = {"A0": 0, "A1": 4, "B0": -100, "B1": 40, "GainRange": gain_range}
    sensor = ("FluoroDrHaardtChloroSensor", numbers)
    cast = opened(seasave(scans(before=word)), xmlcon(words=1, auxiliary=[sensor]))
    assert cast["CHLA"][0] == pytest.approx(expected)


def test_a_haardt_gain_that_a_status_bit_tells_is_not_guessed(opened):
    sensor = ("FluoroDrHaardtChloroSensor", {"A0": 0, "A1": 4, "GainRange": 1})
    cast = opened(seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=[sensor]))
    assert "CHLA" not in cast


def test_the_registry_gives_the_gains_of_seapoint_sensors(opened):
    sensors = [
        ("FluoroSeapointSensor", {"GainSetting": 1}),
        ("OBS_SeapointTurbiditySensor", {"GainSetting": 1, "ScaleFactor": 1}),
    ]
    files = seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=sensors)
    assert "TURBIDITY" not in opened(*files)
    cast = opened(*files, "seapoint_fluorometer_gain = 10\nseapoint_turbidity_gain = 20")
    assert cast["CHLA"][0] == pytest.approx(6)
    # Application note 48 gives 40 mV for each unit at this gain.
    assert cast["TURBIDITY"][0] == pytest.approx(2 / 0.040)


def test_a_seapoint_fluorometer_at_its_first_gain_follows_the_vendor(real):
    vendor = read_cnv(real / "seabird-more/seapoint_cnv_only/02dk.cnv")
    sensor = Sensor("FluoroSeapointSensor", coefficients={"GainSetting": 0, "Offset": 0})
    chla = auxiliary.seapoint_fluorometer(vendor["v0"], Coefficients(sensor))["CHLA"]
    # Both columns are rounded, so they may differ by a whole digit.
    np.testing.assert_allclose(magnitude(chla, "ug/l"), vendor["flSP"], rtol=0, atol=1.001e-4)


def test_a_wetstar_leaves_its_name_to_an_eco_on_a_later_channel(opened):
    sensors = [
        ("FluoroWetlabWetstarSensor", {"ScaleFactor": 1, "Vblank": 0}),
        ("FluoroWetlabECO_AFL_FL_Sensor", {"ScaleFactor": 5, "Vblank": 0}),
    ]
    cast = opened(seasave(scans(before=TWO_VOLTS)), xmlcon(words=1, auxiliary=sensors))
    assert [cast["CHLA"][0], cast["CHLA_2"][0]] == pytest.approx([10, 2])


def test_the_sensors_of_a_19plus_v2_equal_the_vendors_conversion_to_its_last_digit(real):
    stem = real / "seabird-more/p45_19plusv2/P45_06_CTD_10"
    vendor, cast = read_cnv(stem.with_suffix(".cnv")), ashore.open_raw(stem.with_suffix(".hex"))
    columns = {"flECO-AFL": "CHLA", "flECO-AFL1": "CHLA_2", "par/sat/log": "DOWNWELLING_PAR"}
    for column, name in (columns | {"CStarAt0": "BEAM_ATTENUATION"}).items():
        digits = np.abs(cast[name].values - vendor[column]) / vendor.last_digit(column)
        assert digits.max() <= 0.5 + 1e-6, column
    assert cast["COUNTS_SERIAL_2"][0] == 0xFFF1
    assert cast["VOLUME_SCATTERING"][0] == pytest.approx(1.676e-6 * (0x4F - 55))
