import netCDF4
import pytest

from tests.support.commands import SAMPLE, cli, contents


@pytest.mark.parametrize(
    ("pattern", "suffix", "start"),
    [
        ("floats/*/*_002.nc", "png", b"\x89PNG"),
        ("buoys/**/*T2300.nc", "pdf", b"%PDF"),
        ("casts/*/*_scans.nc", "PNG", b"\x89PNG"),
    ],
)
def test_plot_draws_one_product(archive, tmp_path, pattern, suffix, start):
    output = tmp_path / f"new/picture.{suffix}"
    assert cli("plot", next(archive.glob(pattern)), "-o", output).exit_code == 0
    assert output.read_bytes().startswith(start)


def test_plot_says_why_it_cannot_draw(archive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    netCDF4.Dataset("foreign.nc", "w").close()
    prelude = archive / "floats/simulated-apex/simulated-apex_000.nc"
    for arguments, status, cause in (
        ([next(SAMPLE.glob("inbox/casts/*.hex"))], 1, "cannot be read as a product"),
        (["foreign.nc"], 1, "not an ashore product"),
        ([prelude], 1, "holds no profile"),
        ([prelude, "-o", "foreign.nc"], 2, "must end in"),
    ):
        result = cli("plot", *arguments)
        assert (result.exit_code, cause in result.output) == (status, True)
    assert list(contents(tmp_path)) == ["foreign.nc"]
