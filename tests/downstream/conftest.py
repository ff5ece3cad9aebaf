import pytest

from tests.support.commands import SAMPLE, run


@pytest.fixture(scope="package")
def archive(tmp_path_factory):
    archive = tmp_path_factory.mktemp("sample")
    run(SAMPLE / "inbox", archive, SAMPLE / "registry")
    return archive
