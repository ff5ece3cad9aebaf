"""What is drawn, read back from the axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from ashore.report import buoys, casts, floats
from ashore.report.extracts import pack, read_extract, unpack
from ashore.report.plots.marks import time_axis
from ashore.report.regions import region_around
from tests.report.reading import drawn, points

DAY = 86400.0
ALWAYS_WHOLE = ("time", "freq_bounds", "CYCLE_NUMBER", "PRES")


def cycle(number, **changes):
    values = {
        "CYCLE_NUMBER": [number],
        "TIME": [(19000 + 10 * number) * DAY],
        "LATITUDE": [-20],
        "LONGITUDE": [170],
        "PRES": [0, 250, 500, 750, 1000],
        "TEMP": [20, 15, 10, 7, 4],
        "PSAL": [35, 35.2, 35.4, 35.6, 35.8],
    }
    return {name: np.array(listed, float) for name, listed in (values | changes).items()}


def float_panels(*cycles):
    return [panel for group in floats.platform_groups(cycles) for panel in group.panels]


def test_flagged_points_are_marked_and_a_wild_one_does_not_set_the_scale():
    flagged = cycle(1, TEMP=[20, 15, 999, 7, 4], TEMP_QC=[1, 3, 4, 1, 1], PRES_QC=[1, 1, 1, 4, 1])
    axes = drawn(floats.product_panels(flagged), "Temperature against pressure")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Temperature (°C)", "Pressure (dbar)")
    assert axes.yaxis_inverted()
    assert 20 < axes.get_xlim()[1] < 22
    assert points(axes, "suspect") == [[15, 250]]
    assert points(axes, "bad") == [[axes.get_xlim()[1], 500], [7, 750]]


def test_the_ts_diagram_has_potential_temperature():
    """UNESCO's check value: 36.89073 at S 40, 40 degrees and 10000 dbar (EOS-80, IPTS-68)."""
    deep = cycle(1, PRES=[10000], TEMP=[40], PSAL=[40])
    axes = drawn(floats.product_panels(deep), "T-S diagram")
    assert points(axes, "cycle 1")[0] == pytest.approx([40, 36.89], abs=0.1)


def test_a_section_is_blank_where_a_cycle_or_a_level_is_missing_or_bad():
    panels = float_panels(cycle(1), cycle(2, TEMP_QC=[1, 1, 4, 1, 1]), cycle(5))
    (mesh,) = drawn(panels, "Temperature over time and pressure").collections
    sides = mesh.get_coordinates()[0, :, 0] - 19000
    assert sides.tolist() == [5, 15, 15, 25, 45, 55]
    at_500_dbar = mesh.get_array()[125]
    assert at_500_dbar.mask.tolist() == [False, True, True, True, False]
    assert at_500_dbar[0] == pytest.approx(10, abs=0.05)


def test_a_track_crosses_the_date_line_and_leaves_out_a_bad_position():
    wild = cycle(2, LONGITUDE=[20], LONGITUDE_QC=[4])
    axes = drawn(float_panels(cycle(1, LONGITUDE=[179]), wild, cycle(3, LONGITUDE=[-179])), "Track")
    assert axes.lines[0].get_xdata().tolist() == [179, 181]
    assert np.ptp(axes.get_xlim()) < 10
    assert len(points(axes, "bad")) == 1


def test_a_region_holds_every_position_and_stays_on_the_globe():
    random = np.random.default_rng(0)
    for spread in random.uniform(0, 1, 300) ** 3:
        latitude = (random.uniform(-90, 90) + random.uniform(-180, 180, 9) * spread).clip(-90, 90)
        longitude = random.uniform(-180, 180) + random.uniform(-180, 180, 9) * spread
        region = region_around(latitude, longitude, 1.7, 5)
        assert np.abs(np.array(region.fractions(latitude, longitude)) - 0.5).max() <= 0.5 + 1e-9
        assert -90.001 < region.south < region.north < 90.001


