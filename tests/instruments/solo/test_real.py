"""Real cycles against the decodes that their operators published."""

import csv
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ashore
from tests.instruments.solo.builders import texts


def names(listing, prefix=""):
    """From 'theirs=ours ...'."""
    return {pair.split("=")[0]: prefix + pair.split("=")[1] for pair in listing.split()}


def scan(theirs, ours):
    return " ".join(f"{theirs.format(n[0] if n != 'PSAL' else 'S')}={n}_{ours}" for n in CTD)


CTD = ("PRES", "TEMP", "PSAL")
ENGINEERING = names(
    f"""Eng_ver=VERSION nQueued=MESSAGES_QUEUED SBDerr=LINK_ERROR nTries=CONNECTION_TRIES
    parXstat=REPLY_STATUS SBDIstat=MODEM_STATUS SBDsecs=SENDING_TIME Vcpu=CPU_VOLTAGE
    Vpmp=PUMP_VOLTAGE Vple=PUMP_VOLTAGE_LOADED vac50m=VACUUM_SINKING vac0=VACUUM_BEFORE_FILLING
    vac1=VACUUM_AFTER_FILLING ISRID=LAST_INTERRUPT HPavgI=PUMP_CURRENT HPmaxI=PUMP_CURRENT_MAX
    PumpT_Hi=PUMP_TIME_TO_SURFACE PumpT_Lo=PUMP_TIME_AT_SURFACE SPRX=PRES_BEFORE_RESET
    SPRXL=PRES_AFTER_RESET {scan("diag{}0", "ASCENT_START")} {scan("diag{}1", "SHALLOWEST")}
    nBad=CTD_BAD_BINS SBnScan=CTD_SCANS SBEntry=CTD_TRIES SBEstrt=CTD_START_STATUS
    SBEstop=CTD_STOP_STATUS {scan("D{}avg0", "DRIFT_FIRST_HALF")}
    {scan("D{}avg1", "DRIFT_SECOND_HALF")} fallTm=FALL_TIME fallW=FALL_RATE seekT=SEEK_PUMP_TIME
    seekP=SEEK_PRESSURE_CHANGE exc_stat=EXCEPTIONS ventTm=VENT_TIME ventStat=VENT_STATUS
    pOffset=PRESSURE_OFFSET seekSc=PUMP_TIME_TO_TARGET nSent=MESSAGES_LAST_CYCLE iceStat=ICE_STATUS
    binMod=BINNING_MODE SubCycle=SUBCYCLE CPUtemp=CPU_TEMPERATURE RH=HUMIDITY
    phBat0=PH_BIAS_VOLTAGE_OFF phBat1=PH_BIAS_VOLTAGE_ON vacBIT0=TEST_VACUUM_AT_START
    vacBIT=TEST_VACUUM ampBIT=TEST_PUMP_CURRENT secBIT=TEST_PUMP_TIME abortFlg=ABORT_CODE
    VpmpBIT=TEST_PUMP_VOLTAGE_LOADED VcpuBIT=TEST_CPU_VOLTAGE""",
    "ENG_",
)
PUMP = names(
    """PRES=PRES current=CURRENT voltage=VOLTAGE pump_time=DURATION phase=PHASE
    vac_start=OIL_VACUUM_BEFORE vac_end=OIL_VACUUM_AFTER""",
    "PUMP_",
)
GPS = names(
    """LATITUDE=LATITUDE_FIX LONGITUDE=LONGITUDE_FIX HDOP=FIX_HDOP sat_cnt=FIX_SATELLITES
    snr_min=FIX_SIGNAL_MIN snr_mean=FIX_SIGNAL_MEAN snr_max=FIX_SIGNAL_MAX
    time_to_fix=FIX_DURATION"""
)
CHANNELS = names(
    """CHLA=FLUORESCENCE_CHLA BACKSCATTERING700=BETA_BACKSCATTERING700 PAR=RAW_DOWNWELLING_PAR
    DOWN_IRRADIANCE380=RAW_DOWNWELLING_IRRADIANCE380 Res=ONBOARD_FIT_ERROR_NITRATE
    DOWN_IRRADIANCE412=RAW_DOWNWELLING_IRRADIANCE412 darkM=UV_INTENSITY_DARK_NITRATE
    DOWN_IRRADIANCE490=RAW_DOWNWELLING_IRRADIANCE490 Spectrum=UV_INTENSITY_NITRATE"""
)
SUPPLY = "status=STATUS numErr=ERRORS voltage_V=VOLTAGE"
SUPPLY += " max_current_mA=CURRENT_MAX avg_current_mA=CURRENT_MEAN"
SELF_TESTS = {
    "bist_ctd": (
        "CTD",
        """pressure_dbar=PRES current_idle_mA=CURRENT_IDLE current_ctd_high_mA=CURRENT_PUMP_FAST
        current_ctd_low_mA=CURRENT_PUMP_SLOW current_ctd_sleep_mA=CURRENT_ASLEEP""",
    ),
    "bist_DO": (
        "DOXY",
        """phase_delay_us=PHASE_DELAY thermistor_voltage_V=THERMISTOR_VOLTAGE DO=OXYGEN
        thermistor_degC=TEMP""",
    ),
    "bist_pH": ("PH", "vRef=VRS Vk=VK Ik=IK Ib=IB"),
    "bist_ECO": ("ECO", "ch01=CHANNEL1 ch02=CHANNEL2 ch03=CHANNEL3"),
}


