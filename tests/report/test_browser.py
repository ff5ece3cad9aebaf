import shutil

import pytest

from ashore.model import Kind, Problem
from tests.report.browser import chromium_tab
from tests.report.reading import MARKUP, page, refresh

PAGES = (None, "simulated-apex", "simulated-buoy", "SIMULATED")


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not program:
        pytest.skip("They need a browser. Install chromium, so that it is on PATH.")
    with chromium_tab(program, tmp_path_factory.mktemp("chromium")) as opened:
        yield opened


@pytest.fixture
def unguarded(tab):
    """The pages' own policy would hide a failure to escape, or a link to the network."""
    tab.call("Page.setBypassCSP", enabled=True)
    yield tab
    tab.call("Page.setBypassCSP", enabled=False)


@pytest.mark.parametrize("platform", PAGES)
def test_pictures_load_and_a_telephone_needs_no_sideways_scrolling(tab, archive, platform):
    tab.open(page(archive, platform), width=360)
    widths = tab.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths
    assert min(widths) > 300
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("platform", PAGES)
def test_requests_and_links_stay_in_the_archive(unguarded, archive, platform):
    requests = unguarded.open(page(archive, platform))
    links = unguarded.evaluate("[...document.links].map(link => link.href.split('#')[0])")
    assert len(requests) > 1
    assert {*requests, *links} <= {path.as_uri() for path in archive.rglob("*")}


def test_markup_in_a_name_or_a_message_is_shown_and_not_run(unguarded, copy):
    script = "<script>window.ran=1</script>"
    refresh(copy, Problem(Kind.ALARM, f"the header says {script}", platform="SIMULATED"))
    for platform, texts in ((None, (f"{MARKUP}.hex", script)), ("SIMULATED", (script,))):
        unguarded.open(page(copy, platform))
        assert all(text in unguarded.evaluate("document.body.innerText") for text in texts)
        assert unguarded.evaluate("window.ran") is None


def test_the_browser_would_run_markup_that_was_not_escaped(unguarded, archive, tmp_path):
    (tmp_path / "bare.html").write_text(page(archive).read_text() + MARKUP)
    unguarded.open(tmp_path / "bare.html")
    assert unguarded.evaluate("window.ran") == 1
