"""What the three kinds of collection share: names, attributes, and building the dataset."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ashore import software
from ashore.assemble.dataset import label_variable, stored_variable
from ashore.export.collections.rows import (
    Array,
    Rows,
    Share,
    StoredFile,
    count_rows,
    fill_value,
    stack,
    without_flag_suffix,
)
from ashore.model import Product
from ashore.registry.entries import Centre
from ashore.rules.flags import CAUSE, REASONS
from ashore_conventions import attributes, collections
from ashore_conventions.flags import BAD, Scheme
from ashore_conventions.variables import TIME_UNITS, Variable, Vocabulary, with_adjusted

_ADJUSTED = re.compile(r"(.+)_ADJUSTED(_ERROR)?")


class CollectionKind(ABC):
    folder: re.Pattern[str]
    """Matches the folders that it collects, with their last slash."""
    name: str
    """The collection's path within `collections`, as a template of that match."""
    ending = r"\.nc"
    """Matches what follows that in the name of each of its files."""
    members = ".nc"
    """How the names of its products end."""
    product_variable = "PRODUCT"
    time_variable = "TIME"
    vocabulary: Vocabulary
    scheme: Scheme
    own_attributes: tuple[str, ...]
    """The global attributes that it takes from its products, beside those that all kinds take."""

    @abstractmethod
    def read_blocks(self, file: StoredFile, path: str) -> list[Rows]:
        """Read the rows that a product gives."""

    def read_axes(self, file: StoredFile) -> dict[str, Array]:
        """Read what is the same for every row, from a product or from a collection."""
        return {}

    @abstractmethod
    def dimensions(self, name: str) -> tuple[str, ...]:
        """Return the dimensions of a variable that has rows, or of its flags."""

    @abstractmethod
    def build(self, stem: str, shares: Sequence[Share]) -> list[Product]:
        """Build the collections of a folder, from shares that have rows, in order of path."""

    def stem(self, folder: str) -> str:
        """Return the path of a folder's collection, without `.nc`."""
        return f"{collections.FOLDER}/{self.folder.sub(self.name, folder)}"

    def read(self, file: StoredFile, path: str) -> Share:
        """Read all that a product gives to its collection."""
        names = ("platform_id", "instrument", "source", *self.own_attributes, *Centre.model_fields)
        blocks = self.read_blocks(file, path)
        reasons = self._read_reasons(file, blocks)
        return Share(path, file.attributes(names), blocks, self.read_axes(file), reasons)

    def row_name(self, name: str) -> str:
        """Return the name that a product's variable has in the collection."""
        return name

    def _read_reasons(self, file: StoredFile, blocks: Sequence[Rows]) -> dict[str, list[str]]:
        # Attributes are slow to read, and few flags are an operator's.
        flagged = {
            name.removesuffix("_TESTS")
            for block in blocks
            for name, causes in block.items()
            if name.endswith("_QC_TESTS") and (causes & self.scheme.bits[CAUSE]).any()
        }
        reasons: dict[str, list[str]] = {}
        for name in file.names if flagged else ():
            if (flags := self.row_name(name)) in flagged:
                lines = file.attributes([REASONS], name).get(REASONS, "").splitlines()
                reasons.setdefault(flags, []).extend(lines)
        return reasons

    def is_science(self, name: str) -> bool:
        """Say whether a variable is a measurement, an adjusted one, or the error of that."""
        match = _ADJUSTED.fullmatch(name)
        declared = self.vocabulary.get(match[1] if match else name)
        return declared is not None and declared.content == "physicalMeasurement"

    def stack(self, blocks: Sequence[tuple[Share, Rows]]) -> Rows:
        """Join blocks in the order given, and name each row's product."""
        rows = stack([block for _, block in blocks], self.dimensions, self.scheme)
        paths = np.array([share.path for share, _ in blocks], object)
        return rows | {self.product_variable: paths.repeat([count_rows(b) for _, b in blocks])}

    def dataset(
        self,
        arrays: Mapping[str, Array],
        coordinates: Collection[str],
        shares: Sequence[Share],
        attrs: Mapping[str, Any],
    ) -> xr.Dataset:
        """Describe stacked rows. Values stay as the products store them, times included."""
        variables = {
            name: self._variable(name, declared, arrays)
            for subject, declared in with_adjusted(self.vocabulary, arrays).items()
            for name in (subject, f"{subject}_QC", f"{subject}_QC_TESTS")
            if name in arrays
        }
        if undeclared := arrays.keys() - variables.keys():
            raise KeyError(f"not in the vocabulary: {sorted(undeclared)}")
        for name in {name for share in shares for name in share.reasons}:
            if lines := {line for share in shares for line in share.reasons.get(name, ())}:
                variables[name].attrs[REASONS] = "\n".join(sorted(lines))
        attrs = {
            **attributes.CONSTANT,
            **_time_coverage(arrays, self.time_variable),
            **attrs,
            **_joined([share.attrs for share in shares]),
            "comment": collections.COMMENT,
            "software_version": f"ashore {software.version()}",
        }
        dataset = xr.Dataset(variables, attrs={k: _compact(v) for k, v in attrs.items()})
        return dataset.set_coords([name for name in coordinates if name in variables])

    def _variable(self, name: str, declared: Variable, arrays: Mapping[str, Array]) -> xr.Variable:
        values, subject = arrays[name], without_flag_suffix(name)
        dims = self.dimensions(name)[: values.ndim]
        if name != subject:
            is_flag = name.endswith("_QC")
            describe = self.scheme.flag_attributes if is_flag else self.scheme.cause_attributes
            return stored_variable(dims, values, describe(subject), {})
        attrs = declared.attributes()
        if values.dtype.kind == "O":
            return label_variable(dims, values, attrs)
        if declared.units == TIME_UNITS:
            attrs |= {"units": TIME_UNITS, "calendar": "proleptic_gregorian"}
        if ancillary := [
            n for n in (f"{name}_QC", f"{name}_QC_TESTS", f"{name}_ERROR") if n in arrays
        ]:
            attrs["ancillary_variables"] = " ".join(ancillary)
        encoding: dict[str, Any] = {"_FillValue": None} if dims == (name,) else {}
        if values.dtype.kind == "i" and (values == (fill := fill_value(name, values.dtype))).any():
            attrs["_FillValue"] = values.dtype.type(fill)
        return stored_variable(dims, values, attrs, encoding)


def time_text(seconds: float) -> str:
    return f"{np.datetime64(int(seconds // 1), 's')}Z"


def _time_coverage(arrays: Mapping[str, Array], name: str) -> dict[str, str]:
    times = arrays[name][np.isfinite(arrays[name]) & (arrays.get(f"{name}_QC", 0) != BAD)]
    if not times.size:
        return {}
    first, last = map(time_text, (times.min(), times.max()))
    return {"time_coverage_start": first, "time_coverage_end": last}


def _joined(given: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the products' attributes. Where they differ, the attribute lists the values."""
    values: dict[str, dict[Any, None]] = {}
    for attrs in given:
        for name, value in attrs.items():
            values.setdefault(name, {})[value] = None
    return {
        name: ", ".join(map(str, found)) if len(found) > 1 else next(iter(found))
        for name, found in sorted(values.items())
    }


def _compact(value: Any) -> Any:
    return np.int32(value) if type(value) is int and abs(value) < 2**31 else value
