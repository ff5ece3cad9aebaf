"""The Prefect server of a run: the operator's, or an embedded one on loopback."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from ashore.errors import AshoreError
from ashore_flows.display import say

_STARTUP_TIMEOUT_S = 300
_STOP_WHEN_INPUT_ENDS = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 15)"
HOW_TO_START = (
    "Start one with `prefect server start`, and set PREFECT_API_URL=http://127.0.0.1:4200/api."
)


def configured_url() -> str | None:
    return get_current_settings().api.url


def check_server() -> None:
    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()
    except httpx.HTTPError as error:
        raise AshoreError(
            f"the Prefect server at {configured_url()} does not answer ({error}). {HOW_TO_START}"
        ) from error


@contextmanager
def prefect_server() -> Iterator[None]:
    if configured_url():
        check_server()
        yield
        return
    with _embedded_server() as url, temporary_settings({PREFECT_API_URL: url}):
        try:
            yield
        finally:
            flush_reports()


def flush_reports() -> None:
    """Task states and logs are sent in the background, and would be lost with either end."""
    EventsWorker.drain_all()
    APILogWorker.drain_all()


@contextmanager
def _embedded_server() -> Iterator[str]:
    from prefect.server.api.server import SubprocessASGIServer

    say("Starting Prefect's embedded server; this takes 10 to 30 seconds.")
    os.environ["no_proxy"] = ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1"]))
    server = SubprocessASGIServer()
    try:
        try:
            server.start(timeout=_STARTUP_TIMEOUT_S)
        except RuntimeError as error:
            raise AshoreError(f"Prefect's embedded server did not start: {error}") from error
        assert server.server_process
        # After `kill -9` nothing of ours is left to stop the server, so another process watches.
        command = [sys.executable, "-c", _STOP_WHEN_INPUT_ENDS, str(server.server_process.pid)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as watcher:
            try:
                yield server.api_url
            finally:
                watcher.kill()
    finally:
        server.stop()
