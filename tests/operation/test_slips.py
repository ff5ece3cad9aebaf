"""Mistakes in a command, a delivery or a restore cost nothing."""

import gzip
import json
import lzma
import os
import shutil
import tracemalloc
from unittest.mock import patch

import pytest

from ashore import AshoreError
from ashore.archive import batches, intake
from ashore.archive.unpack import Unpacker
from tests.operation.samples import CAST, PRODUCT, cast_files
from tests.operation.test_backfill import tarred, zipped
from tests.support.commands import (
    SAMPLE,
    assert_same_products,
    backfill,
    cli,
    contents,
    deliver,
    lasting,
    product_paths,
    run,
)

ENTRY = {"s.toml": (SAMPLE / "registry/simulated-solo2.toml").read_bytes()}
CYCLE_1, CYCLE_4 = (
    {f"{n}.hex": (SAMPLE / f"inbox/solo2/simulated_60001_00{n}.hex").read_bytes()} for n in (1, 4)
)
FIRST = "floats/simulated-solo2/simulated-solo2_001.nc"


@pytest.fixture
def centre(tmp_path):
    """The inbox, archive and registry of one registered float, after one night."""
    inbox, registry = deliver(tmp_path / "in", CYCLE_1), deliver(tmp_path / "registry", ENTRY)
    run(inbox, tmp_path / "archive", registry)
    return inbox, tmp_path / "archive", registry


@pytest.mark.parametrize("part", ["", "floats", "floats/simulated-solo2", "raw", "argo"])
@pytest.mark.parametrize("target", ["in", "archive", "new"])
def test_an_archive_is_never_an_inbox(centre, tmp_path, part, target):
    (tmp_path / "link").symlink_to(centre[1] / part)
    before = contents(tmp_path)
    for inbox in (centre[1] / part, tmp_path / "link"):
        result = cli("run", inbox, tmp_path / target, "--drain")
        assert result.exit_code == 1
        assert "an ashore archive" in result.stderr
    assert contents(tmp_path) == before


def test_an_inbox_may_lie_in_its_archive_and_have_a_folder_called_raw(centre):
    inbox = deliver(centre[1] / "inbox", {f"raw/{name}": text for name, text in CAST.items()})
    assert run(inbox, centre[1], drain=True).written == [PRODUCT]
    assert contents(inbox) == {}


def test_drain_leaves_archives_and_registries_inside_the_inbox(centre, tmp_path):
    _, archive, registry = centre
    before = contents(archive), contents(registry)
    summary = run(tmp_path, tmp_path / "second", drain=True)
    assert (contents(archive), contents(registry)) == before
    assert contents(centre[0]) == {}
    assert len([problem for problem in summary.problems if problem.kind == "notice"]) == 2
    run(registry, tmp_path / "third", registry, drain=True)
    assert contents(registry) == before[1]


def test_its_own_registry_in_the_inbox_is_not_a_delivery(tmp_path):
    inbox = deliver(tmp_path / "in", CYCLE_1)
    registry = deliver(inbox / "registry", ENTRY)
    assert len(run(inbox, tmp_path / "out", registry, drain=True).files) == 1
    assert run(inbox, tmp_path / "out", drain=True).removed == []
    assert contents(inbox) == {"registry/s.toml": ENTRY["s.toml"]}


@pytest.mark.parametrize("name", [".st1.hex.Ab3dEf", "st1.hex.filepart", "a.PART", ".~tmp~/a.hex"])
def test_an_unfinished_upload_stays_in_the_inbox(tmp_path, name):
    inbox = deliver(tmp_path / "in", {name: CAST["st1.hex"][:-200], "a.xmlcon": CAST["st1.xmlcon"]})
    summary = run(inbox, tmp_path / "out", drain=True)
    assert list(contents(inbox)) == [name]
    assert (summary.counts["left_for_next_run"], summary.written) == (1, [])
    assert not summary.failed(strict=True)


