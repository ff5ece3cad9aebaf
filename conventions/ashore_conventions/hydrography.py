"""Variables that floats and casts share, under Argo's parameter names."""

from ashore_conventions.variables import CELSIUS, TIME_UNITS, Variable, Vocabulary

PLACE: Vocabulary = {
    "TIME": Variable("Time", TIME_UNITS, "time", content="coordinate", attrs={"axis": "T"}),
    "LATITUDE": Variable(
        "Latitude", "degrees_north", "latitude", content="coordinate", attrs={"axis": "Y"}
    ),
    "LONGITUDE": Variable(
        "Longitude", "degrees_east", "longitude", content="coordinate", attrs={"axis": "X"}
    ),
}

PARAMETERS: Vocabulary = {
    "PRES": Variable(
        "Sea pressure",
        "dbar",
        "sea_water_pressure_due_to_sea_water",
        attrs={"axis": "Z", "positive": "down"},
    ),
    "TEMP": Variable("Sea temperature (ITS-90)", CELSIUS, "sea_water_temperature"),
    "CNDC": Variable("Conductivity", "S/m", "sea_water_electrical_conductivity"),
    "PSAL": Variable("Practical salinity (PSS-78)", "1", "sea_water_practical_salinity"),
    "DOXY": Variable("Dissolved oxygen", "umol/kg", "moles_of_oxygen_per_unit_mass_in_sea_water"),
    "CHLA": Variable(
        "Chlorophyll a from fluorescence",
        "mg/m^3",
        "mass_concentration_of_chlorophyll_a_in_sea_water",
    ),
    "DOWNWELLING_PAR": Variable(
        "Photosynthetically available radiation",
        "umol/m^2/s",
        "downwelling_photosynthetic_photon_flux_in_sea_water",
    ),
}
