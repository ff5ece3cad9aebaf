"""A night on which nothing changed ends early. Any change must make an ordinary night of it."""

import json
import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from ashore import software
from ashore.archive import quiet, registry_memory
from ashore.archive.outputs import pages
from ashore.errors import RegistryError
from tests.support.commands import SAMPLE, cli, contents, deliver, run

SCIENCE = {"numpy", "scipy", "pandas", "xarray", "netCDF4", "h5py", "pint", "gsw", "matplotlib"}
ENTRY, ARGO = "simulated-solo2.toml", "argo/aoml/9999002"
FIRST, SECOND = "simulated_60001_001.hex", "simulated_60001_004.hex"

pytestmark = pytest.mark.xdist_group("quiet night")


def night(centre, registry=None):
    """Return the summary, and whether the night was quiet."""
    choose = registry_memory.choose_registry
    with patch.object(registry_memory, "choose_registry", wraps=choose) as read:
        summary = run(centre.inbox, centre.archive, registry, report=True, may_be_quiet=True)
    return summary, not read.called


def places(top):
    return SimpleNamespace(**{name: top / name for name in ("inbox", "archive", "registry")})


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    centre = places(top := tmp_path_factory.mktemp("quiet"))
    deliver(centre.inbox, {FIRST: (SAMPLE / "inbox/solo2" / FIRST).read_bytes(), "a.zip": "PK\3\4"})
    centre.registry.mkdir()
    shutil.copy(SAMPLE / "registry" / ENTRY, centre.registry)
    (centre.registry / "forgotten.toml.txt").touch()
    night(centre, centre.registry)
    return top


@pytest.fixture
def centre(first_night, tmp_path):
    centre = places(shutil.copytree(first_night, tmp_path / "centre"))
    assert not night(centre, centre.registry)[1]
    assert night(centre)[1]
    return centre


def at(time):
    clock = SimpleNamespace(now=lambda zone: time, fromisoformat=datetime.fromisoformat)
    return patch.object(quiet, "datetime", clock), patch.object(pages, "datetime", clock)


def night_at(centre, *time):
    one, other = at(datetime(*time, tzinfo=UTC))
    with one, other:
        return night(centre)


def test_it_says_what_an_ordinary_night_says_and_changes_no_file(centre):
    entry = centre.registry / ENTRY
    entry.write_text(entry.read_text().replace('pi_name = "Simulated"', ""))
    night(centre)
    before = contents(centre.archive)
    summary, was_quiet = night(centre)
    changed = {name for name, data in contents(centre.archive).items() if before.get(name) != data}
    assert was_quiet
    assert changed <= {"ledger.sqlite", ".lock"}
    assert summary == run(centre.inbox, centre.archive, report=True)
    assert summary.silent
    assert summary.warnings
    assert {problem.kind for problem in summary.problems} == {"refused", "needs_registry"}


@pytest.mark.parametrize("command", ["--help", "status {archive}", "run {inbox} {archive}"])
def test_no_science_library_is_loaded(centre, command):
    arguments = [word.format(**vars(centre)) for word in command.split()]
    environment = {k: v for k, v in os.environ.items() if k != "PREFECT_API_URL"}
    python = [sys.executable, "-X", "importtime", "-m", "ashore_flows"]
    done = subprocess.run([*python, *arguments], env=environment, capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "click" in loaded
    assert not loaded & {*SCIENCE, "prefect"}


def test_a_new_file_is_processed(centre):
    deliver(centre.inbox, {SECOND: (SAMPLE / "inbox/solo2" / SECOND).read_bytes()})
    assert "floats/simulated-solo2/simulated-solo2_004.nc" in night(centre)[0].written
    assert night(centre)[1]


@pytest.mark.parametrize(
    "lost",
    [
        "index.csv",
        "collections/index.csv",
        "collections/floats/simulated-solo2.nc",
        "report/index.html",
        "report/platforms/simulated-solo2/index.html",
        "registry.json",
    ],
)
def test_a_lost_output_comes_back(centre, lost):
    (centre.archive / lost).unlink()
    night(centre, centre.registry)
    assert (centre.archive / lost).is_file()


def test_a_delayed_mode_file_takes_its_place(centre):
    real_time = centre.archive / ARGO / "profiles/R9999002_001.nc"
    shutil.copy(real_time, real_time.with_name("D9999002_001.nc"))
    night(centre)
    assert not real_time.exists()


def test_an_edited_or_another_registry_is_read(centre, tmp_path):
    other = shutil.copytree(centre.registry, tmp_path / "other")
    assert not night(centre, other)[1]
    assert json.loads((centre.archive / "registry.json").read_text())["folder"] == str(other)
    (other / ENTRY).write_text((other / ENTRY).read_text().replace("serial =", "serail ="))
    with pytest.raises(RegistryError, match="serail"):
        night(centre)
    shutil.rmtree(other)
    with pytest.raises(RegistryError, match="is gone"):
        night(centre)


def test_a_calibration_file_outside_the_registry_is_watched(centre):
    (calibration,) = (SAMPLE / "registry").glob("*.cal")
    outside = shutil.copy(calibration, centre.registry.with_name("suna.cal"))
    entry = (SAMPLE / "registry/simulated-bgc-solo.toml").read_text()
    (centre.registry / "bgc.toml").write_text(entry.replace(calibration.name, "../suna.cal"))
    assert [night(centre)[1] for _ in range(2)] == [False, True]
    outside.write_text("emptied")
    with pytest.raises(RegistryError, match=r"suna\.cal"):
        night(centre)


def test_silence_begins_and_a_mission_ends_without_new_data(centre):
    """The float surfaced on 14 March 2024. With one cycle it is expected for 16 days."""
    entry = centre.registry / ENTRY
    entry.write_text(f"end = 2024-06-01\n{entry.read_text()}")
    days = [(3, 20), (3, 29), (3, 31), (5, 31), (6, 2), (6, 3)]
    nights = [night_at(centre, 2024, *day) for day in days]
    assert [bool(summary.silent) for summary, _ in nights] == [0, 0, 1, 1, 0, 0]
    assert [was_quiet for _, was_quiet in nights] == [0, 1, 0, 1, 0, 1]


def test_other_software_and_other_commands_make_an_ordinary_night(centre):
    with patch.object(software, "code_digest", lambda: "another release"):
        assert not night(centre)[1]
    night(centre)
    cli("export", "argo", centre.archive)
    assert not night(centre)[1]


def test_a_failed_export_is_tried_again(centre):
    product = centre.archive / "floats/simulated-solo2/simulated-solo2_001.nc"
    sound = product.read_bytes()
    product.write_bytes(b"")
    shutil.rmtree(centre.archive / "cache")
    cli("export", "argo", centre.archive)
    assert night(centre)[0].failed(strict=False)
    product.write_bytes(sound)
    assert not night(centre)[0].failed(strict=False)
