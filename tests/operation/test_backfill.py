"""Old trees and packed files, selection, and remaking exactly what a change affects."""

import gzip
import io
import json
import shutil
import sqlite3
import tarfile
import zipfile
from contextlib import closing, suppress
from datetime import date

import pytest

from ashore import limits, software
from ashore.archive.unpack import Unpacker
from ashore.errors import DataError
from ashore_conventions import attributes
from tests.operation.samples import CAST, PRODUCT, cast_files
from tests.support.commands import (
    assert_same_products,
    backfill,
    cli,
    contents,
    convert,
    deliver,
    product_paths,
    run,
)
from tests.support.damage import damaged_copies

TWO_CRUISES = cast_files("a1", "** Cruise: A", start="Jan 05 2010 10:00:00") | cast_files(
    "b1", "** Cruise: B", start="Jun 20 2015 23:00:00"
)
A1, B1 = "casts/A/a1_scans.nc", "casts/B/b1_scans.nc"


def tarred(members, mode="w", links=()):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as tar:
        for name, target in links:
            link = tarfile.TarInfo(name)
            link.type, link.linkname = tarfile.SYMTYPE, target
            tar.addfile(link)
        for name, content in members.items():
            data = content.encode() if isinstance(content, str) else content
            info = tarfile.TarInfo(name)
            info.size = len(data)
            tar.addfile(info, io.BytesIO(data))
    return packed.getvalue()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def gzipped(members):
    return {f"{name}.gz": gzip.compress(content.encode()) for name, content in members.items()}


def refusals(summary):
    return [str(problem) for problem in summary.problems if problem.kind == "refused"]


@pytest.mark.parametrize(
    "packed",
    [
        {"old.tar": tarred(CAST)},
        {"old.tgz": tarred(CAST, "w:gz")},
        {"old.tar.bz2": tarred(CAST, "w:bz2")},
        {"misnamed.dat": zipped(CAST)},
        gzipped(CAST),
        {"deep.tar.gz": tarred({"cruise.zip": zipped(gzipped(CAST))}, "w:gz")},
    ],
    ids=lambda packed: next(iter(packed)),
)
def test_packed_files_give_what_loose_ones_do(tmp_path, packed):
    run(deliver(tmp_path / "loose", CAST), tmp_path / "expected")
    assert not refusals(backfill(tmp_path / "out", deliver(tmp_path / "old", packed)))
    assert_same_products(tmp_path / "expected", tmp_path / "out")


def test_members_cannot_escape_by_dots_or_links(tmp_path):
    outside = deliver(tmp_path / "outside", {"private.txt": "not delivered"})
    members = {
        "../../outside/dots.txt": "1",
        f"{outside}/absolute.txt": "2",
        "door/through.txt": "3",
    }
    links = [("door", str(outside)), ("peek", str(outside / "private.txt"))]
    old = deliver(
        tmp_path / "old", {"a.tar": tarred(members, links=links), "b.zip": zipped(members)}
    )
    summary = backfill(tmp_path / "out", old)
    assert list(contents(outside)) == ["private.txt"]
    assert b"not delivered" not in contents(tmp_path / "out/raw").values()
    assert len(refusals(summary)) == 2
    assert not any(".." in file.path for file in summary.files)


def test_nesting_and_expansion_past_the_limits_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION", limits.MIB)
    nested = b"core"
    for _ in range(limits.DEEPEST_NESTING + 1):
        nested = gzip.compress(nested)
    zeros = bytes(20 * limits.MIB)
    packed = {"a.gz": gzip.compress(zeros), "b.zip": zipped({"z": zeros}), "c.gz": nested, **CAST}
    summary = backfill(tmp_path / "out", deliver(tmp_path / "old", packed))
    a, b, c = refusals(summary)
    assert "200 times its size" in a
    assert "200 times its size" in b
    assert "4 layers" in c
    assert summary.written == [PRODUCT]
    assert sum(map(len, contents(tmp_path / "out/raw").values())) < limits.MIB


def test_a_cut_or_corrupt_pack_costs_only_what_is_damaged(tmp_path):
    whole = tarred({**CAST, "last.txt": "x" * 20_000})
    spoilt = bytearray(zipped({"first.txt": "y" * 5000, **TWO_CRUISES}))
    spoilt[45] ^= 0xFF
    packed = {"cut.tar": whole[:-15_000], "spoilt.zip": spoilt, "cut.zip": zipped(CAST)[:300]}
    summary = backfill(tmp_path / "out", deliver(tmp_path / "old", packed))
    assert summary.written == [A1, B1, PRODUCT]
    assert {text.split(":")[0].split("/")[0] for text in refusals(summary)} == set(packed)


def test_no_member_is_taken_from_a_stream_whose_checksum_fails(tmp_path):
    packed = gzip.compress(tarred(CAST), compresslevel=0).replace(b"12B788", b"12B789", 1)
    summary = backfill(tmp_path / "out", deliver(tmp_path / "old", {"old.tgz": packed}))
    assert summary.new_files == 0
    assert "CRC" in refusals(summary)[0]


