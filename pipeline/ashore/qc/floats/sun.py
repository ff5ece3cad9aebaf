"""Where the sun is."""

from math import asin, atan2, cos, degrees, radians, sin

_J2000_SECONDS = 946_728_000


def sun_elevation(seconds: float, latitude: float, longitude: float) -> float:
    """Degrees above the horizon, without refraction, at `seconds` since 1970.

    The low-precision formulae of the Astronomical Almanac, good to about 0.01 degree.
    """
    days = (seconds - _J2000_SECONDS) / 86_400
    anomaly = radians(357.528 + 0.9856003 * days)
    ecliptic = radians(280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly))
    tilt = radians(23.439 - 4e-7 * days)
    declination = asin(sin(tilt) * sin(ecliptic))
    ascension = atan2(cos(tilt) * sin(ecliptic), cos(ecliptic))
    hour_angle = radians(280.46062 + 360.98564737 * days + longitude) - ascension
    north = radians(latitude)
    height = sin(north) * sin(declination) + cos(north) * cos(declination) * cos(hour_angle)
    return degrees(asin(max(-1, min(1, height))))
