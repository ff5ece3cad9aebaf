"""An Argo file in memory, with nothing masked or converted."""

from datetime import datetime, timedelta

import netCDF4
import numpy as np


class ArgoFile:
    def __init__(self, path):
        self.path = path
        with netCDF4.Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            self.model, self.globals = dataset.data_model, dataset.__dict__
            self.sizes = {name: len(one) for name, one in dataset.dimensions.items()}
            self.unlimited = {k for k, one in dataset.dimensions.items() if one.isunlimited()}
            self.dims = {name: one.dimensions for name, one in dataset.variables.items()}
            self.attrs = {name: one.__dict__ for name, one in dataset.variables.items()}
            self.arrays = {name: np.asarray(one[...]) for name, one in dataset.variables.items()}

    def __contains__(self, name):
        return name in self.arrays

    def __getitem__(self, name):
        """Numbers as stored; characters and strings as text, strings without their padding."""
        array = self.arrays[name]
        if array.dtype.kind != "S":
            return array
        if self.dims[name] and self.dims[name][-1].startswith(("STRING", "DATE_TIME")):
            joined = np.ascontiguousarray(array).view(f"S{array.shape[-1]}")[..., 0]
            return np.asarray(np.strings.strip(np.strings.decode(joined, "utf-8", "replace")))
        return array.astype("U1")

    def text(self, name):
        return str(self[name].ravel()[0])

    def texts(self, name):
        return self[name].ravel().tolist()

    def filled(self, name):
        """Where the variable holds its fill value."""
        return self.arrays[name] == self.attrs[name]["_FillValue"]


def day_of(text):
    """The Julian day of a date, or None if it is not one."""
    try:
        time = datetime.strptime(text, "%Y%m%d%H%M%S") if len(text) == 14 else None
    except ValueError:
        return None
    return time and (time - datetime(1950, 1, 1)) / timedelta(days=1)


def among(characters, allowed):
    return np.isin(characters, list(allowed))


def breaches(rules):
    """The words of each rule whose condition for a breach holds anywhere."""
    return [words for words, breached in rules.items() if np.any(breached)]
