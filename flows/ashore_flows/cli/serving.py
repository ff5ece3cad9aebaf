"""`ashore serve`."""

from pathlib import Path
from typing import Any

import click

from ashore.errors import AshoreError
from ashore_flows.cli import options


@click.command()
@click.argument("inbox", type=options.FOLDER)
@click.argument("archive", type=options.NEW_FOLDER)
@click.option("--cron", default="0 2 * * *", show_default=True, help="When to run.")
@click.option("--timezone", default="UTC", show_default=True, help="The zone of --cron.")
@click.option(
    "--name", default="nightly", show_default=True, help="Its name as a Prefect deployment."
)
@options.registry
@options.workers
@options.scheduler
@options.drain
@options.strict
def serve(cron: str, timezone: str, name: str, **parameters: Any) -> None:
    """Do what `run` does on a schedule, until interrupted.

    The Prefect server at PREFECT_API_URL keeps the schedule, and shows each run.
    """
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.types.entrypoint import EntrypointType

    from ashore.archive.inbox import check_source
    from ashore.archive.registry_memory import choose_registry
    from ashore_flows import server
    from ashore_flows.flows import nightly

    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise click.UsageError(
            f"--cron {cron!r} with --timezone {timezone!r} is not a schedule. Give five fields, "
            "such as '0 2 * * *', and a zone such as 'Europe/Oslo'."
        ) from None
    if not server.configured_url():
        raise AshoreError(f"a schedule needs a Prefect server to keep it. {server.HOW_TO_START}")
    server.check_server()
    check_source(parameters["inbox"], parameters["archive"], is_inbox=True)
    choose_registry(parameters["archive"], parameters["registry"])
    nightly.serve(
        name=name,
        schedules=[schedule],
        parameters={
            k: str(v.absolute()) if isinstance(v, Path) else v for k, v in parameters.items()
        },
        limit=1,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


COMMANDS = (serve,)
