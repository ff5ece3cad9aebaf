"""The tutorials' commands run as they are printed, and do what the tutorials say.

ASHORE_TUTORIAL_BIN names the `bin` folder of another environment, to try an installed ashore. The
tutorials then also start their own Prefect servers, for which the tests' shared one otherwise
stands in.
"""

import os
import re
import socket
import sys
from pathlib import Path

import httpx
import pytest
import xarray as xr
from matplotlib.image import imread

from docs.examples import examples, follow
from tests.support.commands import assert_same_products, contents, product_paths
from tests.support.servers import ask

TUTORIALS = Path(__file__).parents[1] / "docs/tutorials"
INSTALLED = os.environ.get("ASHORE_TUTORIAL_BIN")


@pytest.fixture
def shared_server(request):
    return {} if INSTALLED else {"PREFECT_API_URL": request.getfixturevalue("prefect_url")}


def lines_not_printed(shown, printed):
    """A page shows some of the lines, in their order, with `...` for what it leaves out."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    for line in filter(None, (" ".join(line.split()) for line in shown.splitlines())):
        pattern = ".*".join(map(re.escape, line.split("...")))
        if line != "..." and not any(re.fullmatch(pattern, other) for other in lines):
            yield line


def take(tutorial, folder, server):
    environment = os.environ | server
    environment["PATH"] = f"{INSTALLED or Path(sys.executable).parent}:{os.environ['PATH']}"
    if INSTALLED:
        environment.pop("PYTHONPATH", None)
    steps = examples(TUTORIALS / tutorial)
    if server:
        steps = [step for step in steps if "prefect server" not in step.code]
    # The commands must not reach a server of whoever runs the tests.
    for port in set(re.findall(r"127\.0\.0\.1\D+(\d+)", "".join(step.code for step in steps))):
        socket.create_server(("127.0.0.1", int(port))).close()
    for step, printed in zip(steps, follow(steps, folder, environment), strict=True):
        assert list(lines_not_printed(step.shown, printed)) == [], printed
        assert "Traceback" not in printed


def test_a_line_that_was_not_printed_is_noticed():
    printed = "Files:  2 archived.\nProducts in /x/archive: 3 written."
    assert not list(lines_not_printed("Files: 2 archived.\n...\nProducts in ...: 3 ...", printed))
    assert list(lines_not_printed("Files: 3 archived.", printed))
    assert list(lines_not_printed("Products ...\nFiles ...", printed))


def test_a_scientist_gets_a_plot(tmp_path):
    take("scientist.md", tmp_path, {})
    for name in ("cast.png", "temperature.png"):
        assert imread(tmp_path / name)[..., :3].std() > 0.05


@pytest.mark.xdist_group("prefect")
def test_an_operator_gets_a_scheduled_night_an_alert_and_the_archive_back(tmp_path, shared_server):
    take("operator.md", tmp_path, shared_server)
    centre = tmp_path / "centre"
    assert contents(centre / "inbox") == {}
    assert (centre / "lost/archive/report/index.html").exists()
    assert_same_products(centre / "lost/archive", centre / "archive")
    cycles = [xr.load_dataset(path) for path in sorted(centre.glob("archive/floats/*/*.nc"))]
    assert [set(cycle["PSAL_QC"].values) for cycle in cycles] == [{1}, {4}]
    assert "cell fouled" in cycles[1]["PSAL_QC"].attrs["operator_reason"]
    if url := shared_server.get("PREFECT_API_URL"):
        runs = ask(url, "flow_runs", deployments={"name": {"any_": ["trial"]}})
        assert any(run["auto_scheduled"] and run["state_type"] == "COMPLETED" for run in runs)
        for automation in ask(url, "automations"):
            httpx.delete(f"{url}/automations/{automation['id']}").raise_for_status()


@pytest.mark.xdist_group("prefect")
def test_an_archivist_gets_an_archive_of_old_files(tmp_path, shared_server):
    take("archivist.md", tmp_path, shared_server)
    casts = [f"simulated_00{n}_{form}.nc" for n in (1, 2, 3) for form in ("profile", "scans")]
    names = [Path(path).name for path in product_paths(tmp_path / "archive")]
    assert names == [*casts, "simulated-solo2-2_001.nc"]
    assert {"README.txt", "ship.tar.gz", "tape7.tar.gz"} <= contents(tmp_path / "disk").keys()
    assert len(list(tmp_path.glob("archive/collections/*/*.nc"))) == 2
