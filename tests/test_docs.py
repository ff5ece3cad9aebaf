"""The manual's links lead somewhere, its tables are the vocabulary's, and its guide works."""

import importlib
import re
import tomllib
from pathlib import Path

import pytest
import xarray as xr

import ashore
from ashore.instruments import INSTRUMENTS
from docs import variable_tables
from docs.examples import blocks
from tests.support.commands import SAMPLE, cli, contents, deliver, run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_citation_names_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"version: {version}" in (ROOT / "CITATION.cff").read_text().splitlines()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_work_in_the_bibliography_is_cited():
    works = re.findall(r'<a id="(.+?)">', (ROOT / "docs/bibliography.md").read_text())
    manual = "".join(page.read_text() for page in PAGES)
    assert works
    assert [work for work in works if f"bibliography.md#{work})" not in manual] == []


def test_the_variable_tables_are_up_to_date():
    assert variable_tables.PAGE.read_text() == variable_tables.page(), "run `make variables`"


def test_the_sample_is_what_the_simulator_makes(tmp_path):
    assert cli("simulate", tmp_path / "inbox").exit_code == 0
    assert contents(tmp_path / "inbox").keys() == contents(SAMPLE / "inbox").keys()
    assert contents(tmp_path / "registry").keys() <= contents(SAMPLE / "registry").keys()


def test_the_instrument_of_the_guide_works(tmp_path, monkeypatch):
    page = ROOT / "docs/adding-an-instrument.md"
    deliver(tmp_path / "code", {code.split()[1]: code for code in blocks(page, "python")})
    monkeypatch.syspath_prepend(tmp_path / "code")
    row = importlib.import_module("thermometer").THERMOMETER
    monkeypatch.setitem(INSTRUMENTS, row.name, row)
    (log,) = blocks(page, "text")
    log += "$YXZDA,130000.00,14,05,2024,00,00*76\n$YXMTW,55.0,C*12\n"
    log += "$YXZDA,140000.00,14,05,2024,00,00*71\n$YXMTW,27.9,C*1D\n"
    summary = run(deliver(tmp_path / "in", {"a.log": log}), tmp_path / "out", report=True)
    assert [str(problem) for problem in summary.problems] == ["a.log: skipped 1 of its readings."]
    day = xr.load_dataset(tmp_path / "out/buoys/thermometer/thermometer_2024-05-14.nc")
    assert day["time"].dt.hour.values.tolist() == [12, 13]
    assert (day["sst"].values.tolist(), day["sst_QC"].values.tolist()) == ([17.9, 55.0], [1, 4])
    entry = f'''id = "t"\ninstrument = "{row.name}"\nstart = 2024-01-01\n[[flag]]\nflag = 3
        variables = ["sst"]\ntime = [2024-05-14, 2024-05-14T12:30:00Z]\nreason = "on deck"'''
    run(tmp_path / "in", tmp_path / "out", deliver(tmp_path / "registry", {"t.toml": entry}))
    day = xr.load_dataset(tmp_path / "out/buoys/t/t_2024-05-14.nc")
    assert day["sst_QC"].values.tolist() == [3, 4]
    assert cli("simulate", tmp_path / "simulated", "--instrument", row.name).exit_code == 0
    assert ashore.open_raw(tmp_path / "simulated/simulated.nmea").sizes == {"time": 24}