@pytest.mark.parametrize("pack", [zipped, tarred, lambda members: tarred(members, "w:xz")])
def test_a_damaged_pack_gives_members_or_a_refusal(pack):
    for data in damaged_copies(pack(gzipped(CAST)), seed=1, count=300):
        for member in Unpacker(len(data)).members(io.BytesIO(data), "pack"):
            assert member.stream or member.refusal
            with suppress(DataError):
                assert member.refusal or len(member.stream.read()) <= max(len(data), 10240)


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ({"platforms": ("b",)}, [B1]),
        ({"until": date(2010, 1, 5)}, [A1]),
        ({"since": date(2010, 1, 6)}, [B1]),
        ({"since": date(2011, 1, 1), "until": date(2012, 1, 1)}, []),
    ],
)
def test_selection_and_a_later_backfill_of_the_rest(tmp_path, selection, expected):
    archive = tmp_path / "out"
    assert (
        backfill(archive, deliver(tmp_path / "old", TWO_CRUISES), **selection).written == expected
    )
    assert backfill(archive).written == sorted({A1, B1} - set(expected))


def test_a_dry_run_says_what_is_due_and_writes_nothing(tmp_path):
    archive = tmp_path / "out"
    old = deliver(tmp_path / "old", {"old.zip": zipped(TWO_CRUISES | CAST)})
    assert "run 3 jobs" in cli("backfill", archive, old, "--dry-run").stdout
    assert not archive.exists()
    run(deliver(tmp_path / "in", CAST), archive)
    before = contents(archive)
    due = json.loads(cli("backfill", archive, old, "--dry-run", "--json").stdout)["jobs"]
    assert [job["platform"] for job in due] == ["A", "B"]
    assert contents(archive) == before


def test_a_change_of_registry_moves_only_its_product(tmp_path):
    inbox, archive = deliver(tmp_path / "in", CAST | TWO_CRUISES), tmp_path / "out"
    run(inbox, archive)
    entry = 'id = "x"\ninstrument = "sbe911"\ncasts = ["st1.hex"]\ncruise = "NEW"'
    summary = backfill(archive, registry=deliver(tmp_path / "registry", {"x.toml": entry}))
    assert (summary.written, summary.removed) == (["casts/NEW/st1_scans.nc"], [PRODUCT])
    assert summary.unchanged == 0
    assert not (archive / "casts/unknown-cruise").exists()
    assert run(inbox, archive).written == [], "the archive remembers its registry"


def test_new_software_rewrites_only_what_it_changes_and_only_in_a_backfill(tmp_path, monkeypatch):
    inbox, archive = deliver(tmp_path / "in", TWO_CRUISES), tmp_path / "out"
    run(inbox, archive)
    monkeypatch.setattr(software, "code_digest", lambda: "a release that changes no value")
    assert run(deliver(inbox, CAST), archive).written == [PRODUCT]
    summary = backfill(archive)
    assert (summary.written, summary.unchanged) == ([], 2)
    monkeypatch.setattr(software, "code_digest", lambda: "a release that changes products")
    monkeypatch.setitem(attributes.CONSTANT, "comment", "new")
    assert backfill(archive).written == [A1, B1, PRODUCT]


def test_verify_finds_damage_and_backfill_mends_products(tmp_path):
    archive = tmp_path / "out"
    run(deliver(tmp_path / "in", TWO_CRUISES | CAST), archive)
    assert cli("verify", archive).exit_code == 0
    (archive / A1).unlink()
    (archive / B1).write_bytes(b"rot")
    result = cli("verify", archive, "--json")
    assert result.exit_code == 1
    assert [fault["file"] for fault in json.loads(result.stdout)["faults"]] == [A1, B1]
    assert backfill(archive).written == [A1, B1]
    assert cli("verify", archive).exit_code == 0


def test_a_rotten_raw_copy_is_never_used_and_is_mended_by_a_new_delivery(tmp_path, monkeypatch):
    inbox, archive = deliver(tmp_path / "in", CAST), tmp_path / "out"
    sha256 = run(inbox, archive).files[0].sha256
    product = (archive / PRODUCT).read_bytes()
    copy = archive / "raw" / sha256[:2] / sha256
    copy.chmod(0o644)
    copy.write_text(CAST["st1.hex"].replace("12B788", "12B789"))
    assert sha256 in cli("verify", archive).stdout
    monkeypatch.setattr(software, "code_digest", lambda: "another release")
    assert backfill(archive).failed(strict=False)
    assert (archive / PRODUCT).read_bytes() == product
    run(deliver(inbox, CAST), archive)
    assert not backfill(archive).failed(strict=True)
    assert cli("verify", archive).exit_code == 0


def test_a_rebuild_removes_its_own_strays_and_nobody_elses_files(tmp_path):
    archive = tmp_path / "out"
    run(deliver(tmp_path / "in", CAST), archive)
    shutil.copytree(archive / "casts/unknown-cruise", archive / "casts/former-name")
    convert(deliver(tmp_path / "elsewhere", TWO_CRUISES), archive)
    (archive / "ledger.sqlite").unlink()
    assert backfill(archive).removed == ["casts/former-name/st1_scans.nc"]
    assert product_paths(archive) == [A1, B1, PRODUCT]


def test_a_damaged_or_newer_ledger_gives_a_plain_message(tmp_path):
    archive = tmp_path / "out"
    run(deliver(tmp_path / "in", CAST), archive)
    with closing(sqlite3.connect(archive / "ledger.sqlite")) as ledger:
        ledger.execute("PRAGMA user_version = 999")
    assert "newer ashore" in cli("status", archive).stderr
    (archive / "ledger.sqlite").write_bytes(b"rot" * 1000)
    assert "rebuilds it" in cli("backfill", archive).stderr
