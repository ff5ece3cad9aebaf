"""The real cycles of every family, with test entries."""

import numpy as np
import pytest
import xarray as xr

from tests.export.archives import entry, export, exported, make_archive
from tests.export.checker import ArgoFile, complaints
from tests.export.checker.files import day_of
from tests.support.commands import deliver

SOLO = {"instrument": "solo2", "firmware_version": "test", "ptt": "n/a"}
APEX = {
    "instrument": "apex-apf9",
    "platform_type": "APEX",
    "platform_maker": "TWR",
    "wmo_inst_type": 846,
    "float_serial_no": "n/a",
    "trans_system_id": "n/a",
}
BGC_SENSORS = "".join(
    f'sensors.{table} = {{ model = "{model}", maker = "SBE", serial_no = "n/a" }}\n'
    for table, model in {
        "doxy": "SBE83_OPTODE",
        "ph": "SEAFET",
        "eco": "ECO_FLBBCD",
        "ocr": "OCR504_ICSW",
        "nitrate": "SUNA_V2",
    }.items()
)
ENTRIES = {
    "solo2.toml": entry(6990654, **SOLO, serial=3383, platform_type="SOLO_II", wmo_inst_type=853),
    "deep.toml": entry(
        9906131, **SOLO, serial=6131, model="deep-solo", platform_type="SOLO_D", wmo_inst_type=862
    ),
    "alamo.toml": entry(9909303, **SOLO, serial=9303, platform_type="ALTO", wmo_inst_type=873),
    "bgc.toml": entry(
        3902683,
        **SOLO | {"instrument": "bgc-solo"},
        serial=4007,
        platform_type="SOLO_BGC",
        wmo_inst_type=886,
    )
    + BGC_SENSORS,
    "a.toml": entry(2901339, **APEX, argos_id=102510, firmware="061810", cycle_offset=-1),
    "b.toml": entry(2902201, **APEX, argos_id=152399, firmware="091515"),
    "c.toml": entry(9902507, **APEX, argos_id=102507, firmware_version="test"),
}


@pytest.fixture(scope="module")
def archive(real, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    patterns = ("solo/**/*.hex", "solo/*/sbd/*", "solo/*/mail/*", "apex/incois-apex/*.txt")
    raw = {path.name: path.read_bytes() for pattern in patterns for path in real.glob(pattern)}
    inbox, registry = deliver(folder / "inbox", raw), deliver(folder / "registry", ENTRIES)
    result = export(make_archive(inbox, folder / "archive", registry))
    assert (len(result["floats"]), result["problems"]) == (len(ENTRIES), [])
    return folder / "archive"


def opened(archive, wmo, name):
    return ArgoFile(archive / f"argo/incois/{wmo}/{name}")


def test_every_file_is_valid(archive, definitions):
    found = {path: complaints(archive / path, "incois", definitions) for path in exported(archive)}
    assert {path: listed for path, listed in found.items() if listed} == {}


def test_every_profile_at_sea_has_its_file(archive):
    profiles = 0
    for path in archive.glob("floats/*/*.nc"):
        with xr.open_dataset(path) as product:
            for pressure, ending in (("PRES", ""), ("PRES_DESCENT", "D")):
                has_levels = pressure in product and bool(product[pressure].notnull().any())
                name = f"argo/incois/{path.parent.name}/profiles/R{path.stem}{ending}.nc"
                assert (archive / name).exists() == (has_levels and product.cycle_number >= 0)
                profiles += has_levels
    assert profiles >= len(ENTRIES)


def test_each_sensor_of_the_bgc_solo_has_a_row_in_both_files(archive):
    core, bgc = (opened(archive, 3902683, f"profiles/{k}3902683_005.nc") for k in ("R", "BR"))
    product = xr.load_dataset(archive / "floats/3902683/3902683_005.nc")
    np.testing.assert_array_equal(core["PRES"], bgc["PRES"])
    assert core.texts("VERTICAL_SAMPLING_SCHEME") == bgc.texts("VERTICAL_SAMPLING_SCHEME")
    for sensor, name in {
        "DOXY": "PHASE_DELAY_DOXY",
        "PH": "VRS_PH",
        "ECO": "FLUORESCENCE_CHLA",
        "OCR": "RAW_DOWNWELLING_PAR",
        "NITRATE": "UV_INTENSITY_NITRATE",
    }.items():
        row = np.flatnonzero((bgc["STATION_PARAMETERS"] == name).any(axis=1))[0]
        for own, theirs in ((f"PRES_{sensor}", "PRES"), (name, name)):
            values = np.where(bgc.filled(theirs), np.nan, bgc[theirs])[row, : len(product[name])]
            np.testing.assert_array_equal(values, product[own].astype(values.dtype))


def test_apex_times_by_the_floats_clock_are_adjusted(archive):
    track = opened(archive, 2901339, "2901339_Rtraj.nc")
    product = xr.load_dataset(archive / "floats/2901339/2901339_014.nc")
    offset = float(product.CLOCK_OFFSET)
    assert offset
    for code, name, shift in ((500, "ASCENT_START", offset), (702, "FIRST_MESSAGE", 0)):
        (row,) = np.flatnonzero((track["CYCLE_NUMBER"] == 14) & (track["MEASUREMENT_CODE"] == code))
        day = day_of(product[f"TIME_{name}"].dt.round("s").dt.strftime("%Y%m%d%H%M%S").item())
        assert track["JULD"][row] == pytest.approx(day, abs=1e-5)
        assert track["JULD_ADJUSTED"][row] == pytest.approx(day - shift / 86_400, abs=1e-5)


def test_a_fix_before_the_dive_belongs_to_the_cycle_before(archive):
    track = opened(archive, 6990654, "6990654_Rtraj.nc")
    assert track["CYCLE_NUMBER_INDEX"].tolist() == [0, 5, 6]
    assert track["JULD_LAST_LOCATION"][1] < track["JULD_DESCENT_START"][2]
    order = ("DESCENT_START", "PARK_START", "PARK_END", "ASCENT_START", "ASCENT_END")
    days = [track[f"JULD_{event}"][2] for event in (*order, "FIRST_LOCATION")]
    assert days == sorted(days)
    assert days[-1] < days[0] + 20


def test_timed_pressures_lie_between_the_events_that_their_codes_name(archive):
    track = opened(archive, 6990654, "6990654_Rtraj.nc")
    for code, start, end in (
        (190, "DESCENT_START", "PARK_START"),
        (390, "PARK_END", "ASCENT_START"),
        (590, "ASCENT_START", "ASCENT_END"),
    ):
        days = track["JULD"][(track["CYCLE_NUMBER"] == 6) & (track["MEASUREMENT_CODE"] == code)]
        assert track[f"JULD_{start}"][2] <= days.min() < days.max() <= track[f"JULD_{end}"][2]
