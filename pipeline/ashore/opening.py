"""`open_raw`: raw files to one calibrated dataset."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import xarray as xr

from ashore.errors import DataError
from ashore.instruments import INSTRUMENTS, read_registry
from ashore.loose_files import Reading, read_loose_files
from ashore.model import Kind

PathLike: TypeAlias = str | os.PathLike[str]

_log = logging.getLogger("ashore")


def open_raw(
    path_or_paths: PathLike | Iterable[PathLike], registry: PathLike | None = None
) -> xr.Dataset:
    """Read the calibrated values of one cast, one float cycle or one buoy's records, without QC.

    The format is recognised by content, and nothing is written. Damaged records are skipped, with
    a warning to the logger "ashore". For quality flags and a cast's binned profile, use the
    command `ashore convert`.

    Parameters
    ----------
    path_or_paths
        A raw file, or several that belong together: the messages of one cycle, or one buoy's
        files. A cast's `.xmlcon` or `.con` is looked for beside it.
    registry
        A folder of TOML files with platforms' names, and calibrations that raw data do not carry.

    Returns
    -------
    xr.Dataset
        The variables have the names that they have in ashore's NetCDF files, and their unit in the
        attribute `units`. A cast lies along `SCAN`, a float's profile along `LEVEL`, and a buoy's
        records along `time`.

    Raises
    ------
    AshoreError
        If the files give no dataset, or several that cannot be joined, such as two cycles.
    """
    given = [path_or_paths] if isinstance(path_or_paths, str | os.PathLike) else path_or_paths
    paths = [Path(path) for path in given]
    if not paths:
        raise DataError("open_raw was given no file.")
    entries = read_registry(None if registry is None else Path(registry))
    reading = read_loose_files(paths, entries, quality_control=False)
    reading.log_faults()
    if not reading.products:
        raise DataError(_why_nothing(reading))
    for problem in reading.problems:
        level = logging.INFO if problem.kind is Kind.NOTICE else logging.WARNING
        _log.log(level, "%s", reading.describe(problem))
    datasets = [product.dataset for _, product in reading.products]
    if len(datasets) == 1:
        return datasets[0]
    join = INSTRUMENTS[reading.products[0][0]].join
    if join and len({dataset.attrs["platform_id"] for dataset in datasets}) == 1:
        return join(datasets)
    names = ", ".join(Path(product.path).stem for _, product in reading.products[:6])
    raise DataError(
        f"the files hold {len(datasets)} datasets ({names}), and open_raw returns one. "
        "Give it the files of one, or write them all with `ashore convert`."
    )


def _why_nothing(reading: Reading) -> str:
    reasons = [reading.describe(problem) for problem in reading.problems] or [
        f"{path.name}: holds no measurements that ashore reads ({detection.format})."
        for path, detection in reading.detections.items()
    ]
    return "\n".join(reasons)
