"""The Prefect server of a run: the operator's, or an embedded one.

Most of Prefect is imported late, so that the embedded server can start meanwhile.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import httpx

from ashore.errors import AshoreError
from ashore_flows.display import say
from ashore_flows.embedded_server import PATIENCE_S, embedded_server

HOW_TO_START = (
    "Start one with `prefect server start`, and set PREFECT_API_URL=http://127.0.0.1:4200/api."
)


class RunServer(ExitStack):
    _embedded_url: str | None = None

    def start(self) -> None:
        """Returns at once, and may be called again."""
        # The summary says what happened; Prefect's own account of it is in its server.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        if not self._embedded_url and not configured_url():
            self._embedded_url = self.enter_context(embedded_server())

    @contextmanager
    def connected(self) -> Iterator[None]:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        if not self._embedded_url:
            check_server()
            yield
            return
        say("Starting Prefect's embedded server; this takes 10 to 30 seconds.")
        try:
            httpx.get(f"{self._embedded_url}/health", timeout=PATIENCE_S).raise_for_status()
        except httpx.HTTPError as error:
            raise AshoreError(f"Prefect's embedded server did not start: {error}") from error
        with temporary_settings({PREFECT_API_URL: self._embedded_url}):
            try:
                yield
            finally:
                flush_reports()


def configured_url() -> str | None:
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def check_server() -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()
    except httpx.HTTPError as error:
        raise AshoreError(
            f"the Prefect server at {configured_url()} does not answer ({error}). {HOW_TO_START}"
        ) from error


def flush_reports() -> None:
    """Task states and logs are sent in the background, and would be lost with either end."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all()
    APILogWorker.drain_all()