def assert_scalars(cycle, truth, ours, half_digit=5e-4):
    for key, value in truth.items():
        # Their decoders round these two to two decimals.
        slack = 0.00501 if key in ("CPUtemp", "pOffset") else half_digit
        assert_allclose(cycle[ours[key]], value, rtol=0, atol=slack, err_msg=key)


def assert_rows(cycle, rows, ours, order=slice(None)):
    for key in rows[0].keys() - {"description"}:
        column = [row[key] for row in rows]
        if key == "TIME":
            assert [time + "Z" for time in texts(cycle[ours[key]])] == column
        else:
            assert cycle[ours[key]].values[order].tolist() == column, key


def assert_trajectory(cycle, truth):
    for series in truth.keys() & {"Fall", "Rise"}:
        ours = {key: f"{key}_{series}".upper() for key in ("TIME", "PRES", "phase")}
        assert_rows(cycle, truth[series], ours)
    if "Pump" in truth:
        assert_rows(cycle, truth["Pump"], PUMP)
    fixes = cycle.isel(FIX=cycle.FIX_CLASS.values == 0)
    assert [time + "Z" for time in texts(fixes.TIME_FIX)] == [fix["TIME"] for fix in truth["GPS"]]
    for number, fix in enumerate(truth["GPS"]):
        known = {key: fix[key] for key in fix.keys() & GPS.keys()}
        assert_scalars(fixes.isel(FIX=number), known, GPS, half_digit=2e-5)
    assert_allclose([cycle.LATITUDE, cycle.LONGITUDE], [fix["LATITUDE"], fix["LONGITUDE"]], 1e-6)


@pytest.fixture(scope="module")
def bgc(real):
    folder = real / "solo/s2bgc_decoder"
    truth = json.loads((folder / "4007_005.decoder_0.187.json").read_text())
    return ashore.open_raw(folder / "4007_005.hex"), truth


@pytest.mark.parametrize(
    ("table", "sensor", "phase"),
    [
        *(("CTD_Binned", "", ""), ("CTD_Raw", "", "_NEAR_SURFACE"), ("CTD_Drift", "", "_DRIFT")),
        *(("DO_Discrete", "_DOXY", ""), ("DO_Drift", "_DOXY", "_DRIFT")),
        *(("pH_Discrete", "_PH", ""), ("pH_Drift", "_PH", "_DRIFT")),
        *(("ECO_Discrete", "_ECO", ""), ("ECO_Drift", "_ECO", "_DRIFT")),
        *(("OCR_Discrete", "_OCR", ""), ("NITRATE_Discrete", "_NITRATE", "")),
        ("DO_Surface", "_DOXY", "_IN_AIR"),
    ],
)
def test_every_bgc_sample_equals_the_published_one(bgc, table, sensor, phase):
    cycle, truth = bgc
    ours = {key: CHANNELS.get(key, key) + phase for key in truth[table][0]}
    order = slice(None, None, -1 if sensor and not phase else 1)
    assert_rows(cycle, truth[table], ours | {"PRES": f"PRES{sensor}{phase}"}, order)


def test_bgc_trajectory_and_engineering(bgc):
    cycle, truth = bgc
    assert_trajectory(cycle, truth)
    published = {key: item["value"] for key, item in truth["Engineering_Data"].items()}
    assert_scalars(cycle, published | {"SBDerr": -5}, ENGINEERING)
    board = """Files=FILES Files_Written=FILES_WRITTEN Space_available_MB=FREE_SPACE
    CTD_Errors=CTD_ERRORS Pressure_Jumps=PRESSURE_JUMPS Version=VERSION_MINOR"""
    assert_scalars(cycle, truth["Science"] | {"Version": 5}, names(board, "ENG_SCIENCE_"))
    assert cycle.attrs["shore_commands"] == truth["Upload_Command"]
    assert cycle.attrs["completeness"] == "complete"
    assert texts(cycle.MESSAGE_TIME) == [row["TIME"][:-1] for row in truth["telemetry_summary"]]


