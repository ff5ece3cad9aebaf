"""The CDL files and vocabularies of the GDAC's checker, read in place."""

import csv
import json
import re
from dataclasses import dataclass, field

import numpy as np

ANY_VALUE, FORBIDDEN = "<+>", "<->"
_TYPES = {"char": "S1", "int": "i4", "short": "i2", "float": "f4", "double": "f8"}
_FILLS = {"NC_FILL_DOUBLE": "9.969209968386869e36", "NC_FILL_SHORT": "-32767"}
_CATEGORIES = {"profile": ("c", "ic"), "b_profile": ("b", "ib")}


@dataclass
class Declared:
    types: list
    dims: list
    """Each a regular expression."""
    attrs: dict = field(default_factory=dict)


@dataclass
class Cdl:
    dims: dict
    variables: dict
    globals: dict
    """Each a regular expression."""
    optional: set
    alternatives: dict
    """By `variable:attribute`, a regular expression of other values that are allowed."""


class Definitions:
    def __init__(self, folder):
        self.folder, self._tables, self._cdls = folder, {}, {}
        with (folder / "physical_parameters.csv").open() as file:
            self.parameters = {row["name"]: row for row in csv.DictReader(file)}
        self.units = {
            line.split("|")[0].strip() for line in self.lines("argo-tech_units-spec-v3.1")
        }

    def lines(self, name):
        path = self.folder / name
        lines = path.read_text(errors="replace").splitlines() if path.exists() else []
        return [
            line.strip() for line in lines if line.strip() and not line.strip().startswith("//")
        ]

    def table(self, name, label="skos:altLabel"):
        """A vocabulary's concepts by their labels."""
        if (name, label) not in self._tables:
            content = json.loads(next(self.folder.glob(f"NVS/{name}.json*")).read_text("utf-8"))
            graph = content.get("data", content)["@graph"]
            concepts = (one for one in graph if one["@type"] == "skos:Concept")
            self._tables[name, label] = {_plain(one[label]): one for one in concepts}
        return self._tables[name, label]

    def are_linked(self, table, code, other_table, other_code):
        concept, other = self.table(table)[code], self.table(other_table)[other_code]
        links = (concept.get(f"skos:{kind}", []) for kind in ("related", "broader", "narrower"))
        return f'"{other["@id"]}"' in json.dumps(list(links))

    def knows_name(self, table, full_name):
        """A technical or configuration name, with a unit that its entry allows."""
        name, _, unit = full_name.rpartition("_")
        for label, concept in self.table(table, "skos:prefLabel").items():
            stem, _, usual = label.rpartition("_")
            if stem == name or ("<" in stem and re.fullmatch(re.sub("<.*?>", r"\\w+", stem), name)):
                listed = re.search(r"unit:\[(.*?)]", _plain(concept["skos:definition"]))
                allowed = {usual, *(listed[1].replace(" ", "").split(",") if listed else ())}
                if unit in allowed & self.units and concept["owl:deprecated"] == "false":
                    return True
        return False

    def cdl(self, kind, version):
        if (kind, version) not in self._cdls:
            self._cdls[kind, version] = self._read_cdl(f"argo-{kind}-spec-v{version}")
        return self._cdls[kind, version]

    def _read_cdl(self, stem):
        optional = {line.split(":")[-1] for line in self.lines(f"{stem}.opt")}
        patterns = (re.match(r"(\S+) = (.*?);", line) for line in self.lines(f"{stem}.attr_regexp"))
        cdl = Cdl({}, {}, {}, optional, dict(found.groups() for found in patterns))
        for line in self.lines(f"{stem}.cdl"):
            if found := re.match(r':(\w+) = "(.*?)" *;(?:\s*/\*REGEX = "(.*)")?', line):
                literal = ".*" if found[2].startswith(ANY_VALUE) else re.escape(found[2])
                cdl.globals[found[1]] = f"{literal}|{found[3] or literal}"
            elif found := re.match(r"(\w+):(\w+) *= *(.*?) *;$", line):
                cdl.variables[found[1]].attrs[found[2]] = _value(found[3])
            elif found := re.match(r"(\S+) *= *(\w+);", line):
                cdl.dims[found[1]] = found[2]
            elif found := re.match(r"(\w+) (\w+) *(?:\((.*)\))?;", line):
                types = [_TYPES[name] for name in found[1].split("_or_")]
                cdl.variables[found[2]] = Declared(
                    types, (found[3] or "").replace(",", " ").split()
                )
        return cdl

    def parameter_groups(self, kind, name):
        """The variables that must come with a parameter, and the adjusted ones that may."""
        row = self.parameters[name]
        categories = _CATEGORIES.get(kind, ("c", "ic", "b", "ib"))
        if name != "PRES" and row["category"] not in categories:
            return {}, {}
        dims = ["N_MEASUREMENT"] if kind == "trajectory" else ["N_PROF", "N_LEVELS"]
        types = [_TYPES[row["data_type"]]]
        common = {
            "_FillValue": _value(_FILLS.get(row["fill_value"], row["fill_value"])),
            "units": row["units"],
            "C_format": ANY_VALUE,
            "FORTRAN_format": ANY_VALUE,
        }
        attrs = common | {key: row[key] for key in ("long_name", "standard_name")}
        attrs |= {key: _value(row[key]) for key in ("valid_min", "valid_max") if row[key] != "-"}
        for key in ("standard_name", "valid_min", "valid_max"):
            attrs[key] = FORBIDDEN if row[key] == "-" else attrs[key]
        extra = [r"N_VALUES\d+"] * (name == "UV_INTENSITY_NITRATE")
        raw = {
            name: Declared(types, dims + extra, attrs | ({"axis": "Z"} if name == "PRES" else {}))
        }
        if name == "PRES" and kind == "b_profile":
            return raw, {}
        raw[f"{name}_QC"] = flags = _flags(dims, "quality flag", "2")
        if kind != "trajectory":
            grade = _flags(["N_PROF"], f"Global quality flag of {name} profile", "2a")
            raw[f"PROFILE_{name}_QC"] = grade
        lines = self.lines("argo-physical_params-spec-v3.2.aux")
        special = dict(map(str.strip, line.split("|")) for line in lines)
        error = {key: special[f"ADJUSTED_ERROR:{key}"] for key in ("long_name", "comment")}
        adjusted = {
            f"{name}_ADJUSTED": Declared(types, dims + extra, attrs),
            f"{name}_ADJUSTED_QC": flags,
            f"{name}_ADJUSTED_ERROR": Declared(types, dims, common | error),
        }
        return (raw, adjusted) if row["category"].startswith("i") else (raw | adjusted, {})


def _flags(dims, long_name, table):
    conventions = f"Argo reference table {table}"
    attrs = {"long_name": long_name, "conventions": conventions, "_FillValue": " "}
    return Declared(["S1"], dims, attrs)


def _plain(label):
    return label["@value"] if isinstance(label, dict) else label


def _value(written):
    if written.startswith('"'):
        return written.strip('"')
    return np.float32(written[:-1]) if written.endswith("f") else float(written)
