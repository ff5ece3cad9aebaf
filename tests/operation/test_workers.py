"""Worker processes, a Dask cluster, and schedules."""

import errno
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from ashore.archive import production
from tests.operation.disturbed import Fatal, Flaky
from tests.operation.samples import CAST, PRODUCT, cast_files
from tests.support.commands import (
    assert_same_products,
    cli,
    deliver,
    product_paths,
    run,
    spawn,
)
from tests.support.servers import ask, background, dask_cluster, wait_for


def many_casts(count):
    return {name: text for n in range(count) for name, text in cast_files(f"st{n}").items()}


def test_a_batch_that_kills_its_worker_stops_no_other(tmp_path, on_the_server, monkeypatch):
    from ashore_flows.flows import nightly

    inbox = deliver(
        tmp_path / "in", many_casts(25) | cast_files("poison", start="Jan 01 2030 00:00:00")
    )
    archive = tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(production, "JobBatch", Fatal)
        state = nightly(inbox, archive, workers=2, return_state=True)
    assert state.is_failed()
    assert len(product_paths(archive)) == 25
    assert "poison.hex: the worker that had it died" in cli("status", archive).stdout
    assert run(inbox, archive).written == ["casts/unknown-cruise/poison_scans.nc"]
    assert "died" not in cli("status", archive).stdout


def test_the_embedded_server_ends_with_a_run_that_is_killed():
    program = (
        "import time; from ashore_flows.embedded_server import embedded_server\n"
        "with embedded_server() as server: print(server.url, flush=True); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        url = urlsplit(parent.stdout.readline().decode())
        address = (url.hostname, url.port)
        try:
            assert url.hostname == "127.0.0.1"
            socket.create_connection(address).close()
        finally:
            parent.kill()

    def refused():
        with socket.socket() as probe:
            return probe.connect_ex(address)

    wait_for(refused, "the server to end", seconds=60)


def test_a_task_is_retried_after_a_passing_error_only(on_the_server):
    from prefect import flow

    from ashore_flows.tasks import run_batch

    @flow
    def failing_once(code):
        run_batch(batch := Flaky({}, code=code))
        return len(batch.tries)

    assert failing_once(errno.EIO) == 2
    with pytest.raises(PermissionError):
        failing_once(errno.EACCES)


def test_a_dask_cluster_finishes_although_one_worker_is_killed(tmp_path, prefect_url):
    inbox, archive = deliver(tmp_path / "in", many_casts(40)), tmp_path / "out"
    with dask_cluster(tmp_path) as (address, workers):
        arguments = ("ashore_flows", "backfill", archive, inbox, "--scheduler", address)
        log = tmp_path / "ashore.log"
        with background(*arguments, log=log, PREFECT_API_URL=prefect_url) as ashore:
            wait_for(lambda: product_paths(archive) or ashore.poll() is not None, "a product")
            workers[0].kill()
            made_by_then = len(product_paths(archive))
            assert ashore.wait(300) == 0, log.read_text()
    assert 0 < made_by_then < 40
    assert not list(archive.rglob("*.ashore-part"))
    run(inbox, tmp_path / "expected")
    assert_same_products(tmp_path / "expected", archive)


def test_serve_says_that_it_needs_a_server_and_how_to_start_one(tmp_path):
    result = spawn("serve", tmp_path, tmp_path / "out")
    assert result.returncode == 1
    assert "prefect server start" in result.stderr


def test_prefect_yaml_deploys_both_flows_and_a_worker_runs_one(tmp_path, prefect_url):
    inbox, archive = deliver(tmp_path / "in", CAST), tmp_path / "out"
    environment = os.environ | {
        "PREFECT_API_URL": prefect_url,
        "ASHORE_INBOX": str(inbox),
        "ASHORE_ARCHIVE": str(archive),
        "ASHORE_REGISTRY": str(deliver(tmp_path / "registry", {})),
    }
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", tmp_path)

    def prefect(*arguments):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *arguments]
        result = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300
        )
        assert result.returncode == 0, result.stdout + result.stderr

    prefect("work-pool", "create", "ashore", "--type", "process")
    prefect("deploy", "--all")
    deployed = ask(prefect_url, "deployments", work_pools={"name": {"any_": ["ashore"]}})
    assert sorted(deployment["name"] for deployment in deployed) == ["backfill", "nightly"]
    prefect(
        "deployment", "run", "ashore-backfill/backfill", "-p", f"sources={json.dumps([str(inbox)])}"
    )
    prefect("worker", "start", "--pool", "ashore", "--run-once")
    assert product_paths(archive) == [PRODUCT]
