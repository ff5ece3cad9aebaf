"""The technical file: each cycle's engineering values, as text."""

from collections.abc import Sequence

from ashore.export.deployment import Deployment
from ashore.export.extracts import Extract
from ashore.export.netcdf import Draft, render
from ashore_conventions.argo.tech import TECH


def tech_file(extracts: Sequence[Extract], deployment: Deployment) -> Draft:
    rows = [(one["number"], *item) for one in extracts for item in one["technical"].items()]
    values = {
        **deployment.values(),
        "CYCLE_NUMBER": [number for number, _, _ in rows],
        "TECHNICAL_PARAMETER_NAME": [name for _, name, _ in rows],
        "TECHNICAL_PARAMETER_VALUE": [
            f"{int(value):04X}" if name.endswith("_hex") else f"{value:.10g}"
            for _, name, value in rows
        ],
    }
    return Draft(render(TECH, {"N_TECH_PARAM": len(rows)}, values, deployment.attributes()))
