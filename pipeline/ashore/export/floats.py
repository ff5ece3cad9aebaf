"""The files that describe a whole float."""

from collections.abc import Iterator, Sequence

from ashore.export.deployment import Deployment
from ashore.export.extracts import Extract
from ashore.export.meta import meta_file
from ashore.export.missions import Missions
from ashore.export.netcdf import Draft
from ashore.export.tech import tech_file
from ashore.export.trajectory import trajectory_file


def float_files(
    extracts: Sequence[Extract], deployment: Deployment, missions: Missions
) -> Iterator[tuple[str, Draft]]:
    """Each with its name. Cycles before 0, the tests on deck, give only the launch settings."""
    wmo = deployment.entry.wmo
    yield f"{wmo}_meta.nc", meta_file(extracts, deployment, missions)
    if at_sea := [one for one in extracts if one["number"] >= 0]:
        yield f"{wmo}_tech.nc", tech_file(at_sea, deployment)
        yield f"{wmo}_Rtraj.nc", trajectory_file(at_sea, deployment, missions)
