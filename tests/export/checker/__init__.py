"""Checks an Argo file against the format's definitions, and the rules of the GDAC's checker.

It takes nothing from ashore. What that checker only warns of is a complaint here too.
"""

from tests.export.checker import layout, meta, profile, trajectory
from tests.export.checker.common import check_common
from tests.export.checker.definitions import Definitions
from tests.export.checker.files import ArgoFile

_KINDS = {
    "Argo profile": ("profile", profile.check),
    "B-Argo profile": ("b_profile", profile.check),
    "Argo meta-data": ("metadata", meta.check_meta),
    "Argo technical data": ("technical", meta.check_tech),
    "Argo trajectory": ("trajectory", trajectory.check),
}

__all__ = ["ArgoFile", "Definitions", "complaints"]


def complaints(path, dac, definitions):
    file = ArgoFile(path)
    if file.text("DATA_TYPE") not in _KINDS:
        return ["DATA_TYPE is unknown"]
    kind, check_data = _KINDS[file.text("DATA_TYPE")]
    if found := list(layout.check(file, kind, definitions)):
        return found
    return [*check_common(file, kind, dac, definitions), *check_data(file, definitions)]