def test_a_float_that_measures_on_the_way_down_or_lacks_a_calibration_is_drawn():
    deep = {f"{n}_DESCENT" if n in ("PRES", "TEMP") else n: v for n, v in cycle(1).items()}
    raw = deep | {"PRES_DOXY": np.array([5.0]), "PHASE_DELAY_DOXY": np.array([30.0])}
    del raw["PSAL"]
    panels = floats.product_panels(raw)
    assert drawn(panels, "Optode phase against pressure").get_xlabel() == "Optode phase (µs)"
    assert points(drawn(panels, "Temperature against pressure"), "cycle 1")[0] == [20, 0]
    calibrated = floats.product_panels(raw | {"DOXY": np.array([200.0])})
    assert [panel.description.split()[0] for panel in calibrated] == ["Temperature", "Oxygen"]


def test_a_buoy_shows_its_values_its_gaps_and_which_north(archive):
    paths = sorted(archive.glob("buoys/**/*.nc"))
    products = [read_extract(path, buoys.VARIABLES) for path in (*paths[:3], paths[5])]
    for product in products:
        product["true_north"][:] = 0
    panels = [panel for group in buoys.platform_groups(products, 14) for panel in group.panels]
    heights = drawn(panels, "Significant wave height").lines[0].get_ydata()
    np.testing.assert_equal(heights, np.insert([p["hs"][0] for p in products], 3, np.nan))
    assert drawn(panels, "Wave direction").get_ylabel() == "Waves from (° magnetic)"
    density = drawn(panels, "Spectrogram").collections[0].get_array()
    assert density.mask.all(axis=0).tolist() == [False, False, False, True, True, False]
    assert 10 ** density[:, 0].max() == pytest.approx(products[0]["efth"].max())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_any_variable_may_be_missing_constant_or_all_bad(archive, seed):
    random = np.random.default_rng(seed)

    def spoiled(path, names):
        extract = read_extract(path, names)
        for name in extract:
            if name not in ALWAYS_WHOLE and random.random() < 0.3:
                extract[name][:] = 4 if name.endswith("_QC") else random.choice([np.nan, 0])
        return extract

    if seed % 3 == 0:
        panels = float_panels(
            *(spoiled(p, floats.VARIABLES) for p in sorted(archive.glob("floats/*/*")))
        )
    elif seed % 3 == 1:
        products = [
            spoiled(p, buoys.VARIABLES) for p in sorted(archive.glob("buoys/**/*.nc"))[:seed]
        ]
        panels = [panel for group in buoys.platform_groups(products, 14) for panel in group.panels]
    else:
        panels = casts.product_panels(
            spoiled(next(archive.glob("casts/*/*_profile.nc")), casts.VARIABLES)
        )
    assert panels
    for panel in panels:
        assert np.isfinite(drawn(panels, panel.description).axis()).all()


def test_kept_extracts_come_back_as_they_were(tmp_path):
    extracts = {"a": cycle(1, PSAL=[]), "b": {"efth": np.ones((2, 3))}, "c": cycle(2)}
    (tmp_path / "kept.npz").write_bytes(pack(extracts))
    np.testing.assert_equal(unpack(tmp_path / "kept.npz"), extracts)


def test_the_flags_of_an_earlier_cycle_do_not_cover_the_latest():
    panels = float_panels(cycle(1, TEMP_QC=[4] * 5), cycle(2))
    lines = {line.get_label(): line for line in drawn(panels, "Temperature against pressure").lines}
    assert lines["bad"].zorder < lines["cycle 2"].zorder


@pytest.mark.filterwarnings("error")
def test_a_time_axis_of_any_length_has_a_few_ticks():
    axes = Figure().add_subplot()
    for days in np.geomspace(1 / 48, 8000, 300):
        time_axis(axes, 19000.3, 19000.3 + days)
        assert 2 <= len(axes.xaxis.get_majorticklocs()) <= 9, days
