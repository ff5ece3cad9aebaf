"""Files that come again, and files that an operator withdraws."""

import hashlib
import json
import shutil
from unittest.mock import patch

import pytest
import xarray as xr

from ashore.archive import arrivals
from ashore.archive.ledger_reader import read_ledger
from ashore_flows import output_steps
from tests.instruments.seabird.builders import scans, seasave, xmlcon
from tests.support.commands import (
    SAMPLE,
    assert_same_products,
    backfill,
    cli,
    contents,
    deliver,
    product_paths,
    run,
)

CAST = seasave(scans())
RENAMED = seasave(scans(), "** Cruise: B")
NEXT_CAST = seasave(scans(range(50)), start="Mar 01 2018 00:00:00")
A, B, C = (xmlcon(offset=offset) for offset in range(3))
FILES = {"A": A, "B": B, "C": C, "cast": CAST, "renamed": RENAMED, "next": NEXT_CAST}
FILES |= {"other": xmlcon(serials=(11, 23))}
FILES |= {"third": seasave(scans(range(60)), start="Mar 02 2018 00:00:00")}


def sha(content):
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


NAMES = {sha(content): name for name, content in FILES.items()}


class Centre:
    def __init__(self, folder, drain=True):
        self.folder, self.archive, self.drain = folder, folder / "archive", drain

    def night(self, files):
        return run(deliver(self.folder / "in", files), self.archive, drain=self.drain)

    def backfill(self, files):
        return backfill(self.archive, deliver(self.folder / sha(repr(files)), files))

    def withdraw(self, *arguments):
        with patch.object(output_steps, "refresh_pages"):
            return cli("withdraw", self.archive, *arguments)

    def made_from(self):
        """For each cast, the names in FILES of the sources that its product cites."""
        products = self.archive.glob("casts/*/*_scans.nc")
        cited = [xr.load_dataset(path).attrs["source_files"].splitlines() for path in products]
        return sorted(" ".join(sorted(NAMES[line[:64]] for line in lines)) for lines in cited)

    def assert_rebuilds(self):
        rebuilt = self.folder / "rebuilt"
        shutil.rmtree(rebuilt, ignore_errors=True)
        shutil.copytree(self.archive / "raw", rebuilt / "raw")
        backfill(rebuilt)
        assert_same_products(self.archive, rebuilt)
        with read_ledger(self.archive) as ours, read_ledger(rebuilt) as theirs:
            assert ours.problems() == theirs.problems()


@pytest.fixture
def centre(tmp_path):
    return Centre(tmp_path)


def said(summary, kind):
    return " ".join(str(problem) for problem in summary.problems if problem.kind == kind)


def st1(*names):
    suffix = {"cast": "hex", "renamed": "hex", "next": "hex"}
    return {f"st1.{suffix.get(name, 'xmlcon')}": FILES[name] for name in names}


def test_a_configuration_that_comes_again_replaces_the_earlier(centre):
    centre.night(st1("cast", "A"))
    assert not (centre.archive / "raw/deliveries").exists()
    for new, old in ("BA", "AB"):
        summary = centre.night(st1(new))
        assert centre.made_from() == [f"{new} cast"]
        assert f"replaces st1.xmlcon ({sha(FILES[old])[:8]}" in said(summary, "notice")
        assert not summary.failed(strict=True)
    centre.assert_rebuilds()


def test_a_file_that_stays_in_the_inbox_is_no_new_delivery(tmp_path):
    centre = Centre(tmp_path, drain=False)
    centre.night(st1("cast", "A"))
    centre.night(st1("B"))
    assert centre.backfill(st1("C")).failed(strict=True)
    raw = contents(centre.archive / "raw")
    centre.night(st1("cast", "B"))
    (centre.archive / "ledger.sqlite").unlink()
    assert sha(C)[:8] in said(centre.night({}), "waiting")
    assert contents(centre.archive / "raw") == raw
    assert centre.made_from() == ["B cast"]


def test_a_corrected_header_moves_the_cast_and_does_not_double_it(centre):
    centre.night(st1("cast", "A"))
    assert "replaces st1.hex" in said(centre.night(st1("renamed")), "notice")
    assert product_paths(centre.archive) == ["casts/B/st1_scans.nc"]
    centre.assert_rebuilds()


def test_a_corrected_bottle_log_is_used_whatever_its_hash(centre):
    whole = (SAMPLE / "inbox/casts/simulated_001.bl").read_text()
    centre.night(contents(SAMPLE / "inbox/casts"))
    corrected = whole.replace("\n2, 2,", "\n2, 5,")
    assert "replaces" in said(centre.night({"simulated_001.bl": corrected}), "notice")
    profile = xr.load_dataset(centre.archive / "casts/SIMULATED/simulated_001_profile.nc")
    assert profile["BOTTLE_POSITION"].values.tolist() == [1, 5]


