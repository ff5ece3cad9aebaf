"""The `ashore` command. Each subcommand imports what it needs only when it runs."""

import sys
from typing import Any

import click

from ashore.errors import AshoreError
from ashore_flows.cli import (
    archiving,
    checking,
    exporting,
    files,
    importing,
    registry,
    reporting,
    serving,
    withdrawing,
)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (AshoreError, OSError) as error:
            click.echo(f"ashore: {error}", err=True)
            sys.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ashore")
def main() -> None:
    """Turn raw ocean telemetry into an archive of CF NetCDF.

    A product is the NetCDF file of one float cycle, ship cast or buoy record. An archive is a
    folder that holds the products, a copy of every raw file, and a database of what was made from
    what, the ledger. A registry is a folder of TOML files with the names, calibrations and
    corrections of the platforms.
    """


for _module in (archiving, checking, exporting, files, registry, reporting, serving, withdrawing):
    for _command in _module.COMMANDS:
        main.add_command(_command)
for _command in importing.REGISTRY_COMMANDS:
    registry.registry.add_command(_command)