@pytest.mark.parametrize("lose", [os.remove, lambda path: path.write_bytes(b"")])
@pytest.mark.parametrize("nightly", [True, False])
def test_a_lost_ledger_is_rebuilt_with_the_registry(centre, lose, nightly):
    inbox, archive, _ = centre
    argo = contents(archive / "argo").keys()
    lose(archive / "ledger.sqlite")
    summary = run(inbox, archive) if nightly else backfill(archive)
    assert (product_paths(archive), summary.removed) == ([FIRST], [])
    assert contents(archive / "argo").keys() == argo


def test_an_archive_that_has_forgotten_its_registry_asks_for_it(centre):
    _, archive, registry = centre
    for name in ("ledger.sqlite", "registry.json"):
        (archive / name).unlink()
    with pytest.raises(AshoreError, match="Give --registry"):
        backfill(archive)
    assert backfill(archive, registry=registry).removed == []


@pytest.mark.parametrize("remembers", [True, False])
def test_a_registry_that_has_lost_its_entries_stops_the_run(centre, remembers):
    inbox, archive, registry = centre
    (registry / "s.toml").unlink()
    if not remembers:
        (archive / "registry.json").unlink()
    before = contents(archive)
    with pytest.raises(AshoreError, match="has no entries"):
        run(deliver(inbox, CYCLE_4), archive, registry, drain=True)
    assert contents(archive) == before
    assert len(contents(inbox)) == 2
    assert run(inbox, archive, deliver(registry, {"no-entries": ""})).removed == [FIRST]


def faults(archive):
    result = cli("verify", archive, "--json")
    found = [fault["file"] for fault in json.loads(result.stdout)["faults"]]
    assert result.exit_code == bool(found)
    return found


def test_verify_finds_what_a_ledger_from_a_backup_lacks(centre, tmp_path):
    inbox, archive, _ = centre
    backup = shutil.copy(archive / "ledger.sqlite", tmp_path)
    run(deliver(inbox, CYCLE_4), archive, drain=True)
    shutil.copy(backup, archive)
    found = faults(archive)
    assert FIRST.replace("001", "004") in found
    assert len([path for path in found if path.startswith("raw/")]) == 1
    assert "`ashore backfill` brings it up to date" in cli("verify", archive).stdout
    backfill(archive)
    assert faults(archive) == []


def test_a_night_mends_a_ledger_from_a_backup(centre, tmp_path):
    inbox, archive, registry = centre
    run(deliver(inbox, CAST), archive, drain=True)
    backup = shutil.copy(archive / "ledger.sqlite", tmp_path)
    # What the backup misses: a new cycle, a withdrawal, and a rule that is taken back later.
    rule = b'[[flag]]\nvariables = ["PSAL"]\nflag = 4\nreason = "fouled"'
    deliver(registry, {"s.toml": ENTRY["s.toml"] + rule})
    run(deliver(inbox, CYCLE_4 | cast_files("st2")), archive, drain=True)
    assert cli("withdraw", archive, "st1.hex", "--reason", "on deck").exit_code == 0
    deliver(registry, ENTRY)
    shutil.copy(backup, archive)

    refused = cli("export", "argo", archive)
    assert refused.exit_code == 1
    assert "is newer than its ledger" in refused.stderr
    assert "the ledger was older" in str(run(inbox, archive).problems)
    assert faults(archive) == []
    shutil.copytree(archive / "raw", tmp_path / "rebuilt/raw")
    backfill(tmp_path / "rebuilt", registry=registry)
    assert_same_products(archive, tmp_path / "rebuilt")
    life = "collections/floats/simulated-solo2.nc"
    assert lasting(archive / life).identical(lasting(tmp_path / "rebuilt" / life))
    assert run(inbox, archive).problems == []
    assert cli("export", "argo", archive).exit_code == 0