@pytest.mark.parametrize(
    ("drain", "nights", "expected"),
    [
        (True, ["cast A", "next B", "C"], ["A cast", "C next"]),
        (True, ["cast A", "next"], ["A cast"]),
        (False, ["cast A", "B", "next"], ["A cast", "B next"]),
        (False, ["cast A", "B", "next", "C"], ["B cast", "C next"]),
        (True, ["cast A", "other"], ["A cast"]),
        (False, ["cast A", "next B", "renamed"], ["A renamed", "B next"]),
    ],
)
def test_under_a_reused_name_each_cast_keeps_its_own_configuration(
    tmp_path, drain, nights, expected
):
    centre = Centre(tmp_path, drain)
    for night in nights:
        centre.night(st1(*night.split()))
    assert centre.made_from() == expected
    if len(expected) > 1:
        centre.assert_rebuilds()


def test_a_correction_long_before_the_next_cast_stays_with_the_old(centre):
    for day, night in (("01", "cast A"), ("02", "B"), ("20", "next B")):
        with patch.object(arrivals, "utc_text", return_value=f"2024-03-{day}T02:00:00Z"):
            centre.night(st1(*night.split()))
    assert centre.made_from() == ["B cast", "B next"]


def test_withdrawing_the_next_cast_does_not_hand_its_configuration_to_the_old(centre):
    centre.backfill(st1("cast", "A"))
    centre.night(st1("next", "B"))
    centre.withdraw(sha(NEXT_CAST)[:8], "--reason", "a deck test")
    assert centre.made_from() == ["A cast"]


@pytest.mark.parametrize("name", ["cruise.xmlcon", "st1.xmlcon"])
def test_products_stay_when_a_shared_configuration_changes(centre, name):
    centre.night({"st1.hex": CAST, "st2.hex": NEXT_CAST, name: A})
    summary = centre.night({name: B, "st3.hex": FILES["third"]})
    assert centre.made_from() == ["A cast", "A next", "B third"]
    assert [p.file for p in summary.problems if p.kind == "waiting"] == ["st1.hex", "st2.hex"]
    assert summary.failed(strict=True)
    centre.assert_rebuilds()
    result = centre.withdraw(sha(A), "--reason", "the old calibration")
    assert "Waiting" not in result.stdout
    assert centre.made_from() == ["B cast", "B next", "B third"]


@pytest.mark.parametrize("rival", ["B", "renamed"])
def test_rivals_from_backfills_wait_until_a_nightly_run_brings_one(centre, rival):
    centre.backfill(st1("cast", "A"))
    assert "ashore withdraw" in said(centre.backfill(st1(rival)), "waiting")
    assert centre.made_from() == []
    centre.night(st1("cast", "A"))
    assert centre.made_from() == ["A cast"]


def test_a_withdrawal_outlasts_the_ledger_and_a_new_delivery(centre):
    centre.night(st1("cast", "A"))
    centre.night(st1("B"))
    refused = centre.withdraw("st1.xmlcon", "--reason", "wrong sensor")
    assert refused.exit_code == 1
    assert all(sha(content) in refused.stderr for content in (A, B))
    assert centre.withdraw(sha(B)[:8]).exit_code == 2
    assert centre.withdraw(sha(B)[:8], "--reason", "wrong sensor").exit_code == 0
    assert centre.made_from() == ["A cast"]
    (centre.archive / "ledger.sqlite").unlink()
    (file,) = centre.night(st1("B")).files
    assert (file.status, file.reason) == ("withdrawn", "wrong sensor")
    assert centre.made_from() == ["A cast"]
    (listed,) = json.loads(cli("status", centre.archive, "--json").stdout)["withdrawn"]
    assert (listed["sha256"], listed["reason"]) == (sha(B), "wrong sensor")
    assert cli("verify", centre.archive).exit_code == 0
    centre.withdraw("st1.xmlcon", "--undo")
    assert centre.made_from() == ["B cast"]


def test_withdrawing_a_longer_copy_brings_the_shorter_back(centre):
    def scans_held():
        (product,) = centre.archive.glob("casts/*/*_scans.nc")
        return xr.load_dataset(product).sizes["SCAN"]

    short, middle, long = (seasave(scans(range(count))) for count in (20, 30, 40))
    centre.night({"a.hex": short[:-5], "b.hex": middle, "c.hex": long, "ctd.xmlcon": A})
    assert "c.hex" in centre.withdraw("b.hex", "--reason", "test").stdout
    assert scans_held() == 40
    centre.assert_rebuilds()
    assert "garbled or cut" in centre.withdraw("c.hex", "--reason", "test").stdout
    assert scans_held() == 20
    centre.assert_rebuilds()
    centre.withdraw("b.hex", "--undo")
    assert scans_held() == 30


def test_withdrawing_telemetry_names_what_still_supplies_the_cycle(centre):
    dump = (SAMPLE / "inbox/solo2/simulated_60001_001.hex").read_bytes()
    centre.night({"download.txt": dump})
    centre.night({"download.txt": (SAMPLE / "inbox/solo2/simulated_60001_004.hex").read_bytes()})
    centre.night({"copy.txt": b"\n" + dump})
    both = product_paths(centre.archive)
    assert len(both) == 2
    result = json.loads(centre.withdraw(sha(dump), "--reason", "test", "--json").stdout)
    assert [other["file"] for other in result["still_supplied_by"]] == ["copy.txt"]
    centre.withdraw("copy.txt", "--reason", "test")
    assert product_paths(centre.archive) == both[1:]
