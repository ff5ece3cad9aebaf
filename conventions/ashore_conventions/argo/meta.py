"""The metadata file, format 3.1."""

from ashore_conventions.argo import fields as shared
from ashore_conventions.argo.fields import Fields, Layout, along, date, letter, real, text

_FORMAT = "to describe the data format type for each float"

_FLOAT: Fields = {
    **shared.IDENTITY,
    "DATA_CENTRE": text(2, "Data centre in charge of float real-time processing", 4),
    "FIRMWARE_VERSION": text(64, "Firmware version for the float"),
    "PTT": text(256, "Transmission identifier (ARGOS, ORBCOMM, etc.)"),
    "PLATFORM_FAMILY": text(256, "Category of instrument", 22),
    "PLATFORM_MAKER": text(256, "Name of the manufacturer", 24),
    "MANUAL_VERSION": text(16, "Manual version for the float"),
    "STANDARD_FORMAT_ID": text(16, f"Standard format number {_FORMAT}"),
    "DAC_FORMAT_ID": text(16, f"Format number used by the DAC {_FORMAT}"),
    "ANOMALY": text(256, "Describe any anomalies or problems the float may have had"),
    "BATTERY_TYPE": text(64, "Type of battery packs in the float"),
    "BATTERY_PACKS": text(64, "Configuration of battery packs in the float"),
    "CONTROLLER_BOARD_TYPE_PRIMARY": text(32, "Type of primary controller board"),
    "CONTROLLER_BOARD_SERIAL_NO_PRIMARY": text(32, "Serial number of the primary controller board"),
    "SPECIAL_FEATURES": text(1024, "Extra features of the float (algorithms, compressee etc.)"),
    "FLOAT_OWNER": text(64, "Float owner"),
    "OPERATING_INSTITUTION": text(64, "Operating institution of the float"),
    "CUSTOMISATION": text(1024, "Float customisation, i.e. (institution and modifications)"),
}

_LINK: Fields = {
    "TRANS_SYSTEM": text(16, "Telecommunications system used"),
    "TRANS_SYSTEM_ID": text(32, "Program identifier used by the transmission system"),
    "TRANS_FREQUENCY": text(16, "Frequency of transmission from the float").having(units="hertz"),
}

_DEPLOYMENT: Fields = {
    "LAUNCH_DATE": date("Date (UTC) of the deployment"),
    "LAUNCH_LATITUDE": shared.latitude("Latitude of the float when deployed"),
    "LAUNCH_LONGITUDE": shared.longitude("Longitude of the float when deployed"),
    "LAUNCH_QC": letter("Quality on launch date, time and location", 2),
    "START_DATE": date("Date (UTC) of the first descent of the float"),
    "START_DATE_QC": letter("Quality on start date", 2),
    "STARTUP_DATE": date("Date (UTC) of the activation of the float"),
    "STARTUP_DATE_QC": letter("Quality on startup date", 2),
    "DEPLOYMENT_PLATFORM": text(128, "Identifier of the deployment platform"),
    "DEPLOYMENT_CRUISE_ID": text(
        32, "Identification number or reference number of the cruise used to deploy the float"
    ),
    "DEPLOYMENT_REFERENCE_STATION_ID": text(
        256,
        "Identifier or reference number of co-located stations used to verify the first profile",
    ),
    "END_MISSION_DATE": date("Date (UTC) of the end of mission of the float"),
    "END_MISSION_STATUS": letter(
        "Status of the end of mission of the float", "T:No more transmission received, R:Retrieved"
    ),
}

_NAME, _VALUE = "Name of configuration parameter", "Value of configuration parameter"
_LAUNCH_SETTINGS: Fields = {
    "LAUNCH_CONFIG_PARAMETER_NAME": text(128, f"{_NAME} at launch"),
    "LAUNCH_CONFIG_PARAMETER_VALUE": real(f"{_VALUE} at launch", "f8"),
}
_MISSION: Fields = {
    **along("N_CONFIG_PARAM", {"CONFIG_PARAMETER_VALUE": real(_VALUE, "f8")}),
    "CONFIG_MISSION_NUMBER": shared.MISSION_NUMBER,
    "CONFIG_MISSION_COMMENT": text(256, "Comment on configuration"),
}

_SENSOR: Fields = {
    "SENSOR": text(32, "Name of the sensor mounted on the float", 25),
    "SENSOR_MAKER": text(256, "Name of the sensor manufacturer", 26),
    "SENSOR_MODEL": text(256, "Type of sensor", 27),
    "SENSOR_SERIAL_NO": text(16, "Serial number of the sensor"),
}

_PARAMETER: Fields = {
    "PARAMETER": text(64, "Name of parameter computed from float measurements", 3),
    "PARAMETER_SENSOR": text(128, "Name of the sensor that measures this parameter", 25),
    "PARAMETER_UNITS": text(32, "Units of accuracy and resolution of the parameter"),
    "PARAMETER_ACCURACY": text(32, "Accuracy of the parameter"),
    "PARAMETER_RESOLUTION": text(32, "Resolution of the parameter"),
    **shared.calibration("PREDEPLOYMENT_CALIB", 4096),
}

META = Layout(
    "Argo meta-data",
    "Argo float metadata file",
    {
        **shared.header(16),
        **_FLOAT,
        **along("N_TRANS_SYSTEM", _LINK),
        **along("N_POSITIONING_SYSTEM", {"POSITIONING_SYSTEM": shared.POSITIONING_SYSTEM}),
        **_DEPLOYMENT,
        **along("N_LAUNCH_CONFIG_PARAM", _LAUNCH_SETTINGS),
        **along("N_CONFIG_PARAM", {"CONFIG_PARAMETER_NAME": text(128, _NAME)}),
        **along("N_MISSIONS", _MISSION),
        **along("N_SENSOR", _SENSOR),
        **along("N_PARAM", _PARAMETER),
    },
)
