"""Variables and flags of ship casts."""

import numpy as np

from ashore_conventions.flags import BAD, MISSING, QARTOD_MEANINGS, SUSPECT, Scheme
from ashore_conventions.hydrography import PARAMETERS, PLACE
from ashore_conventions.variables import CELSIUS, TIME_UNITS, Variable, Vocabulary, auxiliary

KEYWORDS = "CTD, sea water temperature, salinity, conductivity, pressure, dissolved oxygen"
VOLTAGE_CHANNELS = 8

FLAGS = Scheme(
    "QARTOD",
    QARTOD_MEANINGS,
    {
        "unreadable_scan": MISSING,
        "zero_frequency": MISSING,
        "outside_equation": MISSING,
        "no_fix": MISSING,
        "no_clock": MISSING,
        "scans_lost_before": SUSPECT,
        "clocks_disagree": SUSPECT,
        "pump_off": SUSPECT,
        "gross_range": BAD,
        "input_flagged": SUSPECT,
    },
)

SENSED: Vocabulary = {
    **{name: variable for name, variable in PARAMETERS.items() if name != "PRES"},
    "CDOM": Variable("Coloured dissolved organic matter from fluorescence", "mg/m^3"),
    "TURBIDITY": Variable("Turbidity (NTU)", "1", "sea_water_turbidity"),
    "TRANSMITTANCE": Variable("Beam transmission", "percent"),
    "BEAM_ATTENUATION": Variable(
        "Beam attenuation",
        "1/m",
        "volume_beam_attenuation_coefficient_of_radiative_flux_in_sea_water",
    ),
    "ALTITUDE": Variable("Height above the sea floor", "m", "height_above_sea_floor"),
    "PH": Variable("pH on the scale of the electrode's buffers", "1"),
    "USER_POLYNOMIAL": Variable("The operator's polynomial of a voltage, unit unknown", "1"),
}
"""What a sensor gives. A second sensor of a kind adds `_2` to the name, and so on."""

STATUS_BITS = ("pump_on", "no_bottom_contact", "bottle_confirm", "no_modem_carrier")

SCANS: Vocabulary = {
    "SCAN": Variable("Scan number: the data line, from 1", "1", dtype="i4", content="coordinate"),
    **PLACE,
    "PRES": PARAMETERS["PRES"],
    "DEPTH": Variable("Depth (UNESCO 1983)", "m", "depth", attrs={"positive": "down"}),
    **SENSED,
    **{
        f"{name}_{number}": variable.qualified(f"sensor {number}")
        for name, variable in SENSED.items()
        for number in range(2, VOLTAGE_CHANNELS + 1)
    },
    "SURFACE_PAR": Variable(
        "Photosynthetically available radiation on deck",
        "umol/m^2/s",
        "surface_downwelling_photosynthetic_photon_flux_in_air",
    ),
    "ELAPSED_TIME": auxiliary("Time since the first scan, counting lost scans", "s"),
    "SYSTEM_TIME": auxiliary("Time by the acquisition computer's clock", TIME_UNITS),
    "NMEA_TIME": auxiliary("Time by the navigation receiver", TIME_UNITS),
    "NMEA_DEPTH": auxiliary("Echo-sounder depth as a count of unknown scale", "1", "i4"),
    "NEW_FIX": auxiliary("1 where the position is marked as new", "1", "i1"),
    "TEMP_PRES": auxiliary("Temperature inside the pressure sensor", CELSIUS, "f4"),
    # A frequency has 24 bits, so single precision holds it exactly.
    **{
        f"FREQUENCY_{name}": auxiliary(f"Frequency of the {name} sensor", "Hz", "f4")
        for name in ("TEMP", "CNDC", "PRES", "TEMP_2", "CNDC_2")
    },
    **{
        f"VOLTAGE_{channel}": auxiliary(f"Voltage on A/D channel {channel}", "V")
        for channel in range(VOLTAGE_CHANNELS)
    },
    "VOLTAGE_SURFACE_PAR": auxiliary("Voltage of the surface PAR sensor", "V"),
    "STATUS": auxiliary(
        "CTD status bits",
        None,
        "i1",
        flag_masks=np.array([1, 2, 4, 8], np.int8),
        flag_meanings=" ".join(STATUS_BITS),
    ),
    "MODULO": auxiliary("The CTD's scan counter, modulo 256", "1", "i2"),
    "SCANS_LOST": auxiliary("Scans lost just before this one", "1", "i4"),
}