def test_bgc_self_tests(bgc):
    cycle, truth = bgc
    for table, (sensor, own) in SELF_TESTS.items():
        assert_scalars(cycle, truth[table], names(f"{SUPPLY} {own}", f"ENG_{sensor}_TEST_"))
    # The published decode reads the radiometer's 32-bit counts as pairs of 16 bits.
    ocr = truth["bist_OCR"]
    assert ocr["ch01"] * 65536 + ocr["ch02"] == cycle.ENG_OCR_TEST_CHANNEL1
    assert ocr["ch03"] * 65536 + ocr["ch04"] == cycle.ENG_OCR_TEST_CHANNEL2
    ours = names(
        """status=STATUS numErr=ERRORS J_err=SENSOR_ERRORS J_rh=HUMIDITY J_volt=VOLTAGE
        J_amps=CURRENT J_darkM=DARK J_darkS=DARK_STD J_Nitrate=NITRATE J_res=FIT_ERROR
        J_fit1=FIRST_PIXEL J_fit2=LAST_PIXEL J_SeaDark=SEAWATER_DARK sval=SPECTRUM
        ascii_pressure=PRES_GIVEN ascii_temperature=TEMP_GIVEN ascii_salinity=PSAL_GIVEN
        ascii_sample_count=SAMPLES ascii_cycle_count=POWER_CYCLES ascii_internal_temp=HOUSING_TEMP
        ascii_spectrometer=SPECTROMETER_TEMP""",
        "ENG_NITRATE_TEST_",
    )
    assert_scalars(cycle, {key: truth["bist_Nitrate"][key] for key in ours}, ours)
    assert cycle.attrs["nitrate_reply"] == truth["bist_Nitrate"]["SUNA_str"]
    assert np.isnan(cycle.ENG_NITRATE_TEST_FIRST_INTENSITY)
    # 805136529 s after 2000, within the minute before the rise. They publish 17:01:52.
    assert texts(cycle.ENG_NITRATE_TEST_TIME) == "2025-07-06T17:02:09"


def test_bgc_mission_and_parameter_arrays(bgc):
    cycle, truth = bgc
    plan = truth["ARGO_Mission"]
    ours = names("profile_target=PROFILE_PRESSURE drift_target=PARK_PRESSURE", "CONFIG_")
    ours |= names("min_ascent_rate=ASCENT_RATE seek_periods=SEEKS", "CONFIG_")
    assert_scalars(cycle, {key: plan[key] for key in ours}, ours)
    hours = """max_rise_time=MAX_RISE_TIME max_fall_to_park=MAX_FALL_TIME seek_time=SEEK_TIME
    max_fall_to_profile=MAX_FALL_TO_PROFILE_TIME target_drift_time=DRIFT_TIME"""
    for key, name in names(hours, "CONFIG_").items():
        assert_allclose(cycle[name] / 60, plan[key], atol=5e-5)
    settings = """Enabled=ENABLED EnDrift=DRIFT_SHARE DecDrift=DRIFT_DECIMATION DataType=DATA_TYPE
    PackType=PACK_TYPE gain=GAIN offset=OFFSET"""
    regions = names("zMin=TOP zMax=BOTTOM dz=STEP scanT=SCAN_TYPE", "CONFIG_REGION_")
    sensors = truth["SCI_Parameters"].values()
    for row, sensor in enumerate(sensors):
        assert_rows(cycle.isel(SENSOR=row), [sensor[f"region{n}"] for n in "12345"], regions)
    for key, name in names(settings, "CONFIG_SENSOR_").items():
        assert cycle[name].values.tolist() == [sensor[key] for sensor in sensors]


def solo2(real, number):
    folder = real / "solo/s2_decoder"
    truth = json.loads((folder / f"truth/3383_{number}_excerpt.json").read_text())
    cycle = ashore.open_raw(folder / f"hex/3383_{number}.hex")
    assert_trajectory(cycle, truth)
    assert cycle.attrs["completeness"] == "complete"
    return cycle, truth


