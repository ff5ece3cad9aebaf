"""Prefect's server in a process of its own, on loopback, for as long as one run lasts.

Prefect's own launcher blocks until the server answers, and its server outlives a `kill -9`.
"""

import gc
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE_S = 300
"""For starting, and for stopping: a server that is killed may be migrating its database."""
_SETTINGS = {
    "PREFECT_UI_ENABLED": "false",
    # One at a time, recording a task costs the server about 70 ms of a core.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
}


@contextmanager
def embedded_server() -> Iterator[str]:
    """Yields the API's address at once. A request to it waits until the server is ready."""
    os.environ["no_proxy"] = ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1"]))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            env=_SETTINGS | os.environ,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            # Ctrl-C must leave it up, to hear how the run ended.
            start_new_session=True,
        )
    try:
        yield f"http://127.0.0.1:{port}/api"
    finally:
        try:
            process.communicate(timeout=PATIENCE_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _serve(listener: socket.socket) -> None:
    threading.Thread(target=_stop_when_input_ends, daemon=True).start()
    # Nearly all that start-up builds is kept, so looking for garbage in it is lost time.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=True, final=True)
    gc.freeze()
    gc.enable()
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


def _stop_when_input_ends() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
