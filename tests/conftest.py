import gc
import os
import tempfile
import textwrap
from collections import Counter
from pathlib import Path

import pytest

os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
# The tests must never reach the server, or touch the profile, of whoever runs them.
os.environ.pop("PREFECT_API_URL", None)
# Or Prefect would start a server of its own for whatever is still queued when a test ends.
os.environ["PREFECT_SERVER_EPHEMERAL_ENABLED"] = "false"
_PREFECT_HOME = tempfile.TemporaryDirectory(prefix="ashore-prefect-", ignore_cleanup_errors=True)
os.environ["PREFECT_HOME"] = _PREFECT_HOME.name

_REAL = Path(os.environ.get("ASHORE_REAL_DATA", Path(__file__).parents[2] / "shared" / "real"))


@pytest.fixture(scope="session")
def real():
    """The folder of real data, which is read in place and is not part of the project."""
    if not _REAL.is_dir():
        pytest.skip(
            "They compare ashore with other people's decodes of real data, which is not\n"
            "distributed with it. docs/real-data.md says where each part comes from.\n"
            "Set ASHORE_REAL_DATA to the folder that holds it."
        )
    return _REAL.resolve()


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    from tests.support.servers import prefect_server

    with prefect_server(tmp_path_factory.mktemp("prefect")) as url:
        yield url


@pytest.fixture
def on_the_server(prefect_url):
    """Flows that the test calls itself run on the shared server."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from ashore_flows.server import flush_reports

    with temporary_settings({PREFECT_API_URL: prefect_url}):
        yield prefect_url
        flush_reports()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One pytest process takes all tests that need the Prefect server, so that it starts once.

    The exception is a test with a group of its own, which is long, and so goes first.
    """
    items.sort(key=lambda item: "test_a_year" not in item.name)
    for item in items:
        if "prefect_url" in item.fixturenames and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group("prefect"))


def pytest_collection_finish():
    """Keep the garbage collector from searching all the imported libraries again and again."""
    gc.freeze()


def pytest_terminal_summary(terminalreporter):
    """Say what was skipped, once for each reason. A reason says how to get what is missing."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    if reasons:
        terminalreporter.section("what was skipped")
    for reason, count in reasons.most_common():
        terminalreporter.line(f"{count} of the tests:\n{textwrap.indent(reason, '    ')}")