def test_solo2_self_test(real):
    cycle, truth = solo2(real, "-01")
    ours = """Eng_ver=VERSION blocks_queued=MESSAGES_QUEUED pressure=PRESSURE_OFFSET RH=HUMIDITY
    cpu_voltage=CPU_VOLTAGE pump_voltage_prior=PUMP_VOLTAGE pump_voltage_after=PUMP_VOLTAGE_LOADED
    pump_current_mA=PUMP_CURRENT pump_time_s=PUMP_TIME pump_oil_prior=OIL_VACUUM_BEFORE
    pump_oil_after=OIL_VACUUM_AFTER vacuum_prior_inHg=VACUUM_BEFORE_FILLING
    vacuum_after_inHg=VACUUM_AFTER_FILLING valve_open=VALVE_OPEN_TRIES
    valve_close=VALVE_CLOSE_TRIES interrupt_id=LAST_INTERRUPT cpu_temp_degC=CPU_TEMPERATURE"""
    assert cycle.attrs["ctd_reply"].replace(" ", "") == truth["BIT"].pop("SBE_response")
    assert_scalars(cycle, truth["BIT"], names(ours, "ENG_TEST_"))
    dump = dict(zip(cycle.CONFIG_PARAMETER_NAME.values, cycle.CONFIG_PARAMETER_VALUE, strict=True))
    assert (len(dump), dump["PROup"], dump["Ice_Tc"], dump["Z1Pump"]) == (85, 1, -165, 100)


def test_solo2_test_dive(real):
    cycle, truth = solo2(real, "000")
    for table, phase in (("CTD_Binned", ""), ("CTD_Raw", "_NEAR_SURFACE")):
        assert_rows(cycle, truth[table], {name: name + phase for name in CTD}, np.s_[::-1])
    published = truth["Engineering_Data"]
    oil = 256 * cycle.ENG_TEST_OIL_VACUUM_BEFORE + cycle.ENG_TEST_OIL_VACUUM_AFTER
    assert oil == published.pop("oilBIT")
    assert_scalars(
        cycle, published, ENGINEERING | names(scan("diag{}0", "IN_WATER").replace("=", "=ENG_"))
    )
    assert cycle.attrs["gains_source"] == "nominal"


def test_solo2_dive(real):
    cycle, truth = solo2(real, "006")
    published = truth["Engineering_Data"]
    assert_scalars(cycle, published | {"fallW": 10 * published["fallW"]}, ENGINEERING)
    for table, phase, rows in (
        ("CTD_Raw_first_rows", "_NEAR_SURFACE", np.s_[:-9:-1]),
        ("CTD_Binned_last_rows", "", np.s_[11::-1]),
        ("CTD_Drift_first_rows", "_DRIFT", np.s_[:5]),
        ("CTD_Drift_last_rows", "_DRIFT", np.s_[-6:]),
    ):
        assert_rows(cycle, truth[table], {name: name + phase for name in CTD}, rows)
    for table, phase in (("CTD_Raw_other_rows", "_NEAR_SURFACE"), ("CTD_Binned_other_rows", "")):
        ours = set(zip(*(cycle[name + phase].values for name in CTD), strict=True))
        assert {tuple(row.values()) for row in truth[table]} <= ours
    plan = truth["ARGO_Mission"]
    plan["target_drift_5minute"] *= 5
    ours = """profile_target_dbar=PROFILE_PRESSURE drift_target_dbar=PARK_PRESSURE
    max_rise_minute=MAX_RISE_TIME max_fall_to_park_minute=MAX_FALL_TIME seek_periods=SEEKS
    max_fall_to_profile_minute=MAX_FALL_TO_PROFILE_TIME target_drift_5minute=DRIFT_TIME
    min_ascent_rate_cmpersec=ASCENT_RATE target_surface_second=SURFACE_TIME seek_minute=SEEK_TIME"""
    ours = {key: f"CONFIG_{key.upper()}" for key in plan} | names(ours, "CONFIG_")
    assert plan.pop("float_model") == 0
    assert_scalars(cycle, plan, ours)
    events = ("DESCENT_START", "PARK_START", "PARK_END", "ASCENT_START", "ASCENT_END")
    rows = (truth["Fall"][0], truth["Fall"][-1], *(truth["Rise"][n] for n in (0, 9, 25)))
    assert [texts(cycle[f"TIME_{name}"]) + "Z" for name in events] == [row["TIME"] for row in rows]
    assert cycle.TIME == cycle.TIME_ASCENT_END


