"""Storing, draining, locking, and a disk that fails."""

import errno
import hashlib
import os
import resource
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from ashore import AshoreError, limits
from ashore.archive import files
from ashore.archive.raw_store import RawStore
from ashore.archive.store import open_archive
from tests.operation.samples import CAST, PRODUCT, cast_files
from tests.support.commands import cli, contents, deliver, product_paths, run, spawn


@pytest.fixture
def inbox(tmp_path):
    return deliver(tmp_path / "in", CAST)


@pytest.fixture
def archive(tmp_path):
    return tmp_path / "out"


def stored(archive):
    return [path.read_bytes() for path in sorted(archive.glob("raw/??/*")) if not path.suffix]


def test_a_content_is_stored_once_with_all_its_paths(inbox, archive):
    odd_name = os.fsdecode(b"again/K\xf6ln copy.hex")
    run(deliver(inbox, {odd_name: CAST["st1.hex"]}), archive)
    sha256 = hashlib.sha256(CAST["st1.hex"].encode()).hexdigest()
    assert len(stored(archive)) == 2
    listed = (archive / "raw" / sha256[:2] / f"{sha256}.paths").read_text()
    assert listed == "again/Köln copy.hex\nst1.hex\n"
    assert product_paths(archive) == [PRODUCT]


def test_a_large_file_is_stored_whole(archive, tmp_path):
    content = b"%PDF" + os.urandom(20 << 20)
    run(deliver(tmp_path / "in", {"log.pdf": content}), archive)
    assert stored(archive) == [content]


def test_drain_removes_only_what_is_verified_in_the_store(inbox, archive, monkeypatch):
    delivered = contents(inbox)
    with monkeypatch.context() as patch:
        patch.setattr(RawStore, "holds", lambda *_: False)
        run(inbox, archive, drain=True)
    assert contents(inbox) == delivered
    run(inbox, archive, drain=True)
    assert contents(inbox) == {}
    assert sorted(stored(archive)) == sorted(delivered.values())


def test_drain_waits_until_each_copy_and_its_folder_are_synced(inbox, archive, monkeypatch):
    synced, fsync = set(), os.fsync

    def noting(descriptor):
        if len(contents(inbox)) == len(CAST):
            status = os.fstat(descriptor)
            synced.add((status.st_ino, status.st_size, status.st_mtime_ns))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", noting)
    run(inbox, archive, drain=True)
    assert contents(inbox) == {}
    copies = list(archive.glob("raw/??/*"))
    assert len(copies) == 4
    for status in (path.stat() for copy in copies for path in (copy, copy.parent)):
        assert (status.st_ino, status.st_size, status.st_mtime_ns) in synced


def test_a_growing_file_is_left_for_the_next_run(inbox, archive):
    growing = inbox / "log.txt"
    growing.write_text("start")
    stop = threading.Event()

    def grow():
        while not stop.wait(0.02):
            with growing.open("a") as file:
                file.write("more")

    writer = threading.Thread(target=grow)
    writer.start()
    try:
        summary = run(inbox, archive, drain=True)
    finally:
        stop.set()
        writer.join()
    assert {file.path: file.status for file in summary.files}["log.txt"] == "left_for_next_run"
    assert list(contents(inbox)) == ["log.txt"]
    assert len(stored(archive)) == 2
    os.utime(growing, (1e9, 1e9))
    run(inbox, archive)
    assert growing.read_bytes() in stored(archive)


def test_what_is_not_a_regular_file_is_named_and_not_read(inbox, archive):
    os.mkfifo(inbox / "pipe")
    (inbox / "loop").symlink_to(inbox)
    (inbox / "broken").symlink_to(inbox / "nothing")
    summary = run(inbox, archive)
    assert {f.path for f in summary.files if f.status == "set_aside"} == {"pipe", "loop", "broken"}
    assert "pipe: is not a regular file" in cli("status", archive).stdout


def test_an_archive_inside_its_inbox_is_not_taken_in(inbox):
    run(inbox, inbox / "archive")
    assert len(run(inbox, inbox / "archive").files) == 2


def test_a_file_past_the_size_limit_is_refused_unread(inbox, archive):
    with (inbox / "huge.hex").open("wb") as file:
        file.truncate(limits.LARGEST_FILE + 1)
    os.utime(inbox / "huge.hex", (1e9, 1e9))
    (problem,) = (p for p in run(inbox, archive, drain=True).problems if p.kind == "refused")
    assert "huge.hex: is larger than the limit" in str(problem)
    assert (inbox / "huge.hex").exists()
    (inbox / "huge.hex").unlink()


@pytest.mark.parametrize(("code", "attempts"), [(errno.ESTALE, 3), (errno.EACCES, 1)])
def test_only_a_passing_error_is_retried(inbox, archive, monkeypatch, code, attempts):
    tries = []
    real_open = Path.open

    def failing_twice(path, *arguments, **keywords):
        if path == inbox / "st1.hex":
            tries.append(path)
            if len(tries) < 3:
                raise OSError(code, os.strerror(code))
        return real_open(path, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", failing_twice)
    monkeypatch.setattr(files, "RETRY_DELAYS_S", (0, 0, 0))
    summary = run(inbox, archive)
    assert len(tries) == attempts
    assert summary.written == ([PRODUCT] if attempts == 3 else [])


def test_a_second_run_is_refused_and_names_the_first(inbox, archive):
    with open_archive(archive, None, "backfill"):
        result = spawn("run", inbox, archive)
    assert result.returncode == 1
    assert f"in use by `ashore backfill`, process {os.getpid()}" in result.stderr


def test_the_lock_of_a_killed_run_blocks_nothing(inbox, archive):
    program = (
        "import pathlib, sys, time; from ashore.archive.lock import locked\n"
        "with locked(pathlib.Path(sys.argv[1]), 'run'): print(flush=True); time.sleep(600)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program, archive], stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        try:
            with pytest.raises(AshoreError, match=f"process {holder.pid}"):
                run(inbox, archive)
        finally:
            holder.kill()
    assert run(inbox, archive).written == [PRODUCT]


def test_an_archive_that_cannot_be_made_gives_a_plain_message(inbox):
    result = cli("run", inbox, inbox / "st1.hex" / "archive")
    assert result.exit_code == 1
    assert "cannot write" in result.stderr


@pytest.mark.parametrize("room", [2_000, 140_000])
def test_a_full_disk_stops_the_run_and_harms_nothing(inbox, archive, room):
    """A limit on file size fails writes as a full disk does: the ledger's, or a product's."""
    run(inbox, archive)
    before = contents(archive / "casts")
    deliver(inbox, cast_files("st2", scans_count=1500))
    # Without -B, the limit would leave cut bytecode files behind.
    result = subprocess.run(
        [sys.executable, "-B", "-m", "tests.operation.disturbed", "undisturbed", inbox, archive],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert "run again" in result.stderr
    assert "Traceback" not in result.stderr
    assert contents(archive / "casts") == before
    assert cli("verify", archive).exit_code == 0
    assert len(run(inbox, archive).written) == 1
