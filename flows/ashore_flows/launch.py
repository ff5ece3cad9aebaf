"""How the command line runs a flow: files are stored first, and Prefect starts only if needed."""

import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial
from typing import Any, NoReturn

from ashore.archive.store import Archive
from ashore.archive.summary import Summary, summarise
from ashore.errors import AshoreError
from ashore_flows.display import console, say
from ashore_flows.imports import quick_imports
from ashore_flows.intake import handed_to_flow
from ashore_flows.server import RunServer, ServerDown


def has_server() -> bool:
    return bool(os.environ.get("PREFECT_API_URL"))


def run_flow(
    name: str,
    parameters: dict[str, Any],
    intake: AbstractContextManager[Archive],
    show: Callable[[Summary], None],
) -> Summary:
    """Run a flow and return its summary. If the server dies, `show` it and end the process."""
    with RunServer() as server, ExitStack() as exits:
        if name == "backfill":
            # It all but always has work, so the server starts while the files are stored.
            server.start()
        try:
            archive = exits.enter_context(intake)
        except AshoreError as error:
            if has_server():
                # An automation that watches for failed runs must see this one too.
                with suppress(ServerDown), handed_to_flow(error):
                    _call(name, parameters, server, lambda: True, partial(_end, str(error)))
            raise
        has_work = archive.update.ledger.has_work()
        if has_work or has_server():
            try:
                with handed_to_flow(archive):
                    give_up = partial(_give_up, archive, show)
                    _call(name, parameters, server, lambda: archive.closed is not None, give_up)
            except ServerDown as error:
                if has_work:
                    raise
                say(f"warning: {error}")
        if not archive.closed:
            from ashore_flows.output_steps import refresh_outputs
            from ashore_flows.runners import Runner

            refresh_outputs(archive.update, Runner(workers=1))
        return archive.close_run()


def _call(
    name: str,
    parameters: dict[str, Any],
    server: RunServer,
    is_done: Callable[[], bool],
    give_up: Callable[[str], NoReturn],
) -> None:
    with quick_imports():
        server.start()
        from ashore_flows import flows

    with server.connected(is_done, give_up):
        state = getattr(flows, name)(**parameters, return_state=True)
        if not is_done():
            state.result()


def _give_up(archive: Archive, show: Callable[[Summary], None], why: str) -> NoReturn:
    # A progress bar may have taken over both streams.
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    try:
        show(archive.closed or summarise(archive.update))
    finally:
        rest = "The archive is up to date." if archive.closed else "The next run does the rest."
        _end(rest, why)


def _end(outcome: str, why: str) -> NoReturn:
    """End as a kill would, which loses nothing, since Prefect's threads cannot be stopped."""
    console(stderr=True).show_cursor()
    say(f"ashore: {why} {outcome}")
    sys.stdout.flush()
    os._exit(1)