def test_alamo(real):
    folder = real / "solo/xmtps_alamo"
    cycle = ashore.open_raw([*folder.glob("sbd/*"), *folder.glob("mail/*")])

    def table(name):
        rows = list(csv.DictReader((folder / f"truth/{name}.csv").read_text().splitlines()))
        return {key: np.array([row[key] for row in rows]) for key in rows[0]}

    def check(ours, column, listing):
        # Their listing adds 0.01 dbar to every pressure.
        assert_allclose(ours, listing[column].astype(float) - 0.01 * (column == "pres"), atol=1e-9)

    profile, drift, pump, gps = map(table, ("profile_excerpt", "drift", "pump", "gps"))
    for column, name in names("pres=PRES temp=TEMP temp_aux=TEMP_2 psal=PSAL").items():
        check(cycle[name].values[::-1][profile["index"].astype(int)], column, profile)
    for column, name in names("seconds=ELAPSED pres=PRES temp=TEMP psal=PSAL").items():
        check(cycle[f"{name}_DRIFT"], column, drift)
    for column, name in names(
        "pres=PRES seconds=DURATION volts=VOLTAGE vacuum_inHg=VACUUM"
    ).items():
        check(cycle[f"PUMP_{name}"], column, pump)
    check(cycle.PUMP_CURRENT / 1000, "amps", pump)
    both = table("fall_rise")
    for name in ("FALL", "RISE"):
        rows = {key: column[both["series"] == name.lower()] for key, column in both.items()}
        since = cycle[f"TIME_{name}"].values - np.datetime64(rows["start"][0][:-1])
        check(since / np.timedelta64(1, "s"), "seconds", rows)
        check(cycle[f"PRES_{name}"], "pres", rows)
        check(cycle[f"PHASE_{name}"], "phase", rows)
    assert texts(cycle.TIME_FIX) == [time[:-1] for time in gps["time"]] + ["2026-08-27T16:32:35"]
    assert_allclose(cycle.LATITUDE_FIX, [*gps["lat"].astype(float), 29.54123], atol=1e-5, rtol=0)
    assert_allclose(cycle.LONGITUDE_FIX, [*gps["lon"].astype(float), -68.74308], atol=1e-5, rtol=0)
    assert (cycle.MESSAGE_MOMSN, cycle.FIX_ERROR_RADIUS[2]) == (5814, 3000)
    assert (cycle.attrs["float_model"], cycle.attrs["completeness"]) == ("alamo", "complete")


def test_deep_solo_is_known_without_a_mission_packet(real):
    """The values are from Scripps's decode of this cycle."""
    cycle = ashore.open_raw(real / "solo/ds_decoder/hex/6131_000.hex")
    assert cycle.attrs["float_model"] == "deep-solo"
    assert cycle.PRES_RISE.values[:3].tolist() == [138.5, 162.8, 236.0]
    assert texts(cycle.TIME_RISE)[::18] == ["2025-12-13T21:26:32", "2025-12-13T22:19:52"]
    deepest_scan = [float(cycle[f"{name}_NEAR_SURFACE"][-1]) for name in CTD]
    assert deepest_scan == [19.7, 11.845, 34.717]
    assert cycle.PUMP_DURATION.values.tolist() == [407, 80, 80, 80, 296]
    assert (cycle.BATTERY_VOLTAGE, cycle.ENG_PUMP_TIME_AT_SURFACE) == (14.94, 296)
    assert [float(cycle[f"ENG_{name}_IN_WATER"]) for name in CTD] == [135.5, 10.328, 34.779]
    assert (cycle.ENG_TEST_PUMP_TIME, cycle.ENG_CTD_SCANS, cycle.ENG_HUMIDITY) == (937, 2185, 63)
    assert abs(cycle.PRES.max() - 236) < 15
    assert (np.diff(cycle.PRES) > 0).all()


def test_a_whole_deep_solo_cycle_has_the_rows_that_scripps_decoded(real):
    folder = real / "solo/deep_cycle"
    truth = json.loads((folder / "6131_012.truth.json").read_text())
    cycle = ashore.open_raw(folder / "6131_012.hex")
    for table, phase, columns in (
        ("CTD_Binned_Descend", "DESCENT", CTD),
        ("CTD_Discrete_Descend", "SPOT_DESCENT", (*CTD, "PRES_2", "ELAPSED")),
        ("CTD_Raw_Descend", "NEAR_SURFACE_DESCENT", CTD),
        ("CTD_Raw", "NEAR_SURFACE", CTD),
        ("Fall", "FALL", ("TIME", "PRES", "PHASE", "PRES_2")),
        ("Rise", "RISE", ("TIME", "PRES", "PHASE", "PRES_2")),
        ("GPS", "FIX", ("TIME", "LATITUDE", "LONGITUDE")),
    ):
        variables = [cycle[f"{name}_{phase}"] for name in columns]
        ours = [
            [time + "Z" for time in texts(one)] if one.dtype.kind == "M" else one.round(5).values
            for one in variables
        ]
        assert set(map(tuple, truth[table])) - set(zip(*ours, strict=True)) == set(), table
