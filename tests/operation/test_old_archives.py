"""Archives written by each released format must open, whole. Never remake these fixtures."""

import shutil
import tarfile
from pathlib import Path

import pytest
import xarray as xr

from tests.operation.samples import cast_files
from tests.support.commands import backfill, cli, contents, deliver, product_paths, run

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("archive-*.tar.xz"))


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_an_old_archive_opens_and_carries_on(fixture, tmp_path):
    """Each holds simulated data of all five instruments, its registry, and a cast that waits."""
    with tarfile.open(fixture) as packed:
        packed.extractall(tmp_path, filter="data")
    archive, registry = tmp_path / "archive", tmp_path / "registry"
    old = shutil.copytree(archive, tmp_path / "as-it-was")
    assert cli("registry", "check", registry).exit_code == 0
    assert cli("verify", archive).exit_code == 0
    assert "st1.hex: has no configuration" in cli("status", archive).stdout
    assert contents(archive) == contents(old)

    awaited = {"st1.xmlcon": cast_files("st1")["st1.xmlcon"]}
    summary = run(deliver(tmp_path / "in", awaited), archive, registry)
    assert "casts/unknown-cruise/st1_scans.nc" in summary.written

    assert not backfill(archive, registry=registry).failed(strict=True)
    assert contents(old / "raw").items() <= contents(archive / "raw").items()
    assert len(product_paths(old)) >= 5
    for path in product_paths(old):
        with xr.open_dataset(old / path) as before, xr.open_dataset(archive / path) as after:
            assert before.variables.keys() <= after.variables.keys()
