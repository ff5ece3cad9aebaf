"""Running ashore as a user does, and running its steps without the cost of Prefect."""

import json
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import xarray as xr
from click.testing import CliRunner

from ashore.archive.selection import Selection
from ashore_conventions.attributes import VOLATILE
from ashore_flows import output_steps, steps
from ashore_flows.cli import main
from ashore_flows.intake import backfill_intake, nightly_intake
from ashore_flows.runners import Runner

SAMPLE = Path(__file__).parents[2] / "data"


def cli(*arguments):
    """In this process, for commands that need no Prefect. A traceback fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def spawn(*arguments, timeout=400, **environment):
    command = [sys.executable, "-m", "ashore_flows", *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=timeout
    )


def convert(paths, output, registry=None):
    """The JSON summary of `ashore convert`."""
    paths = paths if isinstance(paths, list) else [paths]
    options = ["--registry", registry] if registry else []
    return json.loads(
        cli("convert", *paths, "-o", output, "--json", "--workers=1", *options).stdout
    )


def run(inbox, archive, registry=None, drain=False, report=False, may_be_quiet=False):
    """The nightly flow's steps. Returns the summary."""
    with nightly_intake(inbox, archive, registry, drain, may_be_quiet) as opened:
        return opened.closed or _complete(opened, report)


def backfill(archive, *sources, registry=None, report=False, **selection):
    with backfill_intake(archive, list(sources), registry, Selection(**selection)) as opened:
        return _complete(opened, report)


def _complete(archive, report):
    """Drawing the report takes longer than all the rest of a small run."""
    pages = output_steps.refresh_pages if report else lambda *_: None
    with Runner(workers=1) as runner, patch.object(output_steps, "refresh_pages", pages):
        steps.make_products(archive.update, runner)
        output_steps.refresh_outputs(archive.update, runner)
    return archive.close_run()


def deliver(inbox, files):
    """Write files by relative path, dated so that they do not look as if still growing."""
    inbox.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        os.utime(path, (1e9, 1e9))
    return inbox


def contents(folder):
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def product_paths(archive):
    found = (
        path for top in ("casts", "floats", "buoys") for path in archive.glob(f"{top}/**/*.nc")
    )
    return sorted(path.relative_to(archive).as_posix() for path in found)


def assert_same_products(one, other):
    assert product_paths(one) == product_paths(other)
    assert product_paths(one)
    for path in product_paths(one):
        if (one / path).read_bytes() != (other / path).read_bytes():
            xr.testing.assert_identical(*(lasting(root / path) for root in (one, other)))


def lasting(path):
    dataset = xr.load_dataset(path, decode_cf=False)
    dataset.attrs = {name: value for name, value in dataset.attrs.items() if name not in VOLATILE}
    return dataset
