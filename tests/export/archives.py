"""Archives and registry entries for the export's tests."""

import json

from ashore_flows.intake import nightly_intake
from ashore_flows.runners import Runner
from ashore_flows.steps import make_products
from tests.support.commands import cli

TEST_KEYS = """
data_centre = "IN"
pi_name = "Test entry"
manual_version = "n/a"
standard_format_id = "n/a"
dac_format_id = "test"
controller_board_type = "n/a"
controller_board_serial_no = "n/a"
battery_type = "TADIRAN Lithium 15 V"
launch_date = 2010-01-01T00:00:00Z
launch_latitude = 0.0
launch_longitude = 0.0
sensors.ctd = { model = "SBE41CP", serial_no = "n/a" }
"""
"""What any float needs, with values that say nothing of the real ones."""


def entry(wmo, **keys):
    own = {"id": str(wmo), "wmo": wmo, **keys}
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in own.items()) + TEST_KEYS


def make_archive(inbox, archive, registry):
    """Products only: no export, and none of the report's cost."""
    with nightly_intake(inbox, archive, registry, False) as opened, Runner(workers=1) as runner:
        make_products(opened.update, runner)
        opened.close_run()
    return archive


def export(archive, *options):
    return json.loads(cli("export", "argo", archive, "--json", *options).stdout)


def exported(archive):
    return sorted(path.relative_to(archive).as_posix() for path in archive.glob("argo/**/*.nc"))