def test_verify_checks_the_argo_tree_and_gives_a_line_for_each_fault(centre):
    archive = centre[1]
    shutil.rmtree(archive / "cache")
    folder = "argo/aoml/9999002"
    (archive / folder / "9999002_meta.nc").write_bytes(b"junk")
    (archive / folder / "profiles/R9999002_001.nc").unlink()
    (archive / folder / "profiles/D9999002_007.nc").write_bytes(b"another centre's")
    (archive / FIRST).unlink()
    *lines, total = cli("verify", archive).stdout.splitlines()
    assert [line.split(". ")[0] for line in lines] == [
        f"{FIRST}: is missing",
        f"{folder}/9999002_meta.nc: does not match its checksum",
        f"{folder}/profiles/R9999002_001.nc: is missing",
    ]
    assert total.endswith("3 faulty.")
    backfill(archive)
    assert faults(archive) == []


@pytest.mark.parametrize("drain", [True, False])
def test_a_run_unpacks_once_and_drains_only_whole_packs(tmp_path, drain):
    spoilt = bytearray(tarred({"a.txt": "a", "b.txt": "b", **cast_files("st2")}))
    spoilt[1024 + 150] ^= 1  # The checksum of the second header.
    packs = {"good.zip": zipped(CAST), "spoilt.tar": spoilt, "empty.tgz": tarred({"d": ""}, "w:gz")}
    inbox, archive = deliver(tmp_path / "in", packs), tmp_path / "out"
    assert len(run(inbox, archive, drain=drain).written) == 2
    assert list(contents(inbox)) == (["spoilt.tar"] if drain else sorted(packs))
    with patch.object(Unpacker, "members", side_effect=AssertionError("unpacked again")):
        assert run(inbox, archive, drain=drain).failed(strict=True)
    assert "spoilt.tar: has a damaged or cut header" in cli("status", archive).stdout


def test_a_spreadsheet_is_kept_whole_although_it_is_a_zip(tmp_path):
    sheet = zipped({"[Content_Types].xml": "<Types/>", "xl/workbook.xml": "<workbook/>"})
    run(deliver(tmp_path / "in", {"log.xlsx": sheet}), tmp_path / "out", drain=True)
    assert sheet in contents(tmp_path / "out/raw").values()


def test_packs_that_were_stored_unopened_are_unpacked_by_a_backfill(tmp_path):
    packs = {
        "st1.hex.gz": gzip.compress(CAST["st1.hex"].encode()),
        "st1.xmlcon.xz": lzma.compress(CAST["st1.xmlcon"].encode()),
    }
    with patch.object(intake, "is_packed", return_value=False):
        assert run(deliver(tmp_path / "in", packs), tmp_path / "out", drain=True).written == []
    assert backfill(tmp_path / "out").written == [PRODUCT]
    assert backfill(tmp_path / "out").new_files == 0


def test_a_large_file_that_is_not_data_is_never_read_whole(tmp_path):
    inbox = deliver(tmp_path / "in", CAST | {"video.mp4": os.urandom(64 << 20)})
    run(deliver(tmp_path / "warm", CAST), tmp_path / "warm-up")
    tracemalloc.start()
    summary = run(inbox, tmp_path / "out")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (summary.written, summary.counts["not_raw_data"]) == ([PRODUCT], 1)
    assert peak < 32 << 20


def test_lack_of_memory_stays_with_its_file_and_its_traceback_is_shown(tmp_path):
    read = batches._read

    def failing(path, *arguments, **keywords):
        if path.stat().st_size == len("too large"):
            raise MemoryError
        return read(path, *arguments, **keywords)

    inbox = deliver(tmp_path / "in", CAST | {"large.bin": "too large"})
    with patch.object(batches, "_read", failing):
        result = cli("convert", inbox, "-o", tmp_path / "converted", "--workers=1")
        assert run(inbox, tmp_path / "out").written == [PRODUCT]
        assert not run(inbox, tmp_path / "out").failed(strict=False)
    assert "large.bin: ran out of memory in detect" in result.stdout
    assert "raise MemoryError" in result.stderr
