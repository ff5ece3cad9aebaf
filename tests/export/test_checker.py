"""The checker passes what the GDAC passed, and finds what is wrong."""

import shutil

import netCDF4
import numpy as np
import pytest

from tests.export.checker import complaints

CORE, BGC = "profiles/R9999001_002.nc", "profiles/BR9999001_002.nc"
META, TECH, TRACK = (f"9999001_{kind}.nc" for kind in ("meta", "tech", "Rtraj"))


def put(name, value, index=0):
    def damage(dataset):
        if isinstance(value, str) and dataset[name].dimensions[-1][:4] in ("STRI", "DATE"):
            text = np.frombuffer(value.ljust(dataset[name].shape[-1]).encode(), "S1")
            dataset[name][... if dataset[name].ndim == 1 else index] = text
        else:
            dataset[name][index] = value

    return damage


DAMAGE = [
    (CORE, put("TEMP", np.nan, (0, 3)), "NaN"),
    (CORE, put("TEMP", 99999, (0, 3)), "missing value has a flag"),
    (CORE, put("PSAL_QC", "0", (0, 3)), "untested"),
    (CORE, put("TEMP_ADJUSTED_QC", "4", (0, 3)), "grade"),
    (CORE, put("DATA_MODE", "R"), "adjusted in mode R"),
    (CORE, put("JULD", 60_000), "after DATE_CREATION"),
    (CORE, put("JULD_LOCATION", 999_999), "JULD_LOCATION"),
    (CORE, put("DATE_UPDATE", "20000101000000"), "out of order"),
    (CORE, put("WMO_INST_TYPE", "0846"), "R08"),
    (CORE, put("DATA_CENTRE", "IF"), "another DAC"),
    (CORE, put("CYCLE_NUMBER", 3), "name"),
    (CORE, put("VERTICAL_SAMPLING_SCHEME", "Secondary sampling: discrete"), "primary"),
    (CORE, put("STATION_PARAMETERS", "", (0, 2)), "lacks"),
    (CORE, lambda file: file["PSAL"].setncattr("units", "1"), "PSAL:units"),
    (CORE, lambda file: file["PSAL"].setncattr("valid_min", np.float64(2)), "PSAL:valid_min"),
    (CORE, lambda file: file["JULD"].delncattr("_FillValue"), "JULD:_FillValue"),
    (CORE, lambda file: file.renameVariable("PI_NAME", "PI"), "PI_NAME is absent"),
    (CORE, lambda file: file.renameDimension("N_CALIB", "CALIB"), "N_CALIB is absent"),
    (CORE, lambda file: file.delncattr("featureType"), "featureType"),
    (BGC, lambda file: file.createVariable("PRES_QC", "S1", "N_PROF"), "not in the format"),
    (BGC, put("PROFILE_DOXY_QC", "A"), "grade"),
    (BGC, put("PARAMETER_DATA_MODE", "A", (0, 0)), "PARAMETER_DATA_MODE"),
    (META, put("PLATFORM_MAKER", "MRV"), "does not go with"),
    (META, put("SENSOR_MODEL", "SBE63_OPTODE", 3), "does not go with"),
    (META, put("PTT", ""), "PTT is empty"),
    (META, put("CONFIG_PARAMETER_NAME", "CONFIG_ParkPressure_hours"), "R18"),
    (TECH, put("TECHNICAL_PARAMETER_NAME", "VOLTAGE_Invented_volts"), "R14"),
    (TRACK, put("MEASUREMENT_CODE", 123, 2), "R15"),
    (TRACK, put("JULD_ASCENT_END", 27_000, 2), "JULD_ASCENT_END"),
    (TRACK, put("CYCLE_NUMBER", 77, 2), "CYCLE_NUMBER_INDEX"),
    (TRACK, put("JULD_QC", "9"), "JULD_QC"),
    (TRACK, put("PRES", 5), "PRES: the flag"),
]


def test_the_real_files_of_2903996_pass(real, definitions):
    paths = sorted(real.glob("argo/gdac/coriolis/2903996/*.nc"))
    assert [complaints(path, "coriolis", definitions) for path in paths] == [[]] * 4


@pytest.mark.parametrize(("name", "damage", "expected"), DAMAGE, ids=[row[2] for row in DAMAGE])
def test_a_damaged_copy_is_rejected(demo, definitions, tmp_path, name, damage, expected):
    original = demo / "argo/aoml/9999001" / name
    copy = shutil.copy(original, tmp_path / original.name)
    with netCDF4.Dataset(copy, "a") as dataset:
        dataset.set_auto_maskandscale(False)
        damage(dataset)
    assert expected in "\n".join(complaints(copy, "aoml", definitions))
