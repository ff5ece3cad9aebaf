"""Arguments and options that several commands share."""

import os
from pathlib import Path

import click

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
NEW_FOLDER = click.Path(file_okay=False, path_type=Path)
EXISTING = click.Path(exists=True, path_type=Path)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
DAY = click.DateTime(["%Y-%m-%d"])


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


registry = click.option(
    "--registry",
    type=FOLDER,
    help="Folder of TOML files that name and calibrate the platforms. An archive remembers the "
    "last one given.",
)
workers = click.option(
    "--workers",
    type=click.IntRange(min=1),
    default=_usable_cores,
    help="Processes to work in. Default: the cores, up to 8.",
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Do the work on this Dask cluster.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
strict = click.option(
    "--strict",
    is_flag=True,
    help="Fail if a file cannot be used, or waits for another file or a registry entry.",
)
drain = click.option(
    "--drain", is_flag=True, help="Remove inbox files once the archive has a copy."
)
