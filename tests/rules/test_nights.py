"""Rules that are edited between two nights."""

import html
import re
import shutil

import pytest
import xarray as xr

from tests.rules.sample import registry_with
from tests.support.commands import SAMPLE, deliver, run

FLAG = '[[flag]]\nvariables = ["PSAL"]\nflag = 4\ncycles = [{0}, {0}]\nreason = "cycle {0}"\n'


def test_an_edit_remakes_only_what_it_touches_and_an_idle_rule_is_reported(tmp_path):
    inbox, archive = shutil.copytree(SAMPLE / "inbox/apex", tmp_path / "in"), tmp_path / "out"
    run(inbox, archive, registry_with(tmp_path, "apex"))
    rules = FLAG.format(4) + FLAG.format(40)
    summary = run(inbox, archive, registry_with(tmp_path, "apex", rules, "end = 2030-01-01"))
    assert summary.written == ["floats/simulated-apex/simulated-apex_004.nc"]
    assert (summary.unchanged, summary.removed) == (0, [])
    (idle,) = (problem for problem in summary.problems if "matches no product" in problem.message)
    assert (idle.platform, "'cycle 40'" in idle.message) == ("simulated-apex", True)


def test_a_collection_gives_the_reasons_of_its_products_night_after_night(tmp_path):
    inbox, archive = shutil.copytree(SAMPLE / "inbox/apex", tmp_path / "in"), tmp_path / "out"
    # On the second night, cycle 2 is taken from the collection and not from its product.
    for cycles in ([2], [2, 4], []):
        run(inbox, archive, registry_with(tmp_path, "apex", "".join(map(FLAG.format, cycles))))
        life = xr.load_dataset(archive / "collections/floats/simulated-apex.nc")
        reasons = life["PSAL_QC"].attrs.get("operator_reason", "").splitlines()
        assert reasons == [f"flag 4 on PSAL: cycle {cycle}" for cycle in cycles]
        assert "operator_reason" not in life["TEMP_QC"].attrs


@pytest.mark.parametrize(("kind", "name"), [("casts", "TEMP"), ("buoy", "hs")])
def test_cruises_and_months_give_their_reasons_too(tmp_path, kind, name):
    rule = f'[[flag]]\nvariables = ["{name}"]\nflag = 3\nreason = "fouled"\n'
    inbox = shutil.copytree(SAMPLE / "inbox" / kind, tmp_path / "in")
    run(inbox, tmp_path / "out", registry_with(tmp_path, kind, rule))
    (path,) = (tmp_path / "out/collections").rglob("*.nc")
    assert xr.load_dataset(path)[f"{name}_QC"].operator_reason == f"flag 3 on {name}: fouled"


def needs_a_person(archive):
    page = (archive / "report/index.html").read_text()
    return html.unescape(page[page.index("Needs a person") : page.index("<h2>Platforms")])


def test_the_lines_under_a_silent_platform_settle_it(tmp_path):
    inbox, archive = tmp_path / "in", tmp_path / "out"
    deliver(inbox, {"1.hex": (SAMPLE / "inbox/solo2/simulated_60001_001.hex").read_bytes()})
    deliver(inbox, {"cast.hex": (SAMPLE / "inbox/casts/simulated_001.hex").read_bytes()})
    registry = deliver(tmp_path / "registry", {"no-entries": ""})
    assert run(inbox, archive, registry, report=True).silent.keys() == {"solo-60001"}
    lines, command = re.findall(r'class="remedy">(.*?)</code>', needs_a_person(archive), re.S)
    assert re.match(r'ashore withdraw ARCHIVE [0-9a-f]{12} --reason "..."', command)
    deliver(registry, {"float.toml": lines})
    assert run(inbox, archive, registry, report=True).silent == {}
    assert "Gone silent" not in needs_a_person(archive)
